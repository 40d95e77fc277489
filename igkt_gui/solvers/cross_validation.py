"""Generalised cross-validation, with the trace estimated from one random probe.

With A the map from y to T x and w a vector of m random signs of norm one, wᵀ (I − A) w estimates
trace(I − A) / m. Solving for w as if it were data gives that product for every α and i at once.
"""

import math
from dataclasses import replace

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.operators.base import Operator
from igkt_gui.solvers.basis import Basis
from igkt_gui.solvers.krylov import Decomposition, GolubKahan
from igkt_gui.solvers.projected import Projected
from igkt_gui.solvers.settings import Settings

_KEPT_BYTES = 32e6
_LEAST_FREEDOM = 0.01  # below it GCV divides one vanishing quantity by another


def random_signs(operator: Operator) -> Array:
    """Seeded white noise of norm one, shaped like the data."""
    return np.random.default_rng(0).choice([-1.0, 1.0], operator.range_shape) / math.sqrt(operator.rows)


class _LeadingVectors(Basis):
    """The first vectors, along which orthogonality is lost soonest, and the newest, for the recurrence."""

    def __init__(self, length: int, dtype: np.dtype) -> None:
        super().__init__(length, dtype)
        self._room = int(_KEPT_BYTES // (length * dtype.itemsize))
        self._newest = np.empty(0)

    def __getitem__(self, index: int) -> Array:
        return self._newest if index == -1 else super().__getitem__(index)

    def next_place(self) -> Array | None:
        return super().next_place() if len(self) < self._room else None

    def append(self, vector: Array) -> None:
        self._newest = vector
        if len(self) < self._room:
            super().append(vector)


class _ForgetfulGolubKahan(GolubKahan):
    basis_type = _LeadingVectors


class TraceProbe:
    """Only the probe's B is wanted. Golub-Kahan can therefore forget its basis; Arnoldi cannot."""

    def __init__(self, like: Decomposition) -> None:
        self.keeps_basis = not isinstance(like, GolubKahan)
        method = type(like) if self.keeps_basis else _ForgetfulGolubKahan
        self.decomposition = method(like.operator, random_signs(like.operator), like.dtype)
        self._projected: dict[int, Projected] = {}

    def reaches(self, steps: int) -> bool:
        return self.decomposition.steps >= steps or self.decomposition.exhausted

    def projected(self, steps: int) -> Projected:
        steps = min(steps, self.decomposition.steps)
        if steps not in self._projected:
            small = Projected.of(self.decomposition.matrix(steps), self.decomposition.beta)
            self._projected[steps] = replace(small, right=np.empty((steps, 0)))  # no solution is ever formed
        return self._projected[steps]


def _freedom(settings: Settings, alpha: float) -> float:
    """trace(I − A) / m."""
    assert settings.probe is not None
    return settings.probe.damped(alpha, settings.iterations) ** 2 + settings.probe.floor**2


def cross_validation_score(small: Projected, settings: Settings, alpha: float) -> float:
    """‖T x − y‖ m / trace(I − A): the root of the GCV function, scaled to compare with δ."""
    return small.residual(alpha, settings.iterations) / max(_freedom(settings, alpha), 1e-100)


def cross_validation_rule(small: Projected, settings: Settings) -> float:
    """The least GCV score. It can have several minima, so a grid comes before the refinement."""
    from scipy.optimize import minimize_scalar

    if not small.sigma.size:
        return math.inf

    def score(log_alpha: float) -> float:
        return cross_validation_score(small, settings, math.exp(log_alpha))

    low, high = 2 * np.log(small.sigma[[-1, 0]]) + math.log(settings.iterations)
    grid = [at for at in np.arange(high + 7, low - 7, -0.4) if _freedom(settings, math.exp(at)) >= _LEAST_FREEDOM]
    if not grid:
        return math.exp(high + 7)
    best = int(np.argmin([score(at) for at in grid]))
    # The search's tolerance is relative, so it works on a shift, which the data's units do not change.
    bounds = grid[min(best + 1, len(grid) - 1)] - grid[best], grid[max(best - 1, 0)] - grid[best]
    shift = minimize_scalar(lambda shift: score(grid[best] + shift), bounds=bounds, method="bounded").x
    return math.exp(grid[best] + shift)
