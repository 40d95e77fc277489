"""The floating-point type in which values are stored."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.measurement import Measurement

_LEAST_RANGE = 1e-3  # of the offset; single precision leaves about ten thousand levels in it


def lossless_type(values: Array) -> type:
    with np.errstate(all="ignore"):
        for candidate in (np.float32, np.float64):
            if np.array_equal(values.astype(candidate).astype(values.dtype), values, equal_nan=True):
                return candidate
    return values.dtype.type


def viewable_type(output: Measurement, is_exact: bool) -> np.dtype:
    """Image viewers open single precision; double is kept only for what single cannot hold."""
    return np.result_type(*{_viewable_type(piece, is_exact) for piece in output.pieces()})


def _viewable_type(piece: Array, is_exact: bool) -> type:
    if is_exact or piece.dtype.kind in "iu":
        return lossless_type(piece)
    if piece.dtype == np.float32 or not (finite := piece[np.isfinite(piece)]).any():
        return np.float32
    low, high = float(finite.min()), float(finite.max())
    largest = max(-low, high)
    is_drowned = 0 < high - low < _LEAST_RANGE * largest
    return np.float32 if 1e-30 < largest < 1e38 and not is_drowned else np.float64
