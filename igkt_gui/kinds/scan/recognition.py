"""Telling a sinogram from a photograph."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.kinds.scan.values.attenuation import to_attenuation


def looks_like_sinogram(values: Array) -> bool:
    """Every view sees the same mass, so the rows' sums agree although the columns' differ widely."""
    if min(values.shape) < 16:
        return False
    thinned = values[:: max(1, values.shape[0] // 256), :: max(1, values.shape[1] // 1024)]
    try:
        sinogram = to_attenuation(thinned, None, None, "auto").values
    except IgktError:
        return False
    sinogram = sinogram / (np.abs(sinogram).max() or 1)
    rows, columns = sinogram.mean(axis=1), sinogram.mean(axis=0)
    ends_are_empty = max(columns[0], columns[-1]) - columns.min() < 0.3 * np.ptp(columns)
    return bool(ends_are_empty and rows.std() < 0.08 * columns.std())
