"""How large a grid the object needs."""

import math

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.operators.geometry import Geometry

_MARGIN = 1.4  # for an object of unknown width


def needed_size(sinogram: Array, geometry: Geometry, is_forced: bool) -> int:
    """Matter outside the grid would be piled onto its rim, so the grid grows to hold it and is cropped after."""
    theta, offset = geometry.rays()
    strong = float(np.percentile(sinogram, 99))
    reach = float(np.abs(offset).max())
    width = max(1, geometry.detectors // 100)
    ends = [float(np.mean(end)) > 0.05 * strong for end in (sinogram[:, :width], sinogram[:, -width:])]
    # An axis near one end is meant to cut the object there; it is the far end that matters.
    is_cut = [is_in_object and abs(offset[at]) > 0.7 * reach for is_in_object, at in zip(ends, (0, -1), strict=True)]
    missed = np.abs(offset) > (np.abs(np.cos(theta)) + np.abs(np.sin(theta))) * geometry.size / 2 + 1
    if is_forced or (strong > 0 and any(is_cut)):
        wanted = 2 * reach * _MARGIN
    elif strong > 0 and missed.sum() >= 10 and np.mean(sinogram[missed]) > 0.02 * strong:
        wanted = 2 * reach
    else:
        return geometry.size
    if geometry.source_distance:
        wanted = min(wanted, geometry.source_distance)
    return geometry.size + 2 * max(0, math.ceil((wanted - geometry.size) / 2))


def size_to_show(sinogram: Array, geometry: Geometry) -> int:
    """The detector's width, or the field of view's where an axis to one side shows matter beyond the former."""
    offset, half = np.abs(geometry.rays()[1]), geometry.detectors / 2
    if offset.max() < 1.2 * half:
        return geometry.detectors
    strong = float(np.percentile(sinogram, 99))
    width = max(1, geometry.detectors // 100)
    near_end = sinogram[:, :width] if offset[0] < offset[-1] else sinogram[:, -width:]
    beyond = sinogram[:, offset > half]
    is_wider = strong > 0 and np.mean(near_end) > 0.05 * strong and beyond.mean(axis=0).max() > 0.02 * strong
    return 2 * math.floor(offset.max()) if is_wider else geometry.detectors
