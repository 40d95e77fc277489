"""Readings that measure nothing: mask values, clipped values, stuck columns and lost views."""

import numpy as np

from igkt_gui.arrays import Array

# Counting detectors mark gaps and bad pixels with the largest values of a 32-bit type, or with −1 and −2.
_LEAST_MASK, _NEGATIVE_MASKS = 2**31 - 2, (-1, -2)
_MASKS = (2**31 - 2, 2**31 - 1, 2**31, 2**32 - 2, 2**32 - 1, 2**32, float(np.finfo(np.float32).max))
_TYPE_LIMITS = (255, 4095, 16383, 32767, 65535)
_SAMPLED_VIEWS = 128
_LEAST_NOISE = 1e-3  # of the largest value: that of a million photons


def runs_of(flags: Array) -> list[tuple[int, int]]:
    """The start and stop of each run of true values."""
    ends = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(ends[::2], ends[1::2], strict=True))


def sampled(values: Array) -> Array:
    return values[:: max(1, len(values) // _SAMPLED_VIEWS)]


def mask_values(values: Array) -> Array:
    found = np.isin(values, _MASKS) if (values >= _LEAST_MASK).any() else np.zeros(values.shape, bool)
    marked = (values == _NEGATIVE_MASKS[0]) | (values == _NEGATIVE_MASKS[1])
    # Noise about zero reaches −1 too, but then it gives other values nearby as well.
    if marked.any() and 4 * np.sum((values <= 0.5) & (np.abs(values + 1) < 3) & (values != 0) & ~marked) < marked.sum():
        is_whole_noise = np.sum(values == 1) * 4 > marked.sum()
        found |= marked & ~is_whole_noise
    return found


def clipped_values(values: Array, saturation: float | None) -> Array:
    """Those at the stated level, or piled up at the largest value."""
    top = float(np.fmax.reduce(values, axis=None))
    if saturation is not None and top >= saturation:
        return values >= saturation
    at_top = values == top
    count, is_limit = int(at_top.sum()), top in _TYPE_LIMITS
    if count < 8:
        return np.zeros(values.shape, bool)
    levels, counts = np.unique(values[values < top], return_counts=True)
    if not levels.size:
        return np.zeros(values.shape, bool)
    stands_apart = top - levels[-1] > 0.1 * (levels[-1] - levels[0])
    is_piled = count > 5 * counts[-4:].max()
    # Without noise, a plateau is the object's own.
    return at_top & ((is_limit and stands_apart) or (is_piled and is_noisy(np.where(at_top, np.nan, values))))


def is_noisy(values: Array) -> bool:
    """Noise roughens all values much alike, and by more than rounding does. A shape is rough in a few places."""
    for part in (sampled(values), sampled(values.T)):
        rough = np.abs(np.diff(part, 4)) / np.sqrt(70)
        rough = rough[np.isfinite(rough)]
        if not rough.size:
            return False
        low, high = np.percentile(rough, [20, 80])
        rounding = 0.6 * np.array_equal(part, part.round(), equal_nan=True)
        if low <= 0.14 * high or high <= max(rounding, _LEAST_NOISE * np.nanmax(np.abs(part))):
            return False
    return True


def stuck_columns(values: Array) -> Array:
    """Columns that keep one value, far from that of the living columns on both sides. ``values`` is finite."""
    part = sampled(values)
    unrest = np.abs(np.diff(part, axis=0)).mean(axis=0)
    is_still = unrest <= 0.02 * np.median(unrest)
    stuck = np.zeros(is_still.shape, bool)
    contrast = np.ptp(np.percentile(part[:, ~is_still], [2, 98])) if is_still.any() and not is_still.all() else 0
    for start, stop in runs_of(is_still):
        if start >= 2 and stop <= is_still.size - 2:
            sides = part[:, [[start, stop - 1], [start - 1, stop], [start - 2, stop + 1]]]
            jump, slope = np.median(np.abs(np.diff(sides, axis=1)), axis=0)
            are_alive = np.mean(np.diff(sides[:, 1], axis=0) != 0) > 0.5
            stuck[start:stop] = are_alive and (jump > 3 * slope + 0.02 * contrast).all()
    return stuck


def erratic_columns(values: Array) -> Array:
    """Columns that jump from view to view far more than any near them, all through the scan."""
    from scipy.ndimage import median_filter

    firsts = sampled(np.arange(len(values) - 2))
    bends = np.abs(values[firsts] - 2 * values[firsts + 1] + values[firsts + 2])
    unrest = np.median(bends, axis=0)
    # The side that is more restless counts, since noise rises steeply at the edge of a dense object.
    around = np.pad(median_filter(unrest, 7, mode="mirror"), 4, mode="reflect")
    least = 8 * np.maximum(around[:-8], around[8:])
    return unrest > np.maximum(least, 0.05 * np.ptp(np.percentile(values[firsts], [2, 98])))


def blank_views(values: Array) -> Array:
    """Views that suddenly show nothing of what the others do."""
    width = max(1, values.shape[1] // 64)
    coarse = values[:, : values.shape[1] // width * width].reshape(len(values), -1, width).mean(axis=2)
    return _sudden_lows(np.ptp(np.percentile(coarse, [0, 100], axis=1), axis=0), 0.1)


def dark_views(transmission: Array) -> Array:
    """Views in which even the brightest rays suddenly have next to no beam."""
    part = transmission[:, :: max(1, transmission.shape[1] // 128)]
    return _sudden_lows(np.percentile(part, 95, axis=1), 0.2)


def _sudden_lows(measure: Array, share: float) -> Array:
    """An object that turns edge-on darkens or fades by degrees, which a shutter does not."""
    usual = np.percentile(measure, 75)
    lows = np.zeros(measure.shape, bool)
    for start, stop in runs_of((measure < share * usual) & (usual > 0)):
        beside = np.r_[measure[max(0, start - 2) : start], measure[stop : stop + 2]]
        lows[start:stop] = beside.max() > max(4 * np.median(measure[start:stop]), 0.4 * usual)
    return lows
