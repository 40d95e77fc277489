"""Faulty detector columns, which are stripes in a sinogram and rings in its slice.

An object's own features move as it turns, unless they circle the axis. Those appear on both sides
of the axis alike, which is how they are told from stripes and left alone.
"""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.values.bands import fitful_columns, in_blocks, wide_offsets
from igkt_gui.kinds.scan.values.readings import runs_of
from igkt_gui.kinds.scan.values.still import still_stripes
from igkt_gui.prepare.missing import fill_along_detector

_FEWEST_VIEWS = 20
_MOST_VIEWS = 360
_WINDOW = 11  # columns; a stripe more than half as wide could be the object


@dataclass(frozen=True, eq=False)
class Stripes:
    offsets: Array
    dead: Array
    are_significant: bool
    wide: Array | None = None
    """Offsets for each of the views that were sampled."""
    fitful: Array | None = None
    """The columns whose offset changes during the scan."""
    unmended: tuple[int, ...] = ()
    """The columns at which a step stands still, with nothing to say which side of it is right."""

    def removed_from(self, sinogram: Array) -> Array:
        level = sinogram - self.offsets
        if self.wide is not None:
            level -= self.wide[np.arange(len(level)) * len(self.wide) // len(level)]
        if self.fitful is not None:
            level[:, self.fitful] -= _drift(level, self.fitful, self.dead)
        return fill_along_detector(level, np.broadcast_to(self.dead, level.shape)) if self.dead.any() else level


def find_stripes(sinogram: Array, axis: float, seeks_bands: bool = True) -> Stripes:
    """The search for wide bands takes most of the time."""
    views, detectors = sinogram.shape
    if views < 4 or detectors < 16:
        return Stripes(np.zeros(detectors), np.zeros(detectors, bool), False)
    sinogram = sinogram[:: max(1, views // _MOST_VIEWS)]
    dead = _dead_columns(sinogram, axis)
    alive = Stripes(np.zeros(detectors), dead, True).removed_from(sinogram)
    can_tell = views >= _FEWEST_VIEWS
    bands, unmended = _bands(alive, axis) if seeks_bands else (np.zeros(0), [])
    wide = bands if can_tell and bands.any() else None
    alive = Stripes(np.zeros(detectors), np.zeros(detectors, bool), True, wide).removed_from(alive)
    offsets = _lasting(_spikes(alive), axis)
    offsets += _lasting(_ripple(alive - offsets), axis)
    blocks = in_blocks(alive)
    fitful = fitful_columns(blocks, _spikes(blocks - offsets), offsets, axis) & ~dead
    has_any = wide is not None or unmended or dead.any() or fitful.any() or _has_stripes(alive, axis)
    return Stripes(
        offsets, dead, bool(can_tell and has_any), wide, fitful if fitful.any() else None, tuple(unmended * can_tell)
    )


def _bands(sinogram: Array, axis: float) -> tuple[Array, list[int]]:
    """Outlines of known shapes are fitted first, and then steps of any shape are paired in what is left."""
    from scipy.ndimage import binary_dilation

    bands, steps = still_stripes(sinogram, axis)
    rest, is_fitted = wide_offsets(in_blocks(sinogram - bands), axis), np.abs(bands).max(axis=0) > 0
    for start, stop in runs_of(np.abs(rest).max(axis=0) > 0):
        if not is_fitted[start:stop].any():
            bands[:, start:stop] = rest[np.arange(len(bands)) * len(rest) // len(bands), start:stop]
    is_mended = binary_dilation(bands.any(axis=0), iterations=4)
    return bands, [column for column in steps if not is_mended[column]]


def _drift(sinogram: Array, columns: Array, dead: Array) -> Array:
    """How far the columns lie from their sound neighbours. A running median keeps a sudden change, and drops noise."""
    from scipy.ndimage import median_filter

    stray = sinogram - fill_along_detector(sinogram, np.broadcast_to(columns | dead, sinogram.shape))
    return median_filter(stray[:, columns], (len(sinogram) // 32 * 2 + 1, 1), mode="reflect")


def _has_stripes(sinogram: Array, axis: float) -> bool:
    """The detector's pattern is the same in every quarter of the scan; noise and the object are not."""
    bends = _bends(sinogram)
    quarters = np.array([np.median(part, axis=0) for part in np.array_split(bends, 4)])
    steady = np.abs(quarters).min(axis=0) * (np.abs(np.sign(quarters).sum(axis=0)) == 4)
    steady = np.minimum(steady, np.abs(_lasting(bends, axis)))
    scatter = np.median(np.abs(bends - np.median(bends, axis=0)), axis=0) + 1e-3 * np.ptp(sinogram)
    return bool(np.mean(steady > 0.2 * scatter) > 0.25 or (steady > 4 * scatter).any())


def _lasting(detail: Array, axis: float) -> Array:
    common = np.median(detail, axis=0)
    return common * _stripe_share(common, axis)


def _spikes(sinogram: Array) -> Array:
    """What a median filter removes. It sees nothing on a slope, so the slope is taken out first."""
    from scipy import ndimage

    slope = ndimage.uniform_filter1d(ndimage.median_filter(np.gradient(sinogram, axis=1), (1, 5)), 5)
    level = sinogram - np.cumsum(slope, axis=1) + slope / 2
    return level - ndimage.median_filter(level, (1, _WINDOW), mode="mirror")


def _ripple(sinogram: Array) -> Array:
    """The finest detail along the detector."""
    from scipy import fft

    response = (2 - 2 * np.cos(np.pi * np.arange(sinogram.shape[1]) / sinogram.shape[1])) ** 2
    return fft.idct(fft.dct(sinogram) * response / (response + 0.5))


def _bends(sinogram: Array) -> Array:
    return -np.diff(np.pad(sinogram, ((0, 0), (1, 1)), mode="edge"), 2, axis=1)


def _stripe_share(lasting: Array, axis: float) -> Array:
    """Near 1 where the pattern has as much odd about the axis as even, and near 0 where it is all even."""
    from scipy import ndimage

    opposite = ndimage.map_coordinates(lasting, [2 * axis - np.arange(lasting.size)], order=3)
    odd, even = (ndimage.uniform_filter1d((lasting + sign * opposite) ** 2, 9) for sign in (-1, 1))
    return np.clip(3 * odd / np.maximum(even, 1e-300), 0, 1) ** 2


def _is_mirrored(strength: Array, axis: float, least: float) -> Array:
    from scipy.ndimage import maximum_filter1d

    columns = np.arange(strength.size)
    nearby = maximum_filter1d(strength, 5)
    opposite = np.interp(2 * axis - columns, columns, nearby, left=0, right=0)
    return (np.minimum(nearby, opposite) > np.maximum(least, 0.3 * nearby)) & (np.abs(columns - axis) > 4)


def _dead_columns(sinogram: Array, axis: float) -> Array:
    """Columns that stray from their neighbours by an amount that changes, so that no offset mends them."""
    from scipy.ndimage import median_filter

    stray = sinogram - median_filter(sinogram, (1, 5), mode="mirror")
    unrest = np.abs(stray - np.median(stray, axis=0)).mean(axis=0)
    bends = _bends(sinogram)
    roughness = median_filter(np.abs(bends - np.median(bends, axis=0)).mean(axis=0), 15, mode="mirror")
    threshold = 2 * roughness + 2e-3 * np.ptp(sinogram)
    return (unrest > threshold) & ~_is_mirrored(unrest / np.maximum(threshold, 1e-300), axis, 0.7)
