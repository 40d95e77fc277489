"""From a slice of raw projections to a sinogram of attenuation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix, IgktError
from igkt_gui.kinds.scan.settings import ScanSettings
from igkt_gui.kinds.scan.values.attenuation import Attenuation, air_sides, without_air
from igkt_gui.kinds.scan.values.faults import Row, checked_attenuation
from igkt_gui.measurement import Measurement, Scan, Values
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.pictures import grey, summed
from igkt_gui.stages.records import Loaded
from igkt_gui.stages.turning import turned_like

_SURVEYED_ROWS = 5


@dataclass(frozen=True, eq=False)
class Survey:
    """One signal, one axis and one grid serve a whole stack, so they are judged on rows from all over it."""

    mean: Attenuation
    air: tuple[bool, bool]
    is_transposed: bool
    finds_faults: bool = True


@dataclass(frozen=True)
class TypedFaults:
    """The user's mask and saturation level, for the rows of a stack other than the loaded one."""

    mask: Measurement | None = None
    saturation: float | None = None

    @classmethod
    def of(cls, settings: ScanSettings, cache: Cache) -> "TypedFaults":
        return cls(cache.file("mask", settings.mask) if settings.mask else None, settings.saturation)

    def left_out_of(self, raw: Array, row: int, rows: int) -> Array:
        """The mask is of the whole file, of one sinogram or of one projection."""
        if self.mask is None and self.saturation is None:
            return raw
        is_bad = raw >= (np.inf if self.saturation is None else self.saturation)
        if self.mask is not None:
            marks = self.mask.values
            if self.mask.is_stack:
                is_bad |= marks[:, row] != 0
            elif marks.shape[:2] == raw.shape:
                is_bad |= grey(marks[:]) != 0
            elif marks.shape == (rows, raw.shape[1]):
                is_bad |= marks[row] != 0
        return np.where(is_bad, np.nan, raw)


def survey_scan(
    settings: ScanSettings, measurement: Measurement, is_transposed: bool, typed: TypedFaults | None = None
) -> Survey:
    finds_faults = settings.outliers != "off"
    signal = ((measurement.scan or Scan()).signal or "auto") if settings.signal == "auto" else settings.signal
    if is_transposed and _has_flats(measurement):
        raise IgktError(
            f"The flats in {measurement.name} show which way its detector runs",
            "do not transpose it",
            Fix("Do not transpose", {"transpose": False}),
        )
    if typed and typed.mask:
        typed = replace(typed, mask=turned_like(typed.mask, measurement))
    if measurement.is_stack:
        mean = _mean_of_rows(measurement, signal, is_transposed, finds_faults, typed or TypedFaults())
    else:
        mean = _attenuation(_row(measurement, measurement.values[:], 0, is_transposed), signal, finds_faults)
    air = air_sides(mean.values, _has_flats(measurement))
    return Survey(_levelled(mean, air, measurement), air, is_transposed, finds_faults)


def sinogram_of(loaded: Loaded, survey: Survey) -> Attenuation:
    if not loaded.measurement.is_stack:
        return survey.mean
    row = _row(loaded.measurement, loaded.values, loaded.plane, survey.is_transposed)
    found = _attenuation(row, survey.mean.signal, survey.finds_faults)
    return _levelled(found, survey.air, loaded.measurement)


def field_at(frames: Values | None, row: int | None) -> Array | None:
    """The mean flat or dark along a row, or summed over all rows."""
    along = _frames_at(frames, row)
    return None if along is None else along.mean(axis=0, dtype=np.float64)


def _has_flats(measurement: Measurement) -> bool:
    return measurement.scan is not None and measurement.scan.flats is not None


def _levelled(found: Attenuation, air: tuple[bool, bool], measurement: Measurement) -> Attenuation:
    if found.signal != "transmission":
        return found
    return replace(found, values=without_air(found.values, air, _has_flats(measurement)))


def _row(measurement: Measurement, raw: Array, row: int | None, is_transposed: bool) -> Row:
    """``row`` is None for the sum of all rows."""
    scan = measurement.scan or Scan()
    counts = grey(raw).T if is_transposed else grey(raw)
    angles = scan.angles if scan.angles is not None and scan.angles.shape == counts.shape[:1] else None
    is_shuffled = angles is not None and (np.diff(angles) < 0).any() and (np.diff(angles) > 0).any()
    return Row(
        counts,
        _frames_at(scan.flats, row),
        _frames_at(scan.darks, row),
        None if row is None else measurement.saturation,
        np.argsort(angles, kind="stable") if angles is not None and is_shuffled else None,
    )


def _frames_at(frames: Values | None, row: int | None) -> Array | None:
    if frames is None:
        return None
    return summed(frames, 1) if row is None else np.asarray(frames[:, row])


def _attenuation(row: Row, signal: str, finds_faults: bool) -> Attenuation:
    return checked_attenuation(row, signal) if finds_faults else replace(row.unchecked(signal), faults=None)


def _mean_of_rows(
    measurement: Measurement, signal: str, is_transposed: bool, finds_faults: bool, typed: TypedFaults
) -> Attenuation:
    count = measurement.values.shape[1]
    stride = math.ceil(count / _SURVEYED_ROWS)
    chosen = slice(stride // 2, count, stride)
    raws = measurement.values[:, chosen]
    rows = [
        _row(measurement, typed.left_out_of(raws[:, index], row, count), row, is_transposed)
        for index, row in enumerate(range(count)[chosen])
    ]
    if signal == "auto" and not finds_faults:
        signal = replace(rows[0], counts=np.mean([row.counts for row in rows], axis=0)).unchecked(signal).signal
    found = _usable(rows, signal, finds_faults)
    if len({each.signal for each in found}) > 1:
        # A row that misses the object is mere noise, so the one with the most to show decides.
        spreads = [
            np.std(np.exp(-each.values) if each.signal == "transmission" else each.values, axis=1).mean()
            for each in found
        ]
        found = _usable(rows, found[int(np.argmax(spreads))].signal, finds_faults)
    return Attenuation(np.mean([each.values for each in found], axis=0), found[0].signal, found[0].findings)


def _usable(rows: list[Row], signal: str, finds_faults: bool) -> list[Attenuation]:
    found, failure = [], None
    for row in rows:
        try:
            found.append(_attenuation(row, signal, finds_faults))
        except IgktError as error:  # a dead row says nothing about the others
            failure = error
    if failure and not found:
        raise failure
    return found
