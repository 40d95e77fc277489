"""The problem in units where T's columns and the data are of size one, so that single precision holds it."""

import math
from typing import Any

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.solvers.records import Solution
from igkt_gui.solvers.refine.grid import Grid
from igkt_gui.solvers.refine.stand_in import scene_start

_THINNEST = 8  # voxels, from which a scene can still be judged along that axis


class ScaledProblem:
    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self.dtype = solution.basis.dtype
        problem = solution.problem
        self._operator = problem.operator
        self.shape = self._operator.domain_shape
        self.grid = Grid.of(problem.voxel)
        self.spans = self._judged_spans()
        """The frame along each spatial axis, thickened where that of a volume is thin."""
        probe = np.random.default_rng(0).standard_normal(self.shape, np.float32).astype(self.dtype, copy=False)
        if self.grid.is_volume:  # most of its domain may be barely seen
            inside, probe = probe[self.spans], np.zeros_like(probe)
            probe[self.spans] = inside
        self.applications = 1
        self.gain = norm(self._operator.forward(probe).astype(np.float64)) / norm(probe) or 1.0
        """An estimate of the root mean square length of T's columns."""
        self.data_unit = problem.data_norm / math.sqrt(problem.data.size)
        self.unit = self.data_unit / self.gain
        # Clean data still differ from the model, by about a thousandth of their contrast.
        least = max(1e-3 * float(problem.data.std()) / self.data_unit, 1e-6)
        self.noise = max(problem.misfit.level(solution.settings.delta) / problem.data_norm, least)
        """Per datum."""

    def forward(self, x: Array) -> Array:
        self.applications += 1
        y = self._operator.forward(x)
        y *= 1 / self.gain
        return y

    def transpose(self, y: Array) -> Array:
        self.applications += 1
        x = np.ascontiguousarray(self._operator.transpose(y))
        x *= 1 / self.gain
        return x

    def start(self) -> tuple[Array, Array]:
        """The iGKT solution over the whole domain, and its T x − y, in which any stand-in stays as a fixed part."""
        problem = self.solution.problem
        x = self.solution.basis.combine(self.solution.coefficients / self.unit).reshape(self.shape)
        misfit = self.forward(x)
        misfit -= problem.unexplained / self.data_unit
        start = scene_start(problem)
        if start is not None:
            x += start / self.unit
        return x, misfit

    def data(self) -> Array:
        return (self.solution.problem.data / self.data_unit).astype(self.dtype, copy=False)

    def framed(self, values: Array) -> Array:
        """The part of x, or of one of its channels, that lies inside the frame."""
        window: tuple[Any, ...] = (..., *self.spans)
        return np.ascontiguousarray(values[window])

    def clipped(self, x: Array) -> Array:
        """x ≥ 0. A volume's surroundings are not shown, and clipping them would only spoil its residual."""
        if not self.grid.is_volume:
            return np.maximum(x, 0)
        x = x.copy()
        x[self.spans] = np.maximum(x[self.spans], 0)
        return x

    def picture(self, x: Array) -> Array:
        """Inside the frame, in the data's units."""
        return np.multiply(x[self.solution.problem.frame], self.unit, dtype=np.float64)

    def _judged_spans(self) -> tuple[slice, ...]:
        frame, sides = self.solution.problem.frame, self.grid.sides(self.shape)
        given = [span for span in (frame[-len(sides) :] if isinstance(frame, tuple) else (frame,)) if span is not ...]
        spans = [slice(None)] * (len(sides) - len(given)) + given
        return tuple(map(_thickened, spans, sides) if self.grid.is_volume else spans)


def _thickened(span: slice, side: int) -> slice:
    start, stop, _ = span.indices(side)
    length = min(max(stop - start, _THINNEST), side)
    start = min(max((start + stop - length) // 2, 0), side - length)
    return slice(start, start + length)
