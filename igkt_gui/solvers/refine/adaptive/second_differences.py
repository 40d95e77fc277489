"""H = E D, the second differences, taken from the first. HᵀH is exactly (DᵀD)², so the Laplacian preconditions it."""

import math
from itertools import combinations

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.solvers.refine.grid import PLANE, Grid, last_along

_MIXED = math.sqrt(2)  # a mixed difference stands twice in the Hessian


def second_differences(slopes: Array, grid: Grid = PLANE) -> Array:
    """E slopes: the pure ones and then the mixed. A pixel's length is its Hessian's Frobenius (Schatten-2) norm."""
    pairs = list(combinations(range(len(slopes)), 2))
    bends = np.empty((len(slopes) + len(pairs), *slopes.shape[1:]), slopes.dtype)
    flat_slopes, flat_bends, directions = _flat(slopes), _flat(bends), grid.directions(slopes.shape[1:])
    for slope, bend, (shift, scale) in zip(flat_slopes, flat_bends, directions, strict=False):
        np.subtract(slope[shift:], slope[:-shift], out=bend[shift:])
        bend[:shift] = slope[:shift]
        if scale != 1:
            bend *= scale
    for index, (first, second) in enumerate(pairs, len(slopes)):
        slope, (shift, scale) = flat_slopes[first], directions[second]
        np.subtract(slope[shift:], slope[:-shift], out=flat_bends[index, :-shift])
        bends[index][last_along(second)] = 0
        bends[index] *= _MIXED * scale
    return bends


def add_second_transpose(bends: Array, slopes: Array, grid: Grid = PLANE) -> None:
    """Add Eᵀ bends to the slopes, and leave those zero wherever D x always is. Overwrites the bends."""
    flat_slopes, flat_bends, directions = _flat(slopes), _flat(bends), grid.directions(slopes.shape[1:])
    for slope, bend, (shift, scale) in zip(flat_slopes, flat_bends, directions, strict=False):
        if scale != 1:
            bend *= scale
        slope += bend
        slope[:-shift] -= bend[shift:]
    for index, (first, second) in enumerate(combinations(range(len(slopes)), 2), len(slopes)):
        slope, bend, (shift, scale) = flat_slopes[first], flat_bends[index], directions[second]
        bend *= _MIXED * scale
        slope -= bend
        slope[shift:] += bend[:-shift]
    for direction, slope in enumerate(slopes):
        slope[last_along(direction)] = 0


def _flat(field: Array) -> Array:
    return field.reshape(len(field), -1)
