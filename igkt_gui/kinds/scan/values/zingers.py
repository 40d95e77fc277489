"""Stray hits on the detector, in projections, flats and darks.

Whatever belongs to the object is in the neighbouring views too: moved a little, as a bead is, or
spread out, as a foil is once it no longer lies along the rays. A zinger is in one view alone.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.values.readings import sampled

_BRIGHT, _DARK = 7, 14  # times the noise; the logarithm of a low count has a long dark tail
_LEAST_SHARE = 0.02  # of the contrast
_MOST_CANDIDATES = 20_000
_FARTHEST = 40  # columns that a feature is followed from one view to the next
_SPAN = 7  # columns; a hit may cover three


def find_zingers(attenuation: Array) -> tuple[Array, Array]:
    """The rows and columns of values far brighter or darker than any neighbour explains."""
    values = attenuation.astype(np.float32)
    padded = np.pad(values, ((1, 1), (0, 0)), mode="reflect")
    before, after = padded[:-2], padded[2:]
    step = float(np.abs(sampled(values) - sampled(before)).mean())
    contrast = float(np.ptp(np.percentile(sampled(values)[:, ::3], [1, 99])))
    is_ordered = step < 0.6 * np.abs(sampled(values) - np.roll(sampled(values), len(sampled(values)) // 5, 0)).mean()
    # About four times a column's noise, in the views where it is low.
    bends = np.sort(np.abs(2 * sampled(values) - sampled(before) - sampled(after)), axis=0)
    quiet = 3 * bends[int(0.4 * len(bends))] * is_ordered
    least = np.maximum(_LEAST_SHARE * contrast, quiet)
    rows, columns = np.divmod(np.flatnonzero(np.abs(values - before) > least), values.shape[1])
    own, sides = values[rows, columns], np.sort([before[rows, columns], after[rows, columns]], axis=0)
    excess = own - np.clip(own, *sides)
    kept = np.abs(excess) > least[columns]
    rows, columns, excess = rows[kept], columns[kept], excess[kept]
    height = values[rows, columns] - np.median(_patches(values, rows, columns, [0], _SPAN // 2)[:, 0], axis=1)
    if is_ordered:
        height = np.where(height * excess > 0, height, 0)
        height = np.sign(height) * np.minimum(np.abs(height), np.abs(excess))
    kept = np.argsort(-np.abs(height))[: min(_MOST_CANDIDATES, np.sum(np.abs(height) > _LEAST_SHARE * contrast))]
    rows, columns, height = rows[kept], columns[kept], height[kept]
    kept = np.abs(height) > np.where(height < 0, _BRIGHT, _DARK) * _noise_at(values, rows, columns, is_ordered)
    rows, columns, height = rows[kept], columns[kept], height[kept]
    reach = min(math.ceil(math.pi * values.shape[1] / len(values)) + 1, _FARTHEST)
    is_alone = ~_moves_on(values, rows, columns, height, reach)
    is_alone &= _adds_mass(values, rows, columns, height, reach) if is_ordered else height < 0
    # No object makes a ray brighter than the brightest air.
    is_alone |= values[rows, columns] < np.percentile(sampled(values)[:, ::3], 2) - 0.25 * contrast + height / 4
    return rows[is_alone], columns[is_alone]


def _patches(values: Array, rows: Array, columns: Array, views: list[int], half: int) -> Array:
    """(candidate, view, column), mirrored at the sinogram's edges."""

    def mirrored(index: Array, length: int) -> Array:
        return np.abs(length - 1 - np.abs(length - 1 - np.abs(index))).clip(0, length - 1)

    down = mirrored(rows[:, None] + views, values.shape[0])
    across = mirrored(columns[:, None] + np.arange(-half, half + 1), values.shape[1])
    return values[down[:, :, None], across[:, None, :]]


def _noise_at(values: Array, rows: Array, columns: Array, is_ordered: bool) -> Array:
    patches = _patches(values, rows, columns, [-3, -2, -1, 0, 1, 2, 3], 5)
    readings = []
    for axis in (1, 2) if is_ordered else (2,):
        bends = np.abs(np.diff(patches, 2, axis=axis))
        bends = np.sort(bends.reshape(len(rows), math.prod(bends.shape[1:])))
        readings.append(bends[:, int(0.68 * bends.shape[1])] / math.sqrt(6))
    own_view = np.abs(np.diff(_patches(values, rows, columns, [0], 10)[:, 0], 2))
    readings.append(np.median(own_view, axis=1) / math.sqrt(6))
    readings.append(0.5 * (patches == patches.round()).all(axis=(1, 2)))  # rounding is noise too
    # Along the detector alone, noise that neighbouring pixels share reads low.
    return np.max(readings, axis=0) * (1 if is_ordered else 2)


def _moves_on(values: Array, rows: Array, columns: Array, height: Array, reach: int) -> Array:
    """Whether neighbouring views have a like peak within reach. A bead is dark, so fewer suffice for that."""
    peaks = []
    for view in (-2, -1, 1, 2):
        near = _patches(values, rows, columns, [view], abs(view) * reach + _SPAN // 2)[:, 0]
        level = np.sort(sliding_window_view(near, _SPAN, axis=1))[..., _SPAN // 2]
        peaks.append(((near[:, _SPAN // 2 : -(_SPAN // 2)] - level) / height[:, None]).max(axis=1))
    return np.sum(np.array(peaks) > 0.4, axis=0) >= np.where(height < 0, 3, 2)


def _adds_mass(values: Array, rows: Array, columns: Array, height: Array, reach: int) -> Array:
    near = _patches(values, rows, columns, [-1, 0, 1], reach + 1)
    gains = (near[:, 1:2] - near[:, ::2]).sum(axis=2) / height[:, None]
    return gains.mean(axis=1) > np.where(height < 0, 0.5, 0.8)


def mean_without_zingers(frames: Array, least: float) -> tuple[Array, int]:
    """The mean of flats or darks (frame, column), and how many values, high by over ``least``, it omits."""
    frames = np.asarray(frames, np.float64)
    if len(frames) < 2 or not np.isfinite(frames).all():
        return frames.mean(axis=0), 0
    usual = np.sort(frames, axis=0)[(len(frames) - 1) // 2]
    level = np.median(usual)
    # The source may have been brighter for one frame than for the next.
    gains = np.median(frames, axis=1, keepdims=True) / level if level > 0 else 1
    excess = frames - gains * usual
    noise = np.percentile(np.abs(excess), 90) / 1.3
    is_hit = excess > np.maximum(max(10 * noise, least), 0.1 * np.abs(usual))
    return np.where(is_hit, gains * usual, frames).mean(axis=0), int(is_hit.sum())


def without_lone_peaks(field: Array, counts: Array, beam: Array) -> tuple[Array, int]:
    """For a flat or dark of one frame. A pixel that is really more sensitive peaks in the projections too."""
    from scipy.ndimage import median_filter

    profile = np.median(sampled(counts), axis=0)
    level, usual, open_beam = (median_filter(each, _SPAN, mode="mirror") for each in (field, profile, beam))
    peak = field - level
    with np.errstate(all="ignore"):
        is_hit = (peak > 0.1 * open_beam) & (peak > 10 * np.median(np.abs(np.diff(field))))
        is_hit &= (profile - usual) / usual < 0.25 * peak / open_beam
    return np.where(is_hit, level, field), int(is_hit.sum())
