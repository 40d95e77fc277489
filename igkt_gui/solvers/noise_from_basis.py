"""Estimating δ for an operator of which nothing is known but its products."""

import math

import numpy as np

from igkt_gui.solvers.cross_validation import random_signs
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.projected import Projected
from igkt_gui.solvers.solver import Solver

_MOST_STEPS = 200
_STRIDE = 10
_QUIET_SHARE = 0.1
_ITERATIONS = 10  # a sharp filter, which leaves little signal in the residual


def estimate_noise(solver: Solver) -> float:
    """Compare the residual with that of pure noise of norm one, solved alike.

    As α falls the signal leaves the residual, and the ratio of the two falls to δ.
    """
    operator = solver.problem.operator
    probe = Solver(Problem(operator, random_signs(operator)), solver.method, "double")
    estimate = math.inf
    for steps in range(_STRIDE, _MOST_STEPS + 1, _STRIDE):
        previous, estimate = estimate, _least_ratio(_after(solver, steps), _after(probe, steps))
        if estimate >= 0.98 * previous:
            break
    return min(estimate, previous)


def _after(solver: Solver, steps: int) -> Projected:
    while solver.decomposition.steps < steps and not solver.decomposition.exhausted:
        solver.extend()
    return solver.projected(min(steps, solver.decomposition.steps))


def _least_ratio(data: Projected, noise: Projected) -> float:
    ratios = [data.residual(math.inf, 1)]
    for alpha in data.sigma.max(initial=1e-100) ** 2 * np.logspace(2, -26, 113):
        left = noise.residual(alpha, _ITERATIONS)
        if left**2 < _QUIET_SHARE:  # too few components left to average over
            break
        ratios.append(data.residual(alpha, _ITERATIONS) / left)
    return min(ratios)
