"""The size and the error of any solution in a basis, without forming the solution."""

import math

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.operators.base import Operator
from igkt_gui.solvers.basis import Basis
from igkt_gui.solvers.problem import Problem


class FrameGram:
    """G = (F M V)ᵀ (F M V), with F the frame and M any preconditioner. It grows as it is asked for."""

    def __init__(self, problem: Problem, basis: Basis, lift: Operator | None) -> None:
        self.problem, self.basis, self.lift = problem, basis, lift
        self._gram = np.zeros((0, 0))

    def squared_length(self, coefficients: Array) -> float:
        count = coefficients.size
        while len(self._gram) < count:
            self._add_vector()
        return float(coefficients @ self._gram[:count, :count] @ coefficients)

    def _add_vector(self) -> None:
        index, lift, frame = len(self._gram), self.lift, self.problem.frame
        vector = self.basis[index]
        change = lift.forward(vector.reshape(lift.domain_shape)) if lift else vector
        change = change.reshape(self.problem.operator.domain_shape)
        gram = np.pad(self._gram, (0, 1))
        if lift or change[frame].size < change.size:
            seen = np.zeros_like(change)
            seen[frame] = change[frame]
            back = lift.transpose(seen) if lift else seen
            gram[index] = gram[:, index] = self.basis.coordinates(back.reshape(-1), index + 1)
        else:
            gram[index, index] = 1
        self._gram = gram


class ErrorGauge:
    """With d = x† − x₀ inside the frame:  ‖F M V z − d‖² = zᵀ G z − 2 zᵀ (M V)ᵀ d + ‖d‖²."""

    def __init__(self, gram: FrameGram) -> None:
        problem, lift = gram.problem, gram.lift
        assert problem.truth is not None
        assert problem.sought is not None
        self._basis = gram.basis
        self._sought = (lift.transpose(problem.sought) if lift else problem.sought).reshape(-1)
        self._truth_norm = norm(problem.truth)
        self._sought_norm = norm(problem.sought)
        self._gram = gram
        self._products = np.zeros(0)

    def relative_error(self, coefficients: Array) -> float:
        count = coefficients.size
        while self._products.size < count:
            self._products = np.append(self._products, self._basis[self._products.size] @ self._sought)
        squared = self._gram.squared_length(coefficients) - 2 * float(coefficients @ self._products[:count])
        return math.sqrt(max(squared + self._sought_norm**2, 0)) / self._truth_norm
