"""The paper's diagnostic curves. All but the assumption gap come from the small problem alone."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import NoRootError
from igkt_gui.solvers.basis import Basis
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.projected import Projected
from igkt_gui.solvers.rules import RULES
from igkt_gui.solvers.settings import Settings
from igkt_gui.solvers.truth import ErrorGauge


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """At one ℓ. Errors are NaN where the truth is unknown, and α where the rule has no root."""

    method: str
    small: Projected
    settings: Settings
    alpha: float
    alphas: Array
    left_side: Array
    right_side: Array
    residuals: Array
    norms: Array
    errors: Array
    iterations: Array
    alpha_by_iterations: Array
    error_by_iterations: Array


@dataclass(frozen=True, eq=False)
class GapCurve:
    method: str
    steps: Array
    gap: Array


def diagnose(method: str, small: Projected, settings: Settings, gauge: ErrorGauge | None) -> Diagnostics:
    rule = RULES[settings.rule]

    def choose(iterations: int) -> float:
        try:
            return rule.choose(small, replace(settings, iterations=iterations))
        except NoRootError:
            return math.nan

    def error(alpha: float, iterations: int) -> float:
        return gauge.relative_error(small.coefficients(alpha, iterations)) if gauge and alpha > 0 else math.nan

    i, alpha = settings.iterations, choose(settings.iterations)
    # From where even the smallest σ passes whole, to where the largest is almost shut out.
    ends = [1e-3 * i * small.sigma[-1] ** 2, 1e2 * i * small.sigma[0] ** 2]
    ends[0] = max(ends[0], 1e-14 * ends[1])
    if 0 < alpha < math.inf and settings.rule != "fixed":
        ends = [min(ends[0], alpha / 10), max(ends[1], alpha * 10)]
    alphas = np.geomspace(ends[0], ends[1], 160)
    sides = np.array([rule.sides(small, settings, each) for each in alphas])
    counts = np.unique(np.rint(np.geomspace(1, max(10_000, i), 30)).astype(int))
    chosen = np.array([choose(int(count)) for count in counts])
    return Diagnostics(
        method,
        small,
        settings,
        alpha,
        alphas,
        sides[:, 0] ** 2,
        sides[:, 1] ** 2,
        np.array([small.residual(each, i) for each in alphas]),
        np.array([small.solution_norm(each, i) for each in alphas]),
        np.array([error(each, i) for each in alphas]),
        counts,
        chosen,
        np.array([error(each, int(count)) for each, count in zip(chosen, counts, strict=True)]),
    )


class AssumptionGap:
    """‖(Rℓ T − T⁽ˡ⁾) x†‖ / ‖Rℓ T x†‖, where Rℓ projects onto the range of T⁽ˡ⁾ = T V Vᵀ.

    In the orthonormal basis T V S Σ⁻¹ of that range, Rℓ T x† is Σ⁻¹ Sᵀ Vᵀ TᵀT x† and T⁽ˡ⁾ x† is
    Σ Sᵀ Vᵀ x†. So two products with T serve every ℓ, and U is not needed.
    """

    def __init__(self, problem: Problem, basis: Basis) -> None:
        assert problem.sought is not None
        normal = problem.operator.transpose(problem.operator.forward(problem.sought))
        self._vectors = np.stack([problem.sought.reshape(-1), normal.reshape(-1)])
        self._basis = basis
        self._products: list[Array] = []

    def curve(self, method: str, projected: Callable[[int], Projected], steps: list[int]) -> GapCurve:
        while len(self._products) < max(steps):
            self._products.append(self._vectors @ self._basis[len(self._products)])
        products, gaps = np.array(self._products), []
        for count in steps:
            small = projected(count)
            plain, normal = (small.right.T @ products[:count]).T
            seen = normal / small.sigma
            gaps.append(math.hypot(*(seen - small.sigma * plain)) / (math.hypot(*seen) or math.nan))
        return GapCurve(method, np.array(steps), np.array(gaps))
