"""The objective's terms beside the misfit, each as the quadratic that it adds to ADMM's x-update.

A split and its scaled multiplier are kept as one array, their sum, from which the proximal map gives both back.
"""

import math
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.solvers.refine.differences import add_transpose, differences, lengths
from igkt_gui.solvers.refine.grid import Grid

_RELAXATION = 1.7


@dataclass(frozen=True)
class Tuning:
    weight: float
    """λ."""
    coupling: float
    """ADMM's ρ, which changes the speed and not the minimiser."""
    knee: float = 0.0
    """Huber's: φ(t) is t² / (2 knee) below it and t − knee / 2 above."""
    steps: int = 1
    """Conjugate-gradient steps for each x-update."""
    floor_share: float = 1.0

    @property
    def floor_coupling(self) -> float:
        """ρ for x ≥ 0. It must also stand up to TᵀT, whose mean is one, so a small ρ is raised towards that."""
        return self.floor_share * max(self.coupling, math.sqrt(self.coupling))

    def times(self, factor: float) -> "Tuning":
        return replace(self, weight=self.weight * factor, coupling=self.coupling * factor)


class Term(Protocol):
    def add_gradient(self, x: Array, gradient: Array, tuning: Tuning) -> None:
        """Update any split and multiplier from x, then add the quadratic's gradient at x."""

    def add_hessian(self, direction: Array, total: Array, tuning: Tuning) -> None:
        """Add the quadratic's Hessian times the direction."""

    def symbol(self, laplacian: Array, tuning: Tuning) -> Array | float:
        """The spectrum of the quadratic's Hessian."""


class Variation:
    """λ Σ φ(|z|) with z = D x."""

    def __init__(self, grid: Grid, sums: Array, share: Array | float = 0.0) -> None:
        self._grid, self._sums = grid, sums
        self._share = share  # of the sum that is multiplier, at each pixel

    def add_gradient(self, x: Array, gradient: Array, tuning: Tuning) -> None:
        field, sums = differences(x, self._grid), self._sums
        # sums += relaxation · (D x − z), with z = (1 − share) sums.
        sums *= self._share + (1 / _RELAXATION - 1)
        sums += field
        sums *= _RELAXATION
        threshold = tuning.weight / tuning.coupling
        share = lengths(sums, self._grid)
        np.maximum(share, threshold + tuning.knee, out=share)
        self._share = np.divide(threshold, share, out=share)
        pull = 2 * share - 1
        for part, total in zip(field, sums, strict=True):
            part += pull * total
        field *= tuning.coupling
        add_transpose(field, gradient, self._grid)

    def add_hessian(self, direction: Array, total: Array, tuning: Tuning) -> None:
        add_transpose(differences(tuning.coupling * direction, self._grid), total, self._grid)

    def symbol(self, laplacian: Array, tuning: Tuning) -> Array:
        # The small constant stands in where T, like D, passes no mean.
        return tuning.coupling * (laplacian + 1e-3)

    def retuned(self, old: Tuning, new: Tuning) -> "Variation":
        """z stays, and the multiplier grows with the weight that bounds it."""
        factor = (new.weight / new.coupling) / (old.weight / old.coupling)
        growth = 1 + (factor - 1) * self._share
        return Variation(self._grid, self._sums * growth, factor * self._share / growth)


class Floor:
    """w ≥ 0 with w = x. The positive part of the sum is w, and the negative part the multiplier."""

    def __init__(self, sums: Array) -> None:
        self._sums = sums

    def add_gradient(self, x: Array, gradient: Array, tuning: Tuning) -> None:
        work = np.maximum(self._sums, 0)
        np.subtract(x, work, out=work)
        work *= _RELAXATION
        self._sums += work
        np.subtract(x, np.abs(self._sums, out=work), out=work)
        work *= tuning.floor_coupling
        gradient += work

    def add_hessian(self, direction: Array, total: Array, tuning: Tuning) -> None:
        total += tuning.floor_coupling * direction

    def symbol(self, laplacian: Array, tuning: Tuning) -> float:
        return tuning.floor_coupling

    def retuned(self, old: Tuning, new: Tuning) -> "Floor":
        return Floor(np.where(self._sums < 0, self._sums * (old.floor_coupling / new.floor_coupling), self._sums))


class Tether:
    """½ λ ‖x − anchor‖²."""

    def __init__(self, anchor: Array) -> None:
        self._anchor = anchor

    def add_gradient(self, x: Array, gradient: Array, tuning: Tuning) -> None:
        work = x - self._anchor
        work *= tuning.weight
        gradient += work

    def add_hessian(self, direction: Array, total: Array, tuning: Tuning) -> None:
        total += tuning.weight * direction

    def symbol(self, laplacian: Array, tuning: Tuning) -> float:
        return tuning.weight
