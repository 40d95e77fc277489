"""Filling values that were not measured."""

import math
from itertools import product

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError


def fill_missing(planes: Array, missing: Array) -> Array:
    """Each missing pixel starts from the nearest one in its own plane, and is then smoothed in."""
    from scipy.ndimage import distance_transform_edt

    filled = planes.copy()
    for plane in np.ndindex(planes.shape[:-2]):
        if missing[plane].all():
            raise IgktError("The data hold no usable value", "check the file or choose another slice")
        if missing[plane].any():
            nearest = distance_transform_edt(missing[plane], return_distances=False, return_indices=True)
            filled[plane] = planes[plane][tuple(nearest)]
            _smooth_in(filled[plane], missing[plane])
    return filled


def mend(plane: Array, missing: Array) -> None:
    """As ``fill_missing``, in place, and at little cost for scattered pixels."""
    if not missing.any():
        return
    rows, columns = np.nonzero(missing)
    for down, across in sorted(product(range(-2, 3), repeat=2), key=lambda step: math.hypot(*step)):
        near = (rows + down).clip(0, plane.shape[0] - 1), (columns + across).clip(0, plane.shape[1] - 1)
        is_known = ~missing[near]
        plane[rows[is_known], columns[is_known]] = plane[near][is_known]
        rows, columns = rows[~is_known], columns[~is_known]
    if rows.size:
        plane[...] = fill_missing(plane, missing)
    else:
        _smooth_in(plane, missing)


def _smooth_in(plane: Array, missing: Array) -> None:
    """Relax towards the least curvature, so that a filled pixel does not look like noise."""
    rows, columns = np.nonzero(missing)
    ring = [(r, c) for r in range(-2, 3) for c in range(-2, 3) if 0 < abs(r) + abs(c) <= 2]
    # The biharmonic stencil, by squared distance.
    weights = np.array([{1: 8, 2: -2, 4: -1}[r * r + c * c] for r, c in ring]) / 20
    around = [((rows + r).clip(0, plane.shape[0] - 1), (columns + c).clip(0, plane.shape[1] - 1)) for r, c in ring]
    for _ in range(20):
        plane[rows, columns] = (plane[rows, columns] + weights @ [plane[each] for each in around]) / 2


def fill_along_detector(sinogram: Array, missing: Array) -> Array:
    """Interpolate within each view; a view with nothing in it copies the nearest one."""
    filled = sinogram.copy()
    columns = np.arange(sinogram.shape[1])
    empty = np.asarray(missing.all(axis=1))
    for view in np.flatnonzero(missing.any(axis=1) & ~empty):
        good = ~missing[view]
        filled[view] = np.interp(columns, columns[good], sinogram[view, good])
    return fill_missing(filled, np.broadcast_to(empty[:, None], missing.shape)) if empty.any() else filled
