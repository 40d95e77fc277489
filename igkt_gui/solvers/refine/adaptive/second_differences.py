"""H = E D, the second differences, taken from the first. HᵀH is exactly (DᵀD)², so the Laplacian preconditions it."""

import math
from itertools import combinations
from typing import Any

import numpy as np

from igkt_gui.arrays import Array

_MIXED = math.sqrt(2)  # a mixed difference stands twice in the Hessian


def second_differences(slopes: Array) -> Array:
    """E slopes: the pure ones and then the mixed. A pixel's length is its Hessian's Frobenius (Schatten-2) norm."""
    pairs = list(combinations(range(len(slopes)), 2))
    bends = np.empty((len(slopes) + len(pairs), *slopes.shape[1:]), slopes.dtype)
    flat_slopes, flat_bends, shifts = _flat(slopes), _flat(bends), _shifts(slopes)
    for slope, bend, shift in zip(flat_slopes, flat_bends, shifts, strict=False):
        np.subtract(slope[shift:], slope[:-shift], out=bend[shift:])
        bend[:shift] = slope[:shift]
    for index, (first, second) in enumerate(pairs, len(slopes)):
        slope, shift = flat_slopes[first], shifts[second]
        np.subtract(slope[shift:], slope[:-shift], out=flat_bends[index, :-shift])
        bends[index][_last_along(second)] = 0
        bends[index] *= _MIXED
    return bends


def add_second_transpose(bends: Array, slopes: Array) -> None:
    """Add Eᵀ bends to the slopes, and leave those zero wherever D x always is. Overwrites the bends."""
    flat_slopes, flat_bends, shifts = _flat(slopes), _flat(bends), _shifts(slopes)
    for slope, bend, shift in zip(flat_slopes, flat_bends, shifts, strict=False):
        slope += bend
        slope[:-shift] -= bend[shift:]
    for index, (first, second) in enumerate(combinations(range(len(slopes)), 2), len(slopes)):
        slope, bend, shift = flat_slopes[first], flat_bends[index], shifts[second]
        bend *= _MIXED
        slope -= bend
        slope[shift:] += bend[:-shift]
    for direction, slope in enumerate(slopes):
        slope[_last_along(direction)] = 0


def _flat(field: Array) -> Array:
    return field.reshape(len(field), -1)


def _shifts(slopes: Array) -> list[int]:
    """From a value to its neighbour in the flat array, for each direction."""
    return [math.prod(slopes.shape[slopes.ndim - direction :]) for direction in range(len(slopes))]


def _last_along(direction: int) -> tuple[Any, ...]:
    return (..., -1, *[slice(None)] * direction)
