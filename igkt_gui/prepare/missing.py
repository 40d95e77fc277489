"""Filling values that were not measured."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError


def fill_nearest(planes: Array, missing: Array) -> Array:
    """Each missing pixel takes the value of the nearest one in its own plane."""
    from scipy.ndimage import distance_transform_edt

    filled = planes.copy()
    for plane in np.ndindex(planes.shape[:-2]):
        if missing[plane].all():
            raise IgktError("The data hold no usable value", "check the file or choose another slice")
        if missing[plane].any():
            nearest = distance_transform_edt(missing[plane], return_distances=False, return_indices=True)
            filled[plane] = planes[plane][tuple(nearest)]
    return filled


def fill_along_detector(sinogram: Array, missing: Array) -> Array:
    """Interpolate within each view; a view with nothing in it copies the nearest one."""
    filled = sinogram.copy()
    columns = np.arange(sinogram.shape[1])
    empty = np.asarray(missing.all(axis=1))
    for view in np.flatnonzero(missing.any(axis=1) & ~empty):
        good = ~missing[view]
        filled[view] = np.interp(columns, columns[good], sinogram[view, good])
    return fill_nearest(filled, np.broadcast_to(empty[:, None], missing.shape)) if empty.any() else filled
