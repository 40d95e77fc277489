"""Scaled gradient steps with momentum for ½‖T x − y‖² + λ Σ w φ(|D x|) under x ≥ 0.

Each value moves in proportion to itself, as in Richardson-Lucy. That empties the dark, and so fills in frequencies
that T misses, in far fewer rounds than a split for x ≥ 0 takes.
"""

from copy import copy

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.solvers.refine.adaptive.photons import NoiseLaw
from igkt_gui.solvers.refine.differences import add_transpose, differences, lengths
from igkt_gui.solvers.refine.scaled import ScaledProblem

_LIFT, _SEED = 0.1, 1e-3  # of the mean: on the start and on each step's scale, or a zero could never grow
_KNEE = 0.3  # of the mean slope
_YIELDING = 0.3
_BARELY_SEEN = 1e-3  # of the largest curvature
_REWEIGHING = 12  # rounds
_TOLERANCE, _CALM_ROUNDS = 1e-4, 5


class Multiplicative:
    """No array is changed in place once it is kept, so a copy shares them all."""

    _before: tuple[Array, Array]
    _factors: Array | float
    _rounds: int
    _calm: int

    def __init__(self, problem: ScaledProblem, x: Array, misfit: Array, weight: float, law: NoiseLaw | None) -> None:
        self._problem, self._law, self.weight = problem, law, weight
        positive = np.maximum(x, 0)
        self._level = max(float(problem.framed(positive).mean()), 1e-3 * problem.noise)
        self.x = positive + _LIFT * self._level
        self.misfit = misfit + problem.forward(self.x - x)
        self._restart()

    @property
    def converged(self) -> bool:
        return self._calm >= _CALM_ROUNDS

    def times(self, factor: float) -> "Multiplicative":
        """A warm start at a multiple of the weight, which leaves this one as it is."""
        other = copy(self)
        other.weight = factor * self.weight
        other._restart()
        return other

    def advance(self) -> None:
        """One product each with T and Tᵀ, and one more with Tᵀ at each reweighing."""
        if self._rounds % _REWEIGHING == 0:
            self._reweigh()
        momentum = self._rounds / (self._rounds + 3)
        now = self.x, self.misfit
        x, misfit = (each + momentum * (each - old) for each, old in zip(now, self._before, strict=True))
        step, scales = self._step(x, misfit)
        image = self._problem.forward(step)
        # The scales bound the curvature only where T has no signs. Elsewhere the step may have to be shorter.
        allowed, met = float(np.vdot(step, step / scales)), float(np.vdot(image, self._factors * image))
        length = allowed / met if met > allowed else 1.0
        self._before, self.x, self.misfit = now, x + length * step, misfit + length * image
        self._calm = self._calm + 1 if norm(self.x - now[0]) <= _TOLERANCE * norm(self.x) else 0
        self._rounds += 1

    def _restart(self) -> None:
        self._before, self.origin = (self.x, self.misfit), self.x
        self._rounds = self._calm = 0

    def _reweigh(self) -> None:
        problem, grid = self._problem, self._problem.grid
        fitted, self.origin = problem.data() + self.misfit, self.x
        self._factors = self._law.inverse_variances(fitted) if self._law else 1.0
        curvature = np.abs(problem.transpose(self._factors * np.maximum(np.abs(fitted), problem.noise)))
        self._curvature = curvature + _BARELY_SEEN * curvature.max()
        slopes = lengths(differences(self.x, grid), grid)
        mean = max(float(problem.framed(slopes).mean()), 0.01 * problem.noise)
        self._knee, self._weights = _KNEE * mean, self.weight * (1 + _YIELDING) / (1 + _YIELDING / mean * slopes)

    def _step(self, x: Array, misfit: Array) -> tuple[Array, Array]:
        """To the nearest x ≥ 0 along the scaled gradient, with the scales."""
        grid = self._problem.grid
        field = differences(x, grid)
        stiffness = self._weights / np.maximum(lengths(field, grid), self._knee)
        field *= stiffness
        gradient = self._problem.transpose(self._factors * misfit)
        add_transpose(field, gradient, grid)
        stiffness *= 4 * sum(scale**2 for scale in grid.scales)  # the largest eigenvalue of DᵀD
        scales = 1 / (self._curvature / (np.maximum(x, 0) + _SEED * self._level) + stiffness)
        gradient *= scales
        return -np.minimum(gradient, x, out=gradient), scales
