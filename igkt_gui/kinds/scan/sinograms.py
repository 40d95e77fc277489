"""From a slice of raw projections to a sinogram of attenuation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix, IgktError
from igkt_gui.kinds.scan.settings import ScanSettings
from igkt_gui.kinds.scan.values.attenuation import Attenuation, air_sides, to_attenuation, without_air
from igkt_gui.measurement import Measurement, Scan, Values
from igkt_gui.stages.pictures import grey, summed
from igkt_gui.stages.records import Loaded

_SURVEYED_ROWS = 5


@dataclass(frozen=True, eq=False)
class Survey:
    """One signal, one axis and one grid serve a whole stack, so they are judged on rows from all over it."""

    mean: Attenuation
    air: tuple[bool, bool]
    is_transposed: bool


def survey_scan(settings: ScanSettings, measurement: Measurement, is_transposed: bool) -> Survey:
    signal = ((measurement.scan or Scan()).signal or "auto") if settings.signal == "auto" else settings.signal
    if is_transposed and _has_flats(measurement):
        raise IgktError(
            f"The flats in {measurement.name} show which way its detector runs",
            "do not transpose it",
            Fix("Do not transpose", {"transpose": False}),
        )
    if measurement.is_stack:
        mean = _mean_of_rows(measurement, signal, is_transposed)
    else:
        mean = _attenuation(measurement, measurement.values[:], 0, signal, is_transposed)
    air = air_sides(mean.values)
    return Survey(_levelled(mean, air, measurement), air, is_transposed)


def sinogram_of(loaded: Loaded, survey: Survey) -> Attenuation:
    if not loaded.measurement.is_stack:
        return survey.mean
    found = _attenuation(loaded.measurement, loaded.values, loaded.plane, survey.mean.signal, survey.is_transposed)
    return _levelled(found, survey.air, loaded.measurement)


def field_at(frames: Values | None, row: int | None) -> Array | None:
    """The mean flat or dark along a row, or summed over all rows."""
    if frames is None:
        return None
    return (summed(frames, 1) if row is None else frames[:, row]).mean(axis=0, dtype=np.float64)


def _has_flats(measurement: Measurement) -> bool:
    return measurement.scan is not None and measurement.scan.flats is not None


def _levelled(found: Attenuation, air: tuple[bool, bool], measurement: Measurement) -> Attenuation:
    if found.signal != "transmission":
        return found
    return replace(found, values=without_air(found.values, air, _has_flats(measurement)))


def _attenuation(
    measurement: Measurement, raw: Array, row: int | None, signal: str, is_transposed: bool
) -> Attenuation:
    """``row`` is None for the sum of all rows."""
    scan = measurement.scan or Scan()
    flat, dark = field_at(scan.flats, row), field_at(scan.darks, row)
    return to_attenuation(grey(raw).T if is_transposed else grey(raw), flat, dark, signal)


def _mean_of_rows(measurement: Measurement, signal: str, is_transposed: bool) -> Attenuation:
    count = measurement.values.shape[1]
    stride = math.ceil(count / _SURVEYED_ROWS)
    rows = slice(stride // 2, count, stride)
    raws = measurement.values[:, rows]
    if signal == "auto":
        signal = _attenuation(measurement, np.mean(raws, axis=1), count // 2, signal, is_transposed).signal
    found, failure = [], None
    for index, row in enumerate(range(count)[rows]):
        try:
            found.append(_attenuation(measurement, raws[:, index], row, signal, is_transposed))
        except IgktError as error:  # a dead row says nothing about the others
            failure = error
    if failure and not found:
        raise failure
    return Attenuation(np.mean([each.values for each in found], axis=0), signal, found[0].findings)
