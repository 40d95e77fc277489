"""Conjugate gradients for ½‖T x − y‖² + ½ λ Σ |x̂|² / S, with S the scene's power over the noise's."""

import math
from copy import copy

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.solvers.refine.adaptive.spectral.scene import SceneSpectrum
from igkt_gui.solvers.refine.scaled import ScaledProblem

_STIFFEST = 1e4  # times the most that T passes, which already removes a frequency
_DAMPING = 0.1  # or early rounds mend the border's misfit with strong waves that T barely sees
_MEAN = 1e-6  # all but free; it stands in where T passes no mean
_TOLERANCE, _CALM_ROUNDS = 0.005, 3  # on a round's step inside the frame, as a share of the noise


class Descent:
    """The unknown is the components' spectrum on the torus, where the prior and the preconditioner are diagonal."""

    _direction: Array
    _energy: float
    _calm: int

    def __init__(
        self, problem: ScaledProblem, scene: SceneSpectrum, x: Array, misfit: Array, factors: Array | None
    ) -> None:
        self._problem, self._scene, self._factors = problem, scene, factors
        self._restart(1.0)
        # Filtered, or the first rounds would be spent on the roughness that the prior all but forbids.
        self._spectrum = self._transformed(scene.torus.joined(x)) * (scene.passed / (scene.passed + self._stiffness))
        self.x = self._restored(self._spectrum)
        self.misfit = misfit + problem.forward(self.x - x)

    @property
    def converged(self) -> bool:
        return self._calm >= _CALM_ROUNDS

    def times(self, factor: float) -> "Descent":
        """A warm start at a multiple of the weight, which leaves this one as it is."""
        other = copy(self)
        other._spectrum, other.x, other.misfit = self._spectrum.copy(), self.x.copy(), self.misfit.copy()
        other._restart(factor * self.weight)
        return other

    def advance(self) -> None:
        """One product each with T and Tᵀ, and one pair of FFTs."""
        inner = self._scene.torus.inner
        gradient = self._transformed(self._problem.transpose(self._weighted(self.misfit)))
        gradient += self._stiffness * self._spectrum
        direction = self._inverse * gradient
        energy = inner(gradient, direction)
        if self._energy > 0:
            direction += energy / self._energy * self._direction
        self._direction, self._energy = direction, energy
        step = self._restored(direction)
        image = self._problem.forward(step)
        curvature = float(np.vdot(image, self._weighted(image))) + inner(direction, self._stiffness * direction)
        length = inner(gradient, direction) / curvature if curvature > 0 else 0.0
        self._spectrum -= length * direction
        self.x -= length * step
        self.misfit -= length * image
        seen = self._problem.framed(step)
        is_calm = abs(length) * norm(seen) <= _TOLERANCE * self._scene.noise * math.sqrt(seen.size)
        self._calm = self._calm + 1 if is_calm else 0

    def _restart(self, weight: float) -> None:
        passed, self.weight = self._scene.passed, weight
        stiffness = np.stack([1 / power.values for power in self._scene.powers])
        self._stiffness = weight * np.minimum(stiffness, _STIFFEST * passed.max()).astype(passed.dtype)
        self._stiffness.reshape(len(stiffness), -1)[:, 0] = _MEAN
        self._inverse = 1 / (np.maximum(passed, _DAMPING * passed.max()) + self._stiffness)
        self._direction, self._energy, self._calm = np.empty(0), 0.0, 0

    def _weighted(self, misfit: Array) -> Array:
        return misfit if self._factors is None else self._factors * misfit

    def _transformed(self, x: Array) -> Array:
        return self._scene.torus.transformed(self._scene.components.of(x))

    def _restored(self, spectrum: Array) -> Array:
        torus = self._scene.torus
        return self._scene.components.channels(torus.cropped(torus.restored(spectrum)))
