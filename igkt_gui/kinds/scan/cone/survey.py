"""A binned copy of the whole scan. What it shows holds for every slab."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.facts import Finding
from igkt_gui.kinds.scan.cone.lighting import DARK_CORNERS, dark_corners, lighting_findings
from igkt_gui.kinds.scan.cone.reading import Sampling, read_counts, to_projections
from igkt_gui.kinds.scan.sinograms import TypedFaults
from igkt_gui.kinds.scan.values.attenuation import air_level, air_sides, detector_ends, guessed_signal
from igkt_gui.measurement import Measurement, Scan

_MOST_VALUES, _MOST_COLUMNS, _MOST_ROWS_READ = 24_000_000, 1024, 200
_FEWEST_BANDS, _MOST_BANDS = 12, 40
_GROUPS = 8
_EMPTY, _FILLED = 0.06, 0.25  # of the greatest contrast in any band
_AIR_SPREAD = 0.03  # of that contrast
_DIM_AIR = 0.2  # as attenuation; a source seldom drifts so far from its flats
_LEAST_RISE = 1e-3  # of the attenuation at an end: that of a cylinder seven times as wide as the field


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
    unlit: Array | None
    """The file's pixels that the beam does not reach."""
    findings: tuple[Finding, ...]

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
    signal = scan.signal or ("transmission" if has_flats else signal) if signal == "auto" else signal
    bands, unlit = counts.values.transpose(1, 0, 2), None
    middle = bands[len(bands) // 3 : len(bands) - len(bands) // 3]  # which dark corners do not reach
    if finds_faults and not has_flats and _signal_of(middle, signal) == "transmission":
        unlit = dark_corners(measurement.values)
    signal = _signal_of(bands, signal) if unlit is None else "transmission"
    if unlit is not None:
        counts = read_counts(measurement, sampling, np.arange(views), typed, finds_faults, unlit)
    found = to_projections(counts, signal, finds_faults)
    contrasts = _contrasts(found.values)
    is_void = np.asarray(found.is_out.all(axis=2))
    telling = (contrasts >= np.median(contrasts)) & ~is_void.all(axis=0)
    lost = is_void[:, telling].mean(axis=1) > 0.5 if telling.any() else np.zeros(views, bool)
    if (is_void != lost[:, None]).any():
        found = to_projections(counts, signal, finds_faults, lost)
    levels, lacks_air, findings = np.zeros(views), False, (DARK_CORNERS,) * (unlit is not None)
    if signal == "transmission":
        air = _air(found.values, has_flats)
        if air is None and not has_flats:
            air = _air(_calmed(found.values), has_flats)
        lacks_air = air is None and not has_flats
        if air is not None:
            levels = air_level(air)[:, 0]
        elif lacks_air:
            levels += np.percentile(found.values, 0.1)
        if not has_flats:
            findings += lighting_findings(found.values, float(contrasts.max()))
        elif levels.mean() > _DIM_AIR and contrasts.min() >= _EMPTY * contrasts.max():
            findings += (_dim_air(float(levels.mean())),)
    values = found.values - levels[:, None, None].astype(np.float32)
    return Survey(values, sampling, signal, levels, lost, lacks_air, unlit, findings)


def _signal_of(bands: Array, signal: str) -> str:
    return guessed_signal(bands.reshape(-1, bands.shape[2])) if signal == "auto" else signal


def _calmed(values: Array) -> Array:
    """Averaged over neighbouring views and bands, since with few counts no air looks level."""
    from scipy.ndimage import uniform_filter

    return np.asarray(uniform_filter(values, (max(1, len(values) // 6), 3, 1), mode="reflect"))


def _dim_air(level: float) -> Finding:
    return Finding(
        f"The detector's ends are {100 * -math.expm1(-level):.0f} % darker than in the flats, which is put down to the "
        "source. If matter lies there, all values are too low."
    )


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
    if has_flats and _lies_in_matter(values) and _lies_in_matter(values[..., ::-1]):
        return None
    for band, contrast in zip(values.transpose(1, 0, 2), contrasts, strict=True):
        is_empty = contrast < _EMPTY * contrasts.max() and band.mean() < clearest + _EMPTY * contrasts.max()
        sides = (True, True) if is_empty else air_sides(band, has_flats)
        strips += [end for end, is_air in zip(detector_ends(band), sides, strict=True) if is_air]
    # An even sheet of matter can look like air too, but not like the clearest air.
    means = [strip.mean() for strip in strips]
    highest = min(np.percentile(means, 25), clearest + _FILLED * contrasts.max()) if strips else 0
    kept = [strip for strip, mean in zip(strips, means, strict=True) if mean <= highest + _AIR_SPREAD * contrasts.max()]
    return np.hstack(kept) if kept else None


def _lies_in_matter(values: Array) -> bool:
    """Whether the first columns are dim and darken inwards. One band alone is too noisy to show so slight a slope."""
    width = max(2, values.shape[2] // 32)
    if values.shape[2] < 4 * width:
        return False
    outer, inner = (values[..., at : at + width].mean(axis=(0, 2)) for at in (0, width))
    rise = float(np.median(inner - outer))
    scatter = 1.86 * float(np.median(np.abs(inner - outer - rise))) / math.sqrt(outer.size)  # of that median
    where_clearest = np.median((inner - outer)[outer <= np.percentile(outer, 20)])
    return bool(outer.min() > _DIM_AIR and rise > 3 * scatter and where_clearest > _LEAST_RISE * outer.min())
