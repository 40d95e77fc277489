"""Lengths and angles in the units that files state."""

import math

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.measurement import Measurement

_SPELLINGS = {
    ("m", 1e3): "m meter metre",
    ("cm", 10.0): "cm centimeter centimetre",
    ("mm", 1.0): "mm millimeter millimetre",
    ("µm", 1e-3): "µm μm um \\u00b5m micron micrometer micrometre",
    ("nm", 1e-6): "nm nanometer nanometre",
    ("Å", 1e-7): "å \\u00c5 angstrom",
}


def _length_unit(text: str) -> tuple[str, float] | None:
    word = text.strip().lower().removesuffix("s")
    return next((unit for unit, spellings in _SPELLINGS.items() if word in spellings.split()), None)


def millimetres(length: float | None, unit: str) -> float | None:
    """None for a length that is missing, impossible or in an unknown unit."""
    known = _length_unit(unit)
    return float(length) * known[1] if known and length and 0 < length < math.inf else None


def with_pixel_size(measurement: Measurement, size: float | None, unit: str) -> Measurement:
    known = _length_unit(unit)
    if known is None or size is None or not 0 < size < math.inf:
        return measurement
    return measurement.spaced(known[0], **dict.fromkeys(("y", "x", "row", "column"), float(size)))


def degrees(angles: Array, unit: str) -> tuple[Array, bool]:
    """The angles, and whether they are now known to be in degrees."""
    angles, unit = np.asarray(angles, np.float64).ravel(), unit.strip().lower()[:3]
    return np.degrees(angles) if unit == "rad" else angles, unit in ("rad", "deg", "°")
