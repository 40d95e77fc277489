"""Smoothing over hot pixels and clipped stars, each of which would fill a whole spectrum."""

import numpy as np

from igkt_gui.arrays import Array

_LEAST_SIDE = 16
_SPIKE = 6  # times the usual step between neighbours
_ISOLATION = 4  # times the range of its neighbours, which a star of σ = 0.6 pixels just reaches
_LEAST_PLATEAU = 3
_MOST_CLIPPED = 0.02
_MOST_COVERED = 0.25


def without_spots(plane: Array) -> Array:
    """A copy to estimate noise from. It is no repair: the surroundings of a clipped star are wiped out too."""
    plane = plane.astype(np.float64)
    if min(plane.shape) < _LEAST_SIDE:
        return plane
    return _without_plateaus(_without_spikes(plane))


def _without_spikes(plane: Array) -> Array:
    height, width = plane.shape
    padded = np.pad(plane, 1, mode="reflect")
    around = [padded[y : y + height, x : x + width] for y, x in np.ndindex(3, 3) if (y, x) != (1, 1)]
    low, high = around[0].copy(), around[0].copy()
    for neighbour in around[1:]:
        np.minimum(low, neighbour, out=low)
        np.maximum(high, neighbour, out=high)
    step = np.median(np.abs(np.diff(plane[::4])))
    is_spike = np.maximum(plane - high, low - plane) > np.maximum(_SPIKE * step, _ISOLATION * (high - low))
    if step and is_spike.any():
        plane[is_spike] = np.median([neighbour[is_spike] for neighbour in around], axis=0)
    return plane


def _without_plateaus(plane: Array) -> Array:
    from scipy import ndimage

    is_top = plane == plane.max()
    if not _LEAST_PLATEAU <= is_top.sum() <= _MOST_CLIPPED * plane.size:
        return plane
    labels, _ = ndimage.label(is_top)
    areas = np.bincount(labels[is_top])
    if areas.max() < _LEAST_PLATEAU:
        return plane
    reach = 3 + float(np.sqrt(areas.max() / np.pi))
    distance = ndimage.distance_transform_edt(areas[labels] < _LEAST_PLATEAU)
    kept = np.sin(np.pi / 2 * np.clip(distance / reach - 1, 0, 2) / 2) ** 2
    if 1 - kept.mean() > _MOST_COVERED:
        return plane

    def spread(values: Array) -> Array:
        return ndimage.uniform_filter(ndimage.uniform_filter(values, int(4 * reach) | 1), int(4 * reach) | 1)

    return kept * plane + (1 - kept) * spread(kept * plane) / np.maximum(spread(kept), 1e-6)
