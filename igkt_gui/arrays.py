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


def median(values: Array) -> float:
    """Of finite values. NumPy's also looks for NaN and selects twice, and so takes several times as long."""
    flat = values.reshape(-1)
    if not flat.size:
        return math.nan
    half = flat.size // 2
    parted = np.partition(flat, half)
    return float(parted[half] if flat.size % 2 else (parted[:half].max() + parted[half]) / 2)


def channels_first(picture: Array) -> Array:
    """(H, W, C) as files and screens hold colour, to (C, H, W) as the operators want it."""
    return np.ascontiguousarray(np.moveaxis(picture, -1, 0)) if picture.ndim == 3 else picture


def channels_last(planes: Array) -> Array:
    return np.ascontiguousarray(np.moveaxis(planes, 0, -1) if planes.ndim == 3 else planes)


def middle_plane(volume: Array) -> Array:
    return volume[len(volume) // 2]


def add_multiple(target: Array, factor: float, vector: Array) -> None:
    """target += factor · vector, in pieces that stay in the cache instead of one large temporary."""
    for start in range(0, target.size, 4 * _CHUNK):
        piece = slice(start, start + 4 * _CHUNK)
        target[piece] += factor * vector[piece]


def working_copy(values: Array, precision: str) -> Array:
    """Single precision where that is asked for and loses nothing that matters; otherwise double."""
    low, high = float(values.min()), float(values.max())  # NaN fails the tests below
    size = max(abs(low), abs(high))
    # Squares of sums must not overflow, and an offset must not drown the detail.
    fits = precision == "single" and 1e-6 < size < 1e8 and high - low > 1e-2 * size
    return np.asarray(values, np.float32 if fits else np.float64)
