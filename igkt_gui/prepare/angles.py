"""The angle of each view."""

import math

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError


def parse_range(text: str) -> tuple[float, float] | None:
    """START:STOP in degrees, or None if the text is something else, such as a path."""
    try:
        start, stop = (float(part) for part in text.split(":"))
    except ValueError:
        return None
    if not (math.isfinite(start) and math.isfinite(stop)) or start == stop:
        raise IgktError(f"The angles '{text}' cover no range", "give START:STOP in degrees, such as 0:180")
    return start, stop


def even_angles(span: tuple[float, float], views: int, endpoint: bool) -> Array:
    return np.linspace(*span, views, endpoint=endpoint)


def in_degrees(angles: Array) -> tuple[Array, bool]:
    """The angles in degrees, and whether they were taken for radians: no scan covers only 6°."""
    are_radians = angles.size > 2 and 0 < np.ptp(angles) <= 2 * np.pi + 0.1
    return (np.degrees(angles), True) if are_radians else (angles, False)
