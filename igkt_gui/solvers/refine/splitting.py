"""ADMM for ½‖T x − y‖² plus some terms, with one preconditioned step for each x-update."""

from collections.abc import Sequence

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.solvers.refine.circulant import Circulant
from igkt_gui.solvers.refine.scaled import ScaledProblem
from igkt_gui.solvers.refine.terms import Term, Tuning

_TOLERANCE = 1e-4  # on a round's step, as a share of x's variation about its mean
_CALM_ROUNDS = 4  # in a row, because x may rest while the multipliers still move


class Splitting:
    def __init__(
        self,
        problem: ScaledProblem,
        circulant: Circulant,
        x: Array,
        misfit: Array,
        terms: Sequence[Term],
        tuning: Tuning,
    ) -> None:
        self._problem, self._circulant, self._terms = problem, circulant, terms
        self.x = x
        self.misfit = misfit
        """T x − y, carried along so that a round needs T only once."""
        self.tuning = tuning
        self._inverse = 1 / sum((term.symbol(circulant.laplacian, tuning) for term in terms), circulant.symbol)
        # The second part is rounding, for a flat picture.
        self._small_step = max(_TOLERANCE * norm(x - x.mean()), float(np.finfo(x.dtype).eps) * norm(x))
        self._calm = 0

    @property
    def converged(self) -> bool:
        return self._calm >= _CALM_ROUNDS

    def retuned(self, tuning: Tuning) -> "Splitting":
        """A warm start under another tuning, which leaves this one as it is."""
        terms = [term.retuned(self.tuning, tuning) for term in self._terms]
        return Splitting(self._problem, self._circulant, self.x.copy(), self.misfit.copy(), terms, tuning)

    def advance(self) -> None:
        """One round: one product each with T and Tᵀ, and one pair of FFTs."""
        gradient = self._problem.transpose(self.misfit)
        for term in self._terms:
            term.add_gradient(self.x, gradient, self.tuning)
        direction = self._circulant.apply(self._inverse, gradient)
        image = self._problem.forward(direction)
        # The exact line search keeps the step safe where T is far from circulant.
        curvature = norm(image) ** 2 + sum(term.curvature(direction, self.tuning) for term in self._terms)
        length = float(np.vdot(gradient, direction)) / curvature if curvature else 0.0
        direction *= length
        image *= length
        self.x -= direction
        self.misfit -= image
        self._calm = self._calm + 1 if norm(direction) <= self._small_step else 0
