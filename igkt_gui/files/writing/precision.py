"""The floating-point type in which values are stored."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.measurement import Measurement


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
    largest = 0 if piece.dtype == np.float32 else float(np.abs(piece[np.isfinite(piece)]).max(initial=0))
    return np.float32 if largest == 0 or 1e-30 < largest < 1e38 else np.float64
