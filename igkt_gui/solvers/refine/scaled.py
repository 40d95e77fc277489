"""The problem in units where T's columns and the data are of size one, so that single precision holds it."""

import math

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.solvers.records import Solution
from igkt_gui.solvers.refine.differences import grid_of
from igkt_gui.solvers.refine.stand_in import scene_start


class ScaledProblem:
    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self.dtype = solution.basis.dtype
        problem = solution.problem
        self._operator = problem.operator
        self.shape = self._operator.domain_shape
        probe = np.random.default_rng(0).standard_normal(self.shape, np.float32).astype(self.dtype, copy=False)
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
        frame = self.solution.problem.frame
        spans = frame[-len(grid_of(self.shape)) :] if isinstance(frame, tuple) else (frame,)
        return np.ascontiguousarray(values[(..., *(span for span in spans if span is not ...))])

    def picture(self, x: Array) -> Array:
        """Inside the frame, in the data's units."""
        return np.multiply(x[self.solution.problem.frame], self.unit, dtype=np.float64)
