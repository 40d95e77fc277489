"""The array type and the arithmetic that every layer shares."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Shape = tuple[int, ...]

_CHUNK = 1 << 16


def norm(values: Array) -> float:
    """The Euclidean norm, summed in pieces so that long single-precision arrays keep their digits."""
    flat = values.reshape(-1)
    pieces = (flat[start : start + _CHUNK] for start in range(0, flat.size, _CHUNK))
    return math.sqrt(sum(float(piece @ piece) for piece in pieces))


def channels_first(picture: Array) -> Array:
    """(H, W, C) as files and screens hold colour, to (C, H, W) as the operators want it."""
    return np.ascontiguousarray(np.moveaxis(picture, -1, 0)) if picture.ndim == 3 else picture


def channels_last(planes: Array) -> Array:
    return np.ascontiguousarray(np.moveaxis(planes, 0, -1) if planes.ndim == 3 else planes)
