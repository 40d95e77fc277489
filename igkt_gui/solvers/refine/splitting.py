"""ADMM for ½‖T x − y‖² + λ Σ φ(|D x|), with or without x ≥ 0.

The splits z = D x and w = x are each kept as one array, the sum of the split and its scaled multiplier,
from which the proximal map gives both back. The x-update is one preconditioned step.
"""

import copy
import math
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.solvers.refine.circulant import Circulant
from igkt_gui.solvers.refine.differences import add_transpose, differences, lengths
from igkt_gui.solvers.refine.scaled import ScaledProblem

RELAXATION = 1.7
MEMORY = True


@dataclass(frozen=True)
class Penalty:
    weight: float
    """λ."""
    knee: float
    """φ(t) is t² / 2 knee below the knee and t − knee / 2 above it."""
    edge: float
    """ADMM's ρ, on z = D x."""
    sign: float
    """ADMM's μ, on w = x; zero where x may be negative."""
    quadratic: bool = False
    """φ is the parabola everywhere."""


def _dot(first: Array, second: Array) -> float:
    return float(np.vdot(first, second))


class Splitting:
    def __init__(self, problem: ScaledProblem, circulant: Circulant, x: Array, misfit: Array, penalty: Penalty) -> None:
        self._problem, self._circulant = problem, circulant
        self.x, self.misfit = x, misfit
        self._edges = differences(x)
        self._share = np.zeros_like(lengths(self._edges))  # of _edges that is multiplier
        self._signs = np.maximum(x, 0)
        self._last = None
        self.penalty = penalty
        self._inverse = circulant.inverse(penalty.edge, penalty.sign)

    def copy(self) -> "Splitting":
        twin = copy.copy(self)
        twin.x, twin.misfit = self.x.copy(), self.misfit.copy()
        twin._edges, twin._signs = self._edges.copy(), self._signs.copy()
        twin._last = None
        return twin

    def retune(self, penalty: Penalty) -> None:
        """Change the penalty, keeping the splits and scaling the multipliers with the weight."""
        old = self.penalty
        factor = penalty.weight / old.weight * old.edge / penalty.edge
        growth = 1 + (factor - 1) * self._share
        self._edges *= growth
        self._share = factor * self._share / growth
        if old.sign:
            self._signs[self._signs < 0] *= old.sign / penalty.sign
        self.penalty, self._last = penalty, None
        self._inverse = self._circulant.inverse(penalty.edge, penalty.sign)

    def feasible(self) -> Array:
        return np.maximum(self.x, 0) if self.penalty.sign else self.x

    def advance(self) -> float:
        """One round: one product each with T and Tᵀ, and one pair of FFTs. Returns how far x moved."""
        gradient = self._problem.transpose(self.misfit)
        field = differences(self.x)
        self._update_edges(field)
        add_transpose(field, gradient)
        if self.penalty.sign:
            gradient += self._update_signs()
        return self._descend(gradient, field)

    def _update_edges(self, field: Array) -> None:
        """Update z and its multiplier u, and turn ``field`` from D x into ρ (D x − z + u)."""
        penalty, edges = self.penalty, self._edges
        edges *= (1 - RELAXATION) / RELAXATION + self._share
        edges += field
        edges *= RELAXATION
        most = penalty.weight / (penalty.weight + penalty.edge * penalty.knee)
        if penalty.quadratic:
            self._share = np.full_like(self._share, most)
        else:
            threshold = penalty.weight / penalty.edge
            share = lengths(edges)
            np.maximum(share, threshold / most, out=share)
            self._share = np.divide(threshold, share, out=share)
        pull = 2 * self._share - 1
        for part, edge in zip(field, edges, strict=True):
            part += pull * edge
        field *= penalty.edge

    def _update_signs(self) -> Array:
        """Update w and its multiplier v, and return μ (x − w + v)."""
        work = np.maximum(self._signs, 0)
        np.subtract(self.x, work, out=work)
        work *= RELAXATION
        self._signs += work
        np.abs(self._signs, out=work)
        np.subtract(self.x, work, out=work)
        work *= self.penalty.sign
        return work

    def _descend(self, gradient: Array, field: Array) -> float:
        penalty = self.penalty
        direction = self._circulant.apply(self._inverse, gradient)
        image = self._problem.forward(direction)
        differences(direction, field)
        curvature = _dot(image, image) + penalty.edge * _dot(field, field) + penalty.sign * _dot(direction, direction)
        if not 0 < curvature < math.inf:
            return 0.0
        slope = _dot(gradient, direction)
        a, b = slope / curvature, 0.0
        if self._last is not None:
            d0, i0, f0, c0 = self._last
            cross = _dot(image, i0) + penalty.edge * _dot(field, f0) + penalty.sign * _dot(direction, d0)
            s0 = _dot(gradient, d0)
            det = curvature * c0 - cross**2
            if det > 1e-3 * curvature * c0:
                a, b = (slope * c0 - s0 * cross) / det, (s0 * curvature - slope * cross) / det
        direction *= a
        image *= a
        if MEMORY:
            total = a * slope
            if b:
                direction += b * d0
                image += b * i0
                total += b * s0
            self._last = direction, image, differences(direction, field), total
        self.x -= direction
        self.misfit -= image
        return norm(direction)
