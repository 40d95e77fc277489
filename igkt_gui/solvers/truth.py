"""The error of any solution in a basis, without forming the solution."""

import math

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.solvers.basis import Basis
from igkt_gui.solvers.problem import Problem


class ErrorGauge:
    """With M the frame and d = x† − x₀:  ‖M (V z − d)‖² = zᵀ (VᵀMV) z − 2 zᵀ Vᵀd + ‖d‖²."""

    def __init__(self, problem: Problem, basis: Basis) -> None:
        assert problem.truth is not None
        assert problem.sought is not None
        self._problem = problem
        self._basis = basis
        self._sought = problem.sought.reshape(-1)
        self._truth_norm = norm(problem.truth)
        self._sought_norm = norm(self._sought)
        self._is_cropped = not problem.is_truth_whole
        self._gram = np.zeros((0, 0))
        self._products = np.zeros(0)

    def relative_error(self, coefficients: Array) -> float:
        count = coefficients.size
        while self._products.size < count:
            self._add_vector()
        squared = coefficients @ (self._gram[:count, :count] @ coefficients - 2 * self._products[:count])
        return math.sqrt(max(float(squared) + self._sought_norm**2, 0)) / self._truth_norm

    def _add_vector(self) -> None:
        index = self._products.size
        vector = self._basis[index]
        self._products = np.append(self._products, vector @ self._sought)
        self._gram = np.pad(self._gram, (0, 1))
        if self._is_cropped:
            shape, frame = self._problem.operator.domain_shape, self._problem.frame
            seen = np.zeros(shape, vector.dtype)
            seen[frame] = vector.reshape(shape)[frame]
            self._gram[index] = self._gram[:, index] = self._basis.coordinates(seen.reshape(-1), index + 1)
        else:
            self._gram[index, index] = 1
