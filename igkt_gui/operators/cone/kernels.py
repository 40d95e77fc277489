"""The compiled loops of the cone projector. Importing this imports Numba.

A voxel's shadow is a trapezoid across the detector times a rectangle along it. A whole pillar of voxels shares the
trapezoid, and its overlaps with the rows are differences of a running sum, so z is the innermost loop.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from igkt_gui.arrays import Array

F = TypeVar("F", bound=Callable[..., Any])
Orbit = tuple[float, float, float, float]
"""The source's distance, the axis's column, and the lower edges of the first slice and row above the central ray."""

_TILE = 16  # pillars along the side of a square that stays in the cache


def _compiled(function: F, inline: str = "never") -> F:
    options = {"nogil": True, "fastmath": True, "error_model": "numpy", "inline": inline}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # there is no folder to keep it in
        return cast(F, numba.njit(**options)(function))


def _inlined(function: F) -> F:
    return _compiled(function, "always")


@_inlined
def _shadow(x: float, y: float, cos: float, sin: float, orbit: Orbit) -> tuple[float, float, float, float]:
    """The magnification, and the trapezoid's left end and the widths of the two boxes that make it."""
    distance, axis = orbit[0], orbit[1]
    nearness = 1 / (distance - x * sin + y * cos)
    scale, slope = distance * nearness, (x * cos + y * sin) * nearness
    one, other = scale * abs(cos + slope * sin), scale * abs(sin - slope * cos)
    wide, narrow = max(one, other), max(min(one, other), 1e-3)
    return scale, distance * slope + axis + 0.5 - (wide + narrow) / 2, wide, narrow


@_inlined
def _share(length: float, wide: float, narrow: float) -> float:
    """Of the trapezoid's area, within ``length`` of its left end."""
    length = min(max(length, 0.0), wide + narrow)
    rise, fall = min(length, narrow), max(length - wide, 0.0)
    return (rise * rise - fall * fall + 2 * narrow * (length - rise)) / (2 * narrow * wide)


@_inlined
def _resample(sums: Array, first: float, step: float, edges: Array, below: Array) -> None:
    """A running sum, whose last value is there twice, at evenly spaced places."""
    real = sums.dtype.type
    start, stride, low, high = real(first), real(step), real(0), real(sums.size - 2)
    for at in range(edges.size):
        place = min(max(start + stride * real(np.int32(at)), low), high)
        below[at] = np.int32(place)
        edges[at] = place - real(np.int32(place))
    for at in range(edges.size):  # apart, so that the loop above is vectorised
        index = below[at]
        edges[at] = sums[index] + edges[at] * (sums[index + np.uint32(1)] - sums[index])


@_compiled
def running_sums(values: Array, sums: Array) -> None:
    """From (n, m) to (m, n + 2): zero, the sums along n, and the last again."""
    length, count = values.shape
    for first in range(0, count, _TILE):
        for line in range(first, min(first + _TILE, count)):
            total = 0.0
            sums[line, 0] = 0
            for at in range(length):
                total += values[at, line]
                sums[line, at + 1] = total
            sums[line, length + 1] = total


@_compiled
def project(sums: Array, cosines: Array, sines: Array, orbit: Orbit, views: Array) -> None:
    """Add to (view, column, row) the shadows of the volume whose running sums are (y, x, z + 2)."""
    size, (count, columns, rows) = len(sums), views.shape
    middle = (size - 1) / 2
    pillar, edges = np.empty(sums.shape[2], sums.dtype), np.empty(rows + 1, sums.dtype)
    below = np.empty(edges.size, np.uint32)
    for down in range(size):
        for across in range(size):
            for z in range(pillar.size):
                pillar[z] = sums[down, across, z]
            for view in range(count):
                scale, left, wide, narrow = _shadow(across - middle, middle - down, cosines[view], sines[view], orbit)
                first, stop = max(math.floor(left), 0), min(math.floor(left + wide + narrow) + 1, columns)
                if first >= stop:
                    continue
                _resample(pillar, orbit[3] / scale - orbit[2], 1 / scale, edges, below)
                before = _share(first - left, wide, narrow)
                for column in range(first, stop):
                    after = _share(column + 1 - left, wide, narrow)
                    weight, before = sums.dtype.type((after - before) * scale * scale), after
                    for row in range(rows):
                        views[view, column, row] += weight * (edges[row + 1] - edges[row])


@_compiled
def back_project(sums: Array, cosines: Array, sines: Array, orbit: Orbit, top: int, volume: Array) -> None:
    """Add to (y, x, z), which begins at y = ``top``, the views whose sums are (view, column, row + 2)."""
    (count, columns, length), (height, size, depth) = sums.shape, volume.shape
    middle = (size - 1) / 2
    blend, edges = np.empty(length, sums.dtype), np.empty(depth + 1, sums.dtype)
    below = np.empty(edges.size, np.uint32)
    for tile in range(0, size, _TILE):
        for view in range(count):
            for down in range(height):
                y = middle - top - down
                for across in range(tile, min(tile + _TILE, size)):
                    scale, left, wide, narrow = _shadow(across - middle, y, cosines[view], sines[view], orbit)
                    first, stop = max(math.floor(left), 0), min(math.floor(left + wide + narrow) + 1, columns)
                    if first >= stop:
                        continue
                    for row in range(length):
                        blend[row] = 0
                    before = _share(first - left, wide, narrow)
                    for column in range(first, stop):
                        after = _share(column + 1 - left, wide, narrow)
                        weight, before = sums.dtype.type((after - before) * scale), after
                        for row in range(length):
                            blend[row] += weight * sums[view, column, row]
                    _resample(blend, orbit[2] * scale - orbit[3], scale, edges, below)
                    for z in range(depth):
                        volume[down, across, z] += edges[z + 1] - edges[z]
