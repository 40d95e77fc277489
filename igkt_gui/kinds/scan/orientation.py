"""Projections turned so that their rows are slices, whichever way the axis runs in the file."""

import math
from dataclasses import replace

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix, IgktError
from igkt_gui.facts import Fact, Finding, Origin
from igkt_gui.files.folders.scans import HeaderScan
from igkt_gui.kinds.scan.geometry.direction import is_horizontal
from igkt_gui.kinds.scan.settings import ScanSettings
from igkt_gui.measurement import Measurement, Scan, Values
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.turning import Turned

_SAMPLED_VIEWS = 11
_LEAST_SIDE = 16
_SAMPLED_SIDE = 256
_ACROSS = Finding(
    "The views show a horizontal rotation axis, so each slice is a column of the projections.",
    "note",
    Fix("Use a vertical axis", {"axis_direction": "vertical"}),
)


def upright(settings: ScanSettings, measurement: Measurement, cache: Cache) -> Measurement:
    if settings.axis_direction == "horizontal" and not measurement.is_stack:
        raise IgktError(
            f"{measurement.name} is one sinogram, and only a stack of projections has an axis direction",
            "transpose it if each column is a view",
            Fix("Drop the direction", {"axis_direction": None}),
        )
    if settings.axis_direction == "horizontal":
        return cache.derived("upright", _turned, measurement)
    return cache.derived("upright", _as_found, measurement) if _is_open(settings, measurement) else measurement


def direction_facts(settings: ScanSettings, measurement: Measurement) -> dict[str, Fact]:
    """For a measurement that is already upright."""
    if not measurement.is_stack:
        return {}
    found = "horizontal" if isinstance(measurement.values, Turned) else "vertical"
    origin: Origin = "guessed" if _is_open(settings, measurement) else "default"
    return {"axis_direction": Fact.of(settings.axis_direction, found, origin)}


def _is_open(settings: ScanSettings, measurement: Measurement) -> bool:
    scan, shape = measurement.scan or Scan(), measurement.values.shape
    is_stated = settings.axis_direction or settings.transpose or scan.axis is not None or isinstance(scan, HeaderScan)
    return not is_stated and measurement.is_stack and shape[0] >= 5 and min(shape[1:]) >= _LEAST_SIDE


def _as_found(measurement: Measurement) -> Measurement:
    views = _sampled_attenuation(measurement)
    return _turned(measurement).with_findings(_ACROSS) if is_horizontal(views) else measurement


def _turned(measurement: Measurement) -> Measurement:
    *leading, rows, columns = measurement.axes
    scan = measurement.scan
    if scan:
        flats, darks = (None if frames is None else Turned(frames) for frames in (scan.flats, scan.darks))
        scan = replace(scan, flats=flats, darks=darks, axis=None)
    # A detector's pixels are square unless it says not.
    across = replace(rows if rows.spacing else replace(columns, length=rows.length), name=columns.name)
    axes = (*leading, replace(columns, name=rows.name), across)
    return replace(measurement, values=Turned(measurement.values), axes=axes, scan=scan)


def _sampled_attenuation(measurement: Measurement) -> Array:
    """Up to its sign and a constant, neither of which matters here."""
    scan = measurement.scan or Scan()
    views = _sampled(measurement.values, _SAMPLED_VIEWS)
    views = views - (0 if scan.darks is None else _sampled(scan.darks, 1))
    with np.errstate(all="ignore"):
        if scan.flats is not None or (scan.signal != "attenuation" and _has_bright_border(views)):
            views = np.log(views)
    is_known = np.isfinite(views)
    if not is_known.any():
        return np.zeros_like(views)
    # The flat is the same in every view, so it is not needed; a few wild values must not count as motion.
    return np.where(is_known, views, np.median(views[is_known])).clip(*np.percentile(views[is_known], [0.1, 99.9]))


def _sampled(stack: Values, count: int) -> Array:
    planes = np.unique(np.linspace(0, stack.shape[0] - 1, count + 1)[:-1].round().astype(int))
    down, across = (math.ceil(length / _SAMPLED_SIDE) for length in stack.shape[1:])
    return np.array([stack[int(plane), ::down, ::across] for plane in planes], np.float64)


def _has_bright_border(views: Array) -> bool:
    border = np.concatenate([views[:, [0, -1]].ravel(), views[:, :, [0, -1]].ravel()])
    return bool(np.mean(border > np.median(views)) > 0.5 and np.mean(views > 0) > 0.95)
