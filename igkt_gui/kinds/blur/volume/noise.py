"""A stack's noise and its camera's offset, from the finest detail, which no microscope passes."""

import math
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.measurement import Measurement

_ORDER = 4  # of the differences along y and x
_MOST_COLOUR = 2  # the variance over that of still finer detail: 1 for white noise, and more for the scene's own
_MOST_PHOTONS = 1e6  # in a pixel; noise that implies more is rounding
_MOST_VALUES = 4_000_000
_PLANES, _SIDE = 12, 384
_BINS, _LEAST_IN_BIN, _TRUSTED_COUNT = 16, 200, 5000
_WILD = 100  # times a bin's usual square; a hot pixel, and no photon
_LEAST_RISE, _STRAIGHT = 1.3, 0.15


@dataclass(frozen=True)
class Camera:
    """The noise's variance is ``floor`` at the level ``dark`` and below, and rises by ``gain`` for each unit above."""

    dark: float = 0.0
    floor: float = 0.0
    gain: float = 0.0
    offset: float = 0.0

    def variance(self, level: Array) -> Array:
        return self.floor + self.gain * np.maximum(level - self.dark, 0)


def finest_detail(values: Array, orders: tuple[int, ...]) -> Array:
    """Scaled so that white noise keeps its variance."""
    for axis, order in enumerate(orders):
        values = np.diff(values, order, axis)
    return values / math.sqrt(math.prod(math.comb(2 * order, order) for order in orders))


def noise_deviation(data: Array, is_left_out: Array | None = None, weights: Array | None = None) -> float:
    """The root of the mean variance. A median would miss the bright parts, which hold most of a count's noise."""
    along, total, count = min(2, len(data) - 1), 0.0, 0
    slab, edge = min(len(data), along + 2), _ORDER // 2
    starts = np.arange(0, len(data) - along, slab - along)
    for start in starts[:: math.ceil(starts.size * slab * data[0].size / _MOST_VALUES)]:
        detail = finest_detail(data[start : start + slab], (along, _ORDER, _ORDER))
        place = np.s_[start + along // 2 : start + along // 2 + len(detail), edge:-edge, edge:-edge]
        detail = detail if weights is None else detail * weights[place]
        detail = detail if is_left_out is None else detail[~is_left_out[place]]
        total, count = total + float(np.sum(np.square(detail, dtype=np.float64))), count + detail.size
    return math.sqrt(total / count) if count else 0.0


def camera_of(measurement: Measurement, channel: int) -> Camera:
    """From planes of all times, so that a series does not flicker.

    Light brings its own noise and an offset brings none. So the level at which the variance would vanish is the offset,
    or a little under it by the read noise, however much real background there is.
    """
    sample = _sample(measurement, channel)
    levels, variances, counts, dark = _noise_by_level(sample, _ORDER)
    if levels.size < 4 or not variances.all():
        return Camera(dark, float(variances.max(initial=0)))
    span, unit = float(np.ptp(levels)), float(variances.max())
    weights = np.sqrt(np.minimum(counts, _TRUSTED_COUNT)) * unit / variances
    line, covariance = np.polyfit((levels - dark) / span, variances / unit, 1, w=weights, cov=True)
    gain, intercept = float(line[0] * unit / span), float(line[1] * unit)
    fitted = intercept + gain * (levels - dark)
    if gain <= 0 or fitted[-1] < _LEAST_RISE * fitted[0]:
        return Camera(dark, float(variances.max()))
    is_straight = np.median(np.abs(fitted / variances - 1)) < _STRAIGHT
    finer = _noise_by_level(sample, _ORDER + 2)[1]
    is_white = finer.size and np.median(variances) < _MOST_COLOUR * np.median(finer)
    is_counted = is_white and unit < _MOST_PHOTONS * gain**2
    root = np.array([-line[1] / line[0], 1])
    doubt = math.sqrt(max(root @ covariance @ root, 0)) * unit / gain  # taken off, since too much removes light
    offset = max(min(dark - intercept / gain - doubt, dark), 0) if is_straight and is_counted else 0
    return Camera(dark, float(max(intercept, variances.min())), gain, float(f"{offset:.3g}"))


def _sample(measurement: Measurement, channel: int) -> Array:
    planes = np.flatnonzero(measurement.channels() == channel)
    chosen = planes[np.unique(np.linspace(0, planes.size - 1, _PLANES).astype(int))]
    middle = [slice(max((side - _SIDE) // 2, 0), (side + _SIDE) // 2) for side in measurement.values.shape[1:]]
    sample = np.array([measurement.values[(int(plane), *middle)] for plane in chosen], np.float64)
    sample[~(np.abs(sample) < 1e100)] = np.nan
    return sample


def _noise_by_level(sample: Array, order: int) -> tuple[Array, Array, Array, float]:
    """Rising levels, the variance at each, how many values gave it, and the darkest level."""
    from scipy.ndimage import convolve1d

    level, edge = sample, order // 2
    for axis in (1, 2):  # these weights are orthogonal to the differences', so a level does not know its own noise
        level = convolve1d(level, np.array([1, 4, 6, 4, 1]) / 16, axis)
    level = level[:, edge:-edge:2, edge:-edge:2].ravel()
    squares = finest_detail(sample, (0, order, order))[:, ::2, ::2].ravel() ** 2
    is_known = np.isfinite(squares) & (squares > 0)
    level, squares = level[is_known], squares[is_known]
    if not level.size:
        return level, squares, level, 0.0
    dark, bright = np.quantile(level, (0.002, 0.998))
    bins = np.digitize(level, dark + (bright - dark) * np.linspace(0, 1, _BINS + 1) ** 2)
    full = [bins == each for each in range(1, _BINS + 1) if np.sum(bins == each) >= _LEAST_IN_BIN]
    variances = [own[own <= _WILD * np.median(own)].mean() for own in (squares[each] for each in full)]
    levels, counts = np.array([level[each].mean() for each in full]), np.array([each.sum() for each in full])
    return levels, np.array(variances or [squares.mean()]), counts, float(dark)
