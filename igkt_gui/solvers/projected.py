"""The small problem min ‖B z − β e₁‖, in the singular vectors of B."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from igkt_gui.arrays import Array


@dataclass(frozen=True, eq=False)
class Projected:
    """With B = W Σ Sᵀ: ``sigma`` is Σ, ``y_hat`` is β W[0], and r = α / (σ² + α).

    Powers of r go through logarithms, so no i and no α can overflow.
    """

    sigma: Array
    y_hat: Array
    right: Array
    """S, one column for each σ."""
    floor: float
    """The norm of the part of y that no z can fit."""

    @classmethod
    def of(cls, matrix: Array, beta: float) -> "Projected":
        left, sigma, right = np.linalg.svd(matrix)
        rank = int(np.sum(sigma > 1e-15 * sigma.max(initial=0)))
        data = beta * left[0]
        return cls(sigma[:rank], data[:rank], right[:rank].T, math.hypot(*data[rank:]))

    @property
    def steps(self) -> int:
        return self.right.shape[0]

    @cached_property
    def reach(self) -> float:
        """‖ŷ‖, the norm of the part of y that the basis can fit."""
        return math.hypot(*self.y_hat)

    def filter_factors(self, alpha: float, iterations: int) -> Array:
        """1 − rⁱ: the share of each singular component that the solution keeps."""
        return -np.expm1(iterations * self._log_ratio(alpha))

    def coefficients(self, alpha: float, iterations: int) -> Array:
        """z, for x = V z."""
        return self.right @ self._components(alpha, iterations)

    def solution_norm(self, alpha: float, iterations: int) -> float:
        return float(np.linalg.norm(self._components(alpha, iterations)))

    def damped(self, alpha: float, power: int) -> float:
        """√(Σ r^power ŷ²), which rises with α from 0 to ``reach``."""
        return math.sqrt(np.exp(power * self._log_ratio(alpha)) @ self._y_hat_squared)

    def residual(self, alpha: float, iterations: int) -> float:
        return math.hypot(self.damped(alpha, 2 * iterations), self.floor)

    def _components(self, alpha: float, iterations: int) -> Array:
        return self.filter_factors(alpha, iterations) * self.y_hat / self.sigma

    def _log_ratio(self, alpha: float) -> Array:
        return -np.logaddexp(0, self._log_sigma_squared - math.log(alpha))

    @cached_property
    def _y_hat_squared(self) -> Array:
        return self.y_hat**2

    @cached_property
    def _log_sigma_squared(self) -> Array:
        return 2 * np.log(self.sigma)
