"""A binned copy of the whole scan. What it shows holds for every slab."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.cone.reading import Sampling, read_counts, to_projections
from igkt_gui.kinds.scan.sinograms import TypedFaults
from igkt_gui.kinds.scan.values.attenuation import air_level, air_sides, detector_ends, guessed_signal
from igkt_gui.measurement import Measurement, Scan

_MOST_VALUES, _MOST_COLUMNS, _MOST_ROWS_READ = 24_000_000, 1024, 200
_FEWEST_BANDS, _MOST_BANDS = 12, 40
_GROUPS = 8
_EMPTY, _FILLED = 0.06, 0.25  # of the greatest contrast in any band
_AIR_SPREAD = 0.03  # of that contrast


@dataclass(frozen=True, eq=False)
class Survey:
    values: Array
    """Attenuation, as (view, band of rows, column), in the file's order of views."""
    sampling: Sampling
    signal: str
    levels: Array
    """What air seemed to attenuate in each view. It is taken out of the values."""
    lost: Array
    """The views that hold nothing."""
    lacks_air: bool

    @property
    def band_height(self) -> int:
        return self.sampling.down * self.sampling.rows.step

    @property
    def heights(self) -> Array:
        """The detector's row in the middle of each band."""
        return np.reshape(self.sampling.rows, (-1, self.sampling.down)).mean(axis=1)

    @cached_property
    def contrasts(self) -> Array:
        return _contrasts(self.values)

    @cached_property
    def groups(self) -> list[Array]:
        """A few runs of the bands that show the object."""
        filled = np.flatnonzero(self.contrasts >= _FILLED * self.contrasts.max())
        return np.array_split(filled, min(_GROUPS, filled.size))

    def group_near(self, row: float) -> Array:
        """Near the plane of the orbit, rows are almost fans."""
        return min(self.groups, key=lambda bands: abs(self.heights[bands].mean() - row))

    def band_at(self, row: float) -> float:
        return float(row - self.heights[0]) / self.band_height

    def column_at(self, column: float) -> float:
        return (column + 0.5) / self.sampling.across - 0.5

    def sinogram(self, bands: Array, binning: int, columns: int) -> Array:
        """Their mean, on the columns of a detector that is binned otherwise."""
        from scipy.ndimage import uniform_filter1d

        own = self.values[:, bands].mean(axis=1, dtype=np.float64)
        own = uniform_filter1d(own, binning // self.sampling.across | 1, axis=1, mode="nearest")
        places = (np.arange(columns) + 0.5) * binning / self.sampling.across - 0.5
        return np.array([np.interp(places, np.arange(view.size), view) for view in own])


def survey_cone(measurement: Measurement, signal: str, finds_faults: bool, typed: TypedFaults) -> Survey:
    scan, sampling = measurement.scan or Scan(), _sampling(*measurement.values.shape)
    views, has_flats = measurement.values.shape[0], scan.flats is not None
    counts = read_counts(measurement, sampling, np.arange(views), typed, finds_faults)
    if signal == "auto":
        lines = counts.values.transpose(1, 0, 2).reshape(-1, counts.values.shape[2])
        signal = scan.signal or ("transmission" if has_flats else guessed_signal(lines))
    found = to_projections(counts, signal, finds_faults)
    contrasts = _contrasts(found.values)
    is_void = np.asarray(found.is_out.all(axis=2))
    telling = (contrasts >= np.median(contrasts)) & ~is_void.all(axis=0)
    lost = is_void[:, telling].mean(axis=1) > 0.5 if telling.any() else np.zeros(views, bool)
    if (is_void != lost[:, None]).any():
        found = to_projections(counts, signal, finds_faults, lost)
    levels, lacks_air = np.zeros(views), False
    if signal == "transmission":
        air = _air(found.values, has_flats)
        lacks_air = air is None and not has_flats
        if air is not None:
            levels = air_level(air)[:, 0]
        elif lacks_air:
            levels += np.percentile(found.values, 0.1)
    return Survey(found.values - levels[:, None, None].astype(np.float32), sampling, signal, levels, lost, lacks_air)


def _sampling(views: int, rows: int, columns: int) -> Sampling:
    across, step = math.ceil(columns / _MOST_COLUMNS), math.ceil(rows / _MOST_ROWS_READ)
    bands = min(max(_MOST_VALUES * across // (views * columns), _FEWEST_BANDS), _MOST_BANDS)
    down = math.ceil(rows // step / bands)
    span = rows // step // down * down * step
    first = (rows - span + step - 1) // 2
    return Sampling(range(first, first + span - step + 1, step), down, across)


def _contrasts(values: Array) -> Array:
    """Of each band, whatever the source's brightness in a view."""
    some = values[:: math.ceil(len(values) / 32)]
    return np.asarray(np.median(np.ptp(np.percentile(some, [1, 99], axis=2), axis=0), axis=0))


def _air(values: Array, has_flats: bool) -> Array | None:
    """(view, pixel) from those ends of bands that see only air, beside the object or above or below it."""
    contrasts, strips = _contrasts(values), []
    clearest = np.percentile(values.mean(axis=0), 2)
    for band, contrast in zip(values.transpose(1, 0, 2), contrasts, strict=True):
        is_empty = contrast < _EMPTY * contrasts.max() and band.mean() < clearest + _EMPTY * contrasts.max()
        sides = (True, True) if is_empty else air_sides(band, has_flats)
        strips += [end for end, is_air in zip(detector_ends(band), sides, strict=True) if is_air]
    # An even sheet of matter can look like air too, but not like the clearest air.
    means = [strip.mean() for strip in strips]
    highest = min(np.percentile(means, 25), clearest + _FILLED * contrasts.max()) if strips else 0
    kept = [strip for strip, mean in zip(strips, means, strict=True) if mean <= highest + _AIR_SPREAD * contrasts.max()]
    return np.hstack(kept) if kept else None
