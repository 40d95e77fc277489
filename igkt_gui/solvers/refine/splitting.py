"""ADMM for ½‖T x − y‖² plus some terms, with a few preconditioned conjugate-gradient steps for each x-update."""

from collections.abc import Sequence

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.solvers.refine.circulant import Circulant
from igkt_gui.solvers.refine.scaled import ScaledProblem
from igkt_gui.solvers.refine.terms import Term, Tuning

_TOLERANCE = 1e-4  # on a round's step, as a share of x's variation about its mean
_CALM_ROUNDS = 5  # in a row, because x may rest while the multipliers still move


class Splitting:
    def __init__(
        self,
        problem: ScaledProblem,
        circulant: Circulant,
        x: Array,
        misfit: Array,
        terms: Sequence[Term],
        tuning: Tuning,
        factors: Array | None = None,
        origin: Array | None = None,
    ) -> None:
        self._problem, self._circulant, self.terms = problem, circulant, terms
        self.factors = factors
        """On each datum's squared misfit."""
        self.origin = origin
        """The x at which a warm start began."""
        self.x = x
        self.misfit = misfit
        """T x − y, carried along so that a round needs T only once."""
        self.tuning = tuning
        self._inverse = np.reciprocal(
            sum((term.symbol(circulant.laplacian, tuning) for term in terms), circulant.symbol)
        )
        # The second part is rounding, for a flat picture.
        self._small_step = max(_TOLERANCE * norm(x - x.mean()), float(np.finfo(x.dtype).eps) * norm(x))
        self._pull = np.zeros_like(x)  # the terms' gradient at x
        self._direction, self._energy = np.empty(0), 0.0
        self._rounds = self._calm = 0

    @property
    def weight(self) -> float:
        return self.tuning.weight

    @property
    def converged(self) -> bool:
        return self._calm >= _CALM_ROUNDS

    def under(self, terms: Sequence[Term], tuning: Tuning, factors: Array | None = None) -> "Splitting":
        """A warm start under other terms, which leaves this one as it is."""
        x, misfit = self.x.copy(), self.misfit.copy()
        return Splitting(self._problem, self._circulant, x, misfit, terms, tuning, factors, self.x)

    def advance(self) -> None:
        """One conjugate-gradient step: one product each with T and Tᵀ, and one pair of FFTs."""
        is_fresh = self._rounds % self.tuning.steps == 0
        gradient = self._problem.transpose(self.misfit if self.factors is None else self.factors * self.misfit)
        if is_fresh:
            self._pull.fill(0)
            for term in self.terms:
                term.add_gradient(self.x, self._pull, self.tuning)
        gradient += self._pull
        direction = self._circulant.apply(self._inverse, gradient)
        energy = float(np.vdot(gradient, direction))
        # A direction kept past an update of the multipliers acts as momentum, and that diverges at small weights.
        if not is_fresh and self._energy > 0:
            self._direction *= energy / self._energy
            direction += self._direction
        self._direction, self._energy = direction, energy
        self._search_line(direction, gradient)
        self._rounds += 1

    def _search_line(self, direction: Array, gradient: Array) -> None:
        """Exactly, which keeps the step safe where T is far from circulant. Overwrites the gradient."""
        slope = float(np.vdot(gradient, direction))
        image = self._problem.forward(direction)
        work = gradient
        work.fill(0)
        for term in self.terms:
            term.add_hessian(direction, work, self.tuning)
        seen = norm(image) ** 2 if self.factors is None else float(np.vdot(image, self.factors * image))
        curvature = seen + float(np.vdot(direction, work))
        length = slope / curvature if curvature > 0 else 0.0
        self._pull -= np.multiply(work, length, out=work)
        self.x -= np.multiply(direction, length, out=work)
        self.misfit -= np.multiply(image, length, out=image)
        self._calm = self._calm + 1 if norm(work) <= self._small_step else 0
