"""Small copies of large pictures, so that drawing costs what the screen holds and not what the picture does."""

import math
import weakref

import numpy as np

from igkt_gui.arrays import Array

_LONGEST = 900
_overviews: dict[int, tuple[int, Array]] = {}


def reduced(values: Array, factor: int) -> Array:
    """Means of blocks, as floats in the machine's byte order. A remainder at the far edges is left out."""
    dtype = np.float64 if values.dtype.itemsize == 8 else np.float32
    down, across = (min(factor, side) for side in values.shape[:2])
    if down == across == 1:
        return np.asarray(values, dtype)
    height, width = values.shape[0] // down, values.shape[1] // across
    with np.errstate(invalid="ignore"):
        rows = values[: height * down].reshape(height, down, *values.shape[1:]).sum(axis=1, dtype=dtype)
        total = rows[:, 0 : width * across : across].copy()
        for offset in range(1, across):
            total += rows[:, offset : width * across : across]
    return total / (down * across)


def overview(values: Array) -> tuple[int, Array]:
    """The factor and the copy, kept while the picture lives. The worker asks first, so the window rarely waits."""
    factor = math.ceil(max(values.shape[:2]) / _LONGEST)
    if factor == 1 or values.ndim == 1:
        return 1, values
    if id(values) not in _overviews:
        _overviews[id(values)] = factor, reduced(values, factor)
        weakref.finalize(values, _overviews.pop, id(values), None)
    return _overviews[id(values)]
