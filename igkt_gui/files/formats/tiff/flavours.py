"""What ImageJ, Zeiss LSM and tifffile's JSON state. A bare resolution is a screen's or a printer's, and is ignored."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.facts import Finding
from igkt_gui.files.formats.tiff.pages import Pages, Stated
from igkt_gui.files.reading.provenance import provenance_in
from igkt_gui.files.reading.units import positive

_CENTIMETRE = 3
_NO_FUNCTION, _OPTICAL_DENSITY = 20, 21
_FUNCTIONS: dict[int, Callable[..., Array]] = {
    0: lambda x, a, b: a + b * x,
    1: lambda x, a, b, c: np.polyval((c, b, a), x),
    2: lambda x, a, b, c, d: np.polyval((d, c, b, a), x),
    3: lambda x, a, b, c, d, e: np.polyval((e, d, c, b, a), x),
    4: lambda x, a, b: a * np.exp(b * x),
    5: lambda x, a, b: a * x**b,
    6: lambda x, a, b: a * np.log(b * x),
    7: lambda x, a, b, c, d: d + (a - d) / (1 + (x / c) ** b),
    9: lambda x, a, b, c: a + b * np.log(x - c),
    10: lambda x, a, b, c, d: c * ((x - a) / (d - x)) ** (1 / b),
    11: lambda x, a, b, c: a * np.exp(-b * x) + c,
    13: lambda x, a, b, c: a * (1 - np.exp(-b * x)) + c,
    _OPTICAL_DENSITY: lambda x: np.log10(255 / np.maximum(x, 0.5)),
}
"""By ImageJ's number for each."""


def stated_in(file: Any, pages: Pages, number: int) -> Stated:
    if file.is_lsm:
        return _lsm(file.lsm_metadata)
    if file.is_imagej:
        return _imagej(file.imagej_metadata or {}, pages)
    described = file.shaped_metadata or ()
    return _shaped(described[number], pages.first) if number < len(described) else Stated()


def ome_spacings(pixels: Mapping[str, Any]) -> dict[str, tuple[Any, Any]]:
    """From OME's names for them, which tifffile's JSON often borrows."""
    keys = {"x": "PhysicalSizeX", "y": "PhysicalSizeY", "z": "PhysicalSizeZ", "time": "TimeIncrement"}
    return {
        name: (pixels[key], pixels.get(f"{key}Unit", "s" if name == "time" else "µm"))
        for name, key in keys.items()
        if positive(pixels.get(key))
    }


def _from_resolution(page: Any, unit: Any, y_unit: Any = None) -> dict[str, tuple[Any, Any]]:
    across = page.tags.valueof("XResolution", (0, 0))
    stated = {"x": (across, unit), "y": (page.tags.valueof("YResolution", across), y_unit or unit)}
    return {name: (length / count, own) for name, ((count, length), own) in stated.items() if count}


def _imagej_spacings(described: Mapping[str, Any], page: Any) -> dict[str, tuple[Any, Any]]:
    unit, depth = described.get("unit", ""), described.get("spacing")
    return _from_resolution(page, unit, described.get("yunit")) | {
        "z": (abs(depth) if isinstance(depth, int | float) else None, described.get("zunit", unit)),
        "time": (described.get("finterval"), described.get("tunit", "s")),
    }


def _imagej(described: Mapping[str, Any], pages: Pages) -> Stated:
    calibrate, findings = _calibration(described) if pages.first.dtype.kind == "u" else (None, ())
    return Stated(
        _imagej_spacings(described, pages.first),
        _channel_names(described.get("Labels", ()), pages),
        provenance=provenance_in(described.get("Info")),
        calibrate=calibrate,
        findings=findings,
    )


def _channel_names(labels: Sequence[str], pages: Pages) -> tuple[str, ...]:
    """ImageJ labels planes. They name the channels if every plane of a channel has the same."""
    names, lengths = [axis.name for axis in pages.axes], [axis.length for axis in pages.axes]
    if "channel" not in names or isinstance(labels, str) or len(labels) != np.prod(lengths):
        return ()
    titles = np.reshape([label.partition("\n")[0] for label in labels], lengths)
    channels = [set(map(str, each.flat)) for each in np.moveaxis(titles[..., None], names.index("channel"), 0)]
    return tuple(each.pop() for each in channels) if all(len(each) == 1 for each in channels) else ()


def _calibration(described: Mapping[str, Any]) -> tuple[Callable[[Array], Array] | None, tuple[Finding, ...]]:
    number = described.get("cf", _NO_FUNCTION)
    if number == _NO_FUNCTION:
        return None, ()
    try:
        terms = [float(described[f"c{index}"]) for index in range(_FUNCTIONS[number].__code__.co_argcount - 1)]
    except (KeyError, ValueError):
        return None, (Finding(f"ImageJ's value calibration (function {number}) is not applied; the values are raw."),)
    return partial(_calibrated, number, terms), ()


def _calibrated(number: int, terms: list[float], stored: Array) -> Array:
    if number == 0 and terms == [-32768, 1] and stored.dtype == np.uint16:  # how ImageJ holds signed values
        return (stored.astype(np.int32) - 32768).astype(np.int16)
    with np.errstate(all="ignore"):
        values = _FUNCTIONS[number](stored.astype(np.float64), *terms)
    return np.where(np.isfinite(values), values, np.nan)


def _lsm(described: Mapping[str, Any]) -> Stated:
    spacings = {name: (1e6 * described.get(f"VoxelSize{name.upper()}", 0), "µm") for name in "xyz"}
    colours = described.get("ChannelColors")
    names = colours.get("ColorNames", ()) if isinstance(colours, dict) else ()
    return Stated(spacings | {"time": (described.get("TimeIntervall"), "s")}, tuple(names))


def _shaped(described: Mapping[str, Any], page: Any) -> Stated:
    provenance = provenance_in(described.get("igkt"))
    spacings = _imagej_spacings(described, page)
    if "unit" not in described and page.tags.valueof("ResolutionUnit") == _CENTIMETRE:
        spacings |= _from_resolution(page, "cm")  # tifffile writes this only when told a size
    if provenance and isinstance(report := provenance.get("report"), dict) and report.get("pixel_size"):
        spacings |= dict.fromkeys("yx", (report["pixel_size"], report.get("unit", "mm")))
    channel = described.get("Channel")
    names = channel.get("Name") if isinstance(channel, dict) else None
    channels = tuple(map(str, names)) if isinstance(names, list) else ()
    return Stated(spacings | ome_spacings(described), channels, provenance=provenance)
