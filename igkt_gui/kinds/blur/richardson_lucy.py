"""Richardson-Lucy: x ← x · Tᵀ(y / T x) / Tᵀ1, under the same boundary as iGKT."""

import time
from collections.abc import Iterator

import numpy as np

from igkt_gui.arrays import norm
from igkt_gui.solvers.estimate import Estimate
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.records import Progress

MOST_AUTOMATIC_ROUNDS = 300
_STALLED = 1e-3  # of the residual, in a round


class RichardsonLucy:
    """More rounds continue from where it stands; fewer start again."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        # The method needs positive data. A blur keeps a constant, so one can be added and taken off.
        self._offset = -min(float(problem.data.min()), 0)
        self._scale = float(problem.data.max()) + self._offset or 1.0
        self._y = ((problem.data + self._offset) / self._scale).astype(np.float32)
        seen = problem.operator.transpose(np.ones_like(self._y))
        # A pixel that barely touches the frame would be scaled by a ratio of rounding errors.
        self._is_seen = seen > 1e-3
        self._gain = np.where(self._is_seen, 1 / np.maximum(seen, 1e-3), 0).astype(np.float32)
        self._restart()

    def run(self, rounds: int | None, delta: float, watch: bool) -> Iterator[Progress | Estimate]:
        """Left open, the rounds end when the residual reaches δ or stops falling."""
        if (self._last_round(rounds, delta) or np.inf) < len(self._residuals) - 1:
            self._restart()
        while self._last_round(rounds, delta) is None:
            done = len(self._residuals) - 1
            yield Progress("Richardson-Lucy", done, rounds or 0)
            if watch and done % 10 == 1:
                yield self._estimate(None)
            self._round()
        yield self._estimate("reached" if rounds else "converged")

    def _restart(self) -> None:
        self._x = np.full(self._problem.operator.domain_shape, self._y.mean(), np.float32)
        self._blurred = self._problem.operator.forward(self._x)
        self._residuals, self._seconds = [self._scale * norm(self._blurred - self._y)], 0.0

    def _last_round(self, rounds: int | None, delta: float) -> int | None:
        residuals = self._residuals
        if rounds:
            return rounds if rounds < len(residuals) else None
        ends = (
            k
            for k in range(1, len(residuals))
            if residuals[k] <= delta or residuals[k] > (1 - _STALLED) * residuals[k - 1] or k == MOST_AUTOMATIC_ROUNDS
        )
        return next(ends, None)

    def _round(self) -> None:
        began, operator = time.perf_counter(), self._problem.operator
        correction = operator.transpose(self._y / np.maximum(self._blurred, 1e-6))
        np.multiply(self._x, np.maximum(correction * self._gain, 0), out=self._x, where=self._is_seen)
        self._blurred = operator.forward(self._x)
        self._residuals.append(self._scale * norm(self._blurred - self._y))
        self._seconds += time.perf_counter() - began

    def _estimate(self, ending: str | None) -> Estimate:
        rounds = len(self._residuals) - 1
        picture = self._x[self._problem.frame].astype(np.float64) * self._scale - self._offset
        rest = self._scale * (self._y - self._blurred) if ending else None
        return Estimate(picture, rounds, rounds, self._residuals[-1], 2 * rounds, self._seconds, ending, rest)
