"""Whether evenly spaced views cover half a turn or a whole one."""

import math
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.geometry.axis import find_axis, views_at

_FEWEST_VIEWS = 16
_STEPS_APART = 3  # two views that differ by more than so many steps are no neighbours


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

    views, detectors = sinogram.shape
    if views < _FEWEST_VIEWS or detectors < 8:
        return RangeGuess(360.0 if source_distance else 180.0, False, False)
    smooth = gaussian_filter1d(sinogram, max(2, detectors / 128), axis=1)
    closes = _are_neighbours(smooth, smooth[0], slice(None))
    if source_distance:  # its opposite views are not mirror images, and it needs more than half a turn anyway
        return RangeGuess(360.0, _repeats(smooth), True) if closes else RangeGuess(180.0, False, False, True)
    if closes and _halves_mirror(sinogram, smooth):
        return RangeGuess(360.0, _repeats(smooth), True)
    axis = find_axis(sinogram, np.arange(views) * (180 / views)).column
    columns = np.arange(detectors)
    mirrored = np.interp(2 * axis - columns, columns, smooth[0])
    shared = slice(max(0, math.ceil(2 * axis - detectors + 1)), math.floor(2 * axis) + 1)
    if columns[shared].size >= 8 and _are_neighbours(smooth, mirrored, shared):
        return RangeGuess(180.0, False, not closes)
    return RangeGuess(360.0, _repeats(smooth), False) if closes else RangeGuess(180.0, False, False, True)


def _are_neighbours(smooth: Array, following: Array, columns: slice) -> bool:
    """Whether a view could be the one after the last. A change in the source's brightness does not count."""
    steps = np.std(np.diff(smooth[:, columns], axis=0), axis=1)
    usual = max(float(np.median(steps)), float(np.median(np.r_[steps[:3], steps[-3:]])))
    drift = 0.01 * float(np.std(smooth[-1, columns]))
    return bool(np.std((smooth[-1] - following)[columns]) <= _STEPS_APART * usual + drift)


def _repeats(smooth: Array) -> bool:
    """Whether the last view is the first again, and not one step of the closing motion short of it."""
    motion = (smooth[2] - smooth[-3]) - (smooth[2] - smooth[-3]).mean()
    gap, inner = (smooth[0] - smooth[-1]) @ motion, ((smooth[1] - smooth[0]) + (smooth[-1] - smooth[-2])) @ motion / 2
    return bool(gap < 0.5 * inner)


def _halves_mirror(sinogram: Array, smooth: Array) -> bool:
    """Whether what moves in the second half mirrors the first, as far as noise allows."""
    views, detectors = sinogram.shape
    angles = np.arange(views) * (360 / views)
    axis = find_axis(sinogram, angles).column
    offsets = np.arange(math.floor(min(axis, detectors - 1 - axis)))
    offsets = np.r_[-offsets[::-1], offsets]
    if offsets.size < 6:
        return False
    moving = (smooth - smooth.mean(axis=0)).T
    first = views_at(moving, np.arange(detectors), axis + offsets)[:, : views // 2]
    second = views_at(moving, np.arange(detectors), axis - offsets)[:, views // 2 : 2 * (views // 2)]
    difference = first - second
    noise = np.mean(np.diff(difference, axis=1) ** 2) / 2  # what differs anew in each view
    signal = np.mean(first**2 + second**2) - noise
    return bool(signal > 0.2 * noise and np.mean(difference**2) - noise < 0.15 * signal)
