"""Lengths, times and angles in the units that files state."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.measurement import Axis, Measurement

_SPELLINGS = {
    ("m", 1e3): "m meter metre",
    ("cm", 10.0): "cm centimeter centimetre",
    ("mm", 1.0): "mm millimeter millimetre",
    ("µm", 1e-3): "µm μm um \\u00b5m micron micrometer micrometre",
    ("nm", 1e-6): "nm nanometer nanometre",
    ("Å", 1e-7): "å \\u00c5 angstrom",
    ("pm", 1e-9): "pm picometer picometre",
}
_SECONDS = {
    3600.0: "h hr hour hours",
    86400.0: "d day days",
    60.0: "min minute minutes",
    1.0: "s sec second seconds",
    1e-3: "ms msec millisecond milliseconds",
    1e-6: "µs μs us \\u00b5s usec microsecond microseconds",
    1e-9: "ns nsec nanosecond nanoseconds",
}
_DEGREES = {
    1.0: "deg degree ° º",
    1e-3: "mdeg millideg millidegree m°",
    1 / 60: "arcmin arcminute",
    1 / 3600: "arcsec arcsecond",
    0.9: "gon",
    360.0: "rev revolution turn",
    math.degrees(1): "rad radian",
    math.degrees(1e-3): "mrad millirad milliradian",
    math.degrees(1e-6): "µrad μrad urad microrad microradian",
}


def _length_unit(text: str) -> tuple[str, float] | None:
    word = text.strip().lower().removesuffix("s")
    return next((unit for unit, spellings in _SPELLINGS.items() if word in spellings.split()), None)


def millimetres(length: float | None, unit: str) -> float | None:
    """None for a length that is missing, impossible or in an unknown unit."""
    known = _length_unit(unit)
    return float(length) * known[1] if known and length and 0 < length < math.inf else None


def positive(value: Any) -> float | None:
    """A number from a header, which may be text, missing or nonsense."""
    try:
        return float(value) if 0 < float(value) < math.inf and not isinstance(value, bool) else None
    except (TypeError, ValueError):
        return None


def with_spacing(axis: Axis, size: Any, unit: Any) -> Axis:
    """Unchanged unless the size is possible and the unit suits the axis. Times become seconds."""
    step, word = positive(size), str(unit).strip().lower()
    if step is None or axis.name in ("channel", "colour"):
        return axis
    if axis.name == "time":
        factor = next((factor for factor, spellings in _SECONDS.items() if word in spellings.split()), None)
        return replace(axis, spacing=step * factor, unit="s") if factor else axis
    known = ("arcsec",) if word == "arcsec" else _length_unit(word)
    return replace(axis, spacing=step, unit=known[0]) if known else axis


def spacing_in(axis: Axis, unit: str) -> float | None:
    """None if the axis has no spacing, or none that can be given in that unit."""
    if axis.unit == unit:
        return axis.spacing
    length, one = millimetres(axis.spacing, axis.unit), millimetres(1, unit)
    return length / one if length and one else None


def with_pixel_size(measurement: Measurement, size: float | None, unit: str) -> Measurement:
    known = _length_unit(unit)
    if known is None or size is None or not 0 < size < math.inf:
        return measurement
    return measurement.spaced(known[0], **dict.fromkeys(("y", "x", "row", "column"), float(size)))


def degrees_in(unit: str) -> float | None:
    """The size of an angular unit; None for any other."""
    word = unit.strip().lower().removesuffix(".").removesuffix("s")
    return next((size for size, spellings in _DEGREES.items() if word in spellings.split()), None)


def degrees(angles: Array, unit: str) -> tuple[Array, bool]:
    """The angles, and whether they are now known to be in degrees."""
    size = degrees_in(unit)
    return np.asarray(angles, np.float64).ravel() * (size or 1), size is not None
