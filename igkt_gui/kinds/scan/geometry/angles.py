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
    """The angles in degrees, and whether they were taken for radians.

    No scan covers only 6°, or a few tens of degrees that happen to be a multiple of π.
    """
    span = float(np.ptp(angles))
    step = span / max(angles.size - 1, 1)
    is_turns = (
        span < 65 and step < 0.2 and any(abs(math.remainder(span + last, np.pi)) < 0.1 * step for last in (0, step))
    )
    are_radians = angles.size > 2 and span > 0 and (span <= 2 * np.pi + 0.1 or is_turns)
    return (np.degrees(angles), True) if are_radians else (angles, False)


def paired(degrees: Array, named: Array) -> Array:
    """An angle for each view, where the views are in order of acquisition and ``named`` has their rough angles.

    A sorted list cannot be in the order in which jumping views were taken, unless it counts on over many turns.
    """
    if _is_sorted(named) or not _is_sorted(degrees) or np.ptp(degrees) > 2.5 * np.ptp(named):
        return degrees
    return degrees[np.argsort(np.argsort(named, kind="stable"))]


def _is_sorted(angles: Array) -> bool:
    steps = np.diff(angles)
    return bool((steps >= 0).all() or (steps <= 0).all())


def run_between_repeats(angles: Array, views: int) -> int | None:
    """Where the views begin, in a list that also has the flats and darks taken at a standstill at either end."""
    moving = np.flatnonzero(np.abs(np.diff(angles)) > 0.05 * np.ptp(angles) / angles.size)
    return int(moving[0]) if moving.size and moving[-1] - moving[0] + 2 == views else None
