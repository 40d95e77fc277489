"""A periodic grid that holds the domain and a free margin, so that a stationary prior ties no edge to another."""

import math
from typing import Any

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.operators.threads import fft_workers
from igkt_gui.solvers.refine.differences import frequencies
from igkt_gui.solvers.refine.grid import PLANE, Grid

_MARGIN, _VOLUME_MARGIN = 48, 12


class Torus:
    def __init__(self, shape: Shape, grid: Grid = PLANE) -> None:
        from scipy import fft

        self._grid, self._inner_sides = grid, grid.sides(shape)
        margins = (min(_VOLUME_MARGIN, side) if grid.is_volume else _MARGIN for side in self._inner_sides)
        self.sides = tuple(fft.next_fast_len(sum(pair), True) for pair in zip(self._inner_sides, margins, strict=True))
        self._axes = grid.axes(shape)
        self._workers = fft_workers(math.prod(shape))

    def transformed(self, values: Array) -> Array:
        """The half spectrum, with zeros wherever the values do not reach."""
        from scipy import fft

        return fft.rfftn(values, self.sides, self._axes, workers=self._workers)

    def restored(self, spectrum: Array) -> Array:
        from scipy import fft

        return fft.irfftn(spectrum, self.sides, self._axes, workers=self._workers)

    def cropped(self, values: Array) -> Array:
        window: tuple[Any, ...] = (..., *map(slice, self._inner_sides))
        return np.ascontiguousarray(values[window])

    def joined(self, x: Array) -> Array:
        """With the margin filled by a blend from each edge to the opposite one."""
        for axis, side in zip(self._axes, self.sides, strict=True):
            blend = np.linspace(0, 1, side - x.shape[axis] + 2, dtype=x.dtype)[1:-1].reshape(-1, *[1] * (-1 - axis))
            x = np.concatenate([x, (1 - blend) * x.take([-1], axis) + blend * x.take([0], axis)], axis)
        return x

    def radii(self) -> Array:
        """Of the half spectrum's frequencies, in cycles per finest spacing."""
        return np.sqrt(sum((scale * line) ** 2 for line, scale in frequencies(self.sides, self._grid)))

    def inner(self, first: Array, second: Array) -> float:
        """The inner product of the two pictures whose half spectra these are."""
        unpaired = [0] if self.sides[-1] % 2 else [0, -1]
        total = 2 * np.vdot(first, second) - np.vdot(first[..., unpaired], second[..., unpaired])
        return float(total.real) / math.prod(self.sides)
