"""The automatic weights, in the units of a ScaledProblem. The constants are fitted; see docs/refinement.md."""

import math

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.solvers.refine.differences import differences, lengths
from igkt_gui.solvers.refine.scaled import ScaledProblem
from igkt_gui.solvers.refine.terms import Tuning

_FLAT_WEIGHT = 0.5
_TEXTURE_WEIGHT = 1.2
_KNEE_FROM = 0.55  # texture
_KNEE_GROWTH = 30.0
_MOST_KNEE = 5.0
_COUPLING = 0.3
_STEPS = 4
_TRUST_IN_NOISE = (0.5, 4.0)  # the range in which the misfit may stand for it


def pilot_tuning(problem: ScaledProblem, x: Array) -> Tuning:
    """Plain total variation at a weight from δ alone."""
    weight = _FLAT_WEIGHT * problem.noise
    return Tuning(weight, weight / _typical(_slopes(problem, x), problem))


def pilot_error(problem: ScaledProblem, misfit: Array) -> float:
    """Per datum. A pilot's misfit holds the error of the model as well as the noise."""
    low, high = _TRUST_IN_NOISE
    return min(max(norm(misfit) / math.sqrt(misfit.size), low * problem.noise), high * problem.noise)


def variation_tuning(problem: ScaledProblem, x: Array, misfit: Array) -> Tuning:
    """From the pilot's result."""
    error = pilot_error(problem, misfit)
    slopes = _slopes(problem, x)
    slope = _typical(slopes, problem)
    # Near 0 for flat regions between edges, and towards 1 for shading or grain, which would turn into stairs.
    texture = min(float(np.median(slopes)) / slope, 1.0)
    weight = error * (_FLAT_WEIGHT + _TEXTURE_WEIGHT * texture)
    knee = min(max(_KNEE_GROWTH * (texture - _KNEE_FROM), 0.0), _MOST_KNEE)
    return Tuning(weight, _COUPLING * weight / slope, knee * slope, _STEPS)


def quadratic_tuning(problem: ScaledProblem, x: Array) -> Tuning:
    """α / i, the σ² at which the solution's own filter turns, but no less than the noise calls for."""
    solution = problem.solution
    least = 0.25 * problem.noise / _typical(_slopes(problem, x), problem)
    own = min(solution.alpha / solution.settings.iterations, solution.largest_sigma**2) / problem.gain**2
    weight = least if solution.law else max(own, least)  # a preconditioned α is in other units
    return Tuning(weight, 2 * weight)


def _slopes(problem: ScaledProblem, x: Array) -> Array:
    """Inside the frame, because the margins are barely seen."""
    return lengths(differences(problem.framed(x), problem.grid), problem.grid)


def _typical(slopes: Array, problem: ScaledProblem) -> float:
    """The mean, kept above zero for a flat picture."""
    return max(float(slopes.mean(dtype=np.float64)), 0.01 * problem.noise)
