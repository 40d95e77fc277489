"""Whether evenly spaced views cover half a turn or a whole one."""

import math
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.geometry.axis import find_axis, views_at
from igkt_gui.prepare.regions import binned

_FEWEST_VIEWS = 16
_MOST_COLUMNS = 512
_STEPS_APART = 3  # two views that differ by more than so many steps are no neighbours
_MIRRORED = 0.15
_UNRELATED = 0.7


@dataclass(frozen=True)
class RangeGuess:
    stop: float
    endpoint: bool
    is_sure: bool
    """Whether the views fit this range and not the other."""
    fits_neither: bool = False


def guess_range(sinogram: Array, source_distance: float | None = None) -> RangeGuess:
    """In a whole turn the last view runs on into the first; in half a turn, into the first's mirror image."""
    from scipy.ndimage import gaussian_filter1d

    factor = math.ceil(sinogram.shape[1] / _MOST_COLUMNS)
    sinogram = binned(sinogram, factor)
    views, detectors = sinogram.shape
    if views < _FEWEST_VIEWS or detectors < 8:
        return RangeGuess(360.0 if source_distance else 180.0, False, False)
    smooth = gaussian_filter1d(sinogram, _smoothing(detectors), axis=1)
    to_first = _steps_on(smooth, smooth[0], slice(None))
    closes = to_first <= _STEPS_APART
    if source_distance:  # its opposite views are not mirror images, and it needs more than half a turn anyway
        moves = max(_steps_on(smooth, smooth[views // part], slice(None)) for part in (2, 4)) > _STEPS_APART
        return RangeGuess(360.0, _repeats(smooth), moves) if closes else RangeGuess(180.0, False, False, True)
    mismatch = _mismatch_of_halves(sinogram, smooth) if closes else math.inf
    if mismatch < _MIRRORED:
        return RangeGuess(360.0, _repeats(smooth), True)
    axis = find_axis(sinogram, np.arange(views) * (180 / views))
    to_mirror = _steps_to_mirror(smooth, axis.column)
    # A fan whose distances are not known mirrors only roughly.
    if closes and (to_mirror > _STEPS_APART or (mismatch < _UNRELATED and to_first < to_mirror)):
        return RangeGuess(360.0, _repeats(smooth), False)
    fits = to_mirror <= _STEPS_APART
    return RangeGuess(180.0, False, fits and not (closes or axis.doubtful), not fits)


def _steps_to_mirror(smooth: Array, axis: float) -> float:
    """The fewest for an axis near this one, by the columns that smoothing took from inside the detector."""
    detectors = smooth.shape[1]
    columns, margin = np.arange(detectors), math.ceil(2 * _smoothing(detectors))
    shared = slice(
        max(0, math.ceil(2 * axis - detectors + 1)) + margin, min(detectors, math.floor(2 * axis) + 1) - margin
    )
    if shared.stop - shared.start < 8:
        return math.inf
    mirrors = (np.interp(2 * (axis + shift) - columns, columns, smooth[0]) for shift in (-0.5, -0.25, 0, 0.25, 0.5))
    return min(_steps_on(smooth, mirrored, shared) for mirrored in mirrors)


def _smoothing(detectors: int) -> float:
    return max(2, detectors / 128)


def _steps_on(smooth: Array, following: Array, columns: slice) -> float:
    """How far a view is from the last, in steps between neighbours. A change in brightness does not count."""
    steps = np.std(np.diff(smooth[:, columns], axis=0), axis=1)
    usual = max(float(np.median(steps)), float(np.median(np.r_[steps[:3], steps[-3:]])))
    drift = 0.003 * float(np.std(smooth[-1, columns]))
    return float(np.std((smooth[-1] - following)[columns])) / (usual + drift or 1)


def _repeats(smooth: Array) -> bool:
    """Whether the last view is the first again, and not one step of the closing motion short of it."""
    motion = (smooth[2] - smooth[-3]) - (smooth[2] - smooth[-3]).mean()
    gap, inner = (smooth[0] - smooth[-1]) @ motion, ((smooth[1] - smooth[0]) + (smooth[-1] - smooth[-2])) @ motion / 2
    return bool(gap < 0.5 * inner)


def _mismatch_of_halves(sinogram: Array, smooth: Array) -> float:
    """0 if what moves in the second half mirrors the first as far as noise allows, and about 1 if it is unrelated."""
    views, detectors = sinogram.shape
    angles = np.arange(views) * (360 / views)
    axis = find_axis(sinogram, angles).column
    offsets = np.arange(math.floor(min(axis, detectors - 1 - axis)))
    offsets = np.r_[-offsets[::-1], offsets]
    if offsets.size < 6:
        return math.inf
    moving = (smooth - smooth.mean(axis=0)).T
    first = views_at(moving, np.arange(detectors), axis + offsets)[:, : views // 2]
    second = views_at(moving, np.arange(detectors), axis - offsets)[:, views // 2 : 2 * (views // 2)]
    if offsets.size > detectors / 2:  # with that many columns, a change in their mean is the source's
        first, second = first - first.mean(axis=0), second - second.mean(axis=0)
    difference = first - second
    noise = np.mean(np.diff(difference, axis=1) ** 2) / 2  # what differs anew in each view
    signal = np.mean(first**2 + second**2) - noise
    return float((np.mean(difference**2) - noise) / signal) if signal > 0.2 * noise else math.inf
