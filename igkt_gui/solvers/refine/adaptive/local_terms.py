"""Terms whose weight differs from pixel to pixel, and is read from an earlier x."""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.solvers.refine.adaptive.components import Components
from igkt_gui.solvers.refine.adaptive.second_differences import add_second_transpose, second_differences
from igkt_gui.solvers.refine.differences import add_transpose, differences
from igkt_gui.solvers.refine.terms import Tuning

_RELAXATION = 1.8


@dataclass(frozen=True, eq=False)
class Penalty:
    """Σ weight · φ(|z|), for one kind of z."""

    coupling: float
    thresholds: tuple[Array | float, ...]
    """The weight over the coupling, for each component."""
    knee: float = 0.0


class _Split:
    """z = K x for one component, kept with its scaled multiplier as their sum."""

    def __init__(self, sums: Array, share: Array | float = 0.0) -> None:
        self._sums, self._share = sums, share

    def pull(self, field: Array, threshold: Array | float, knee: float) -> None:
        """Update from the field K x, and turn that into K x − z + multiplier."""
        sums = self._sums
        sums *= self._share + (1 / _RELAXATION - 1)
        sums += field
        sums *= _RELAXATION
        share = np.einsum("k...,k...->...", sums, sums)
        np.maximum(np.sqrt(share, out=share), threshold + knee if knee else threshold, out=share)
        self._share = np.divide(threshold, share, out=share)
        pull = 2 * share - 1
        for part, total in zip(field, sums, strict=True):
            part += pull * total

    def recoupled(self, factor: float) -> "_Split":
        """A copy with the same z and true multiplier, under a coupling that many times smaller."""
        growth = 1 + (factor - 1) * self._share
        return _Split(self._sums * growth, factor * self._share / growth)


class Roughness:
    """Penalties on D x and on H x, in one term because H is made from D."""

    def __init__(
        self, components: Components, slopes: Penalty | None, bends: Penalty | None, earlier: "Roughness | None"
    ) -> None:
        self._components, self._penalties = components, (slopes, bends)
        self._first, self._second = (penalty.coupling if penalty else 0.0 for penalty in self._penalties)
        self._splits: dict[tuple[int, int], _Split] = {}
        for (order, component), split in earlier._splits.items() if earlier else ():
            old, new = earlier and earlier._penalties[order], self._penalties[order]
            if old and new:
                self._splits[order, component] = split.recoupled(old.coupling / new.coupling)

    def add_gradient(self, x: Array, gradient: Array, tuning: Tuning) -> None:
        components, grid = self._components.of(x), self._components.grid
        totals = gradient[None] if components.shape[1:] == x.shape else np.zeros_like(components)
        for index, (component, total) in enumerate(zip(components, totals, strict=True)):
            slopes = differences(component, grid)
            if self._second:
                bends = self._pulled(second_differences(slopes, grid), 1, index)
            self._pulled(slopes, 0, index)
            if self._second:
                add_second_transpose(bends, slopes, grid)
            add_transpose(slopes, total, grid)
        if totals.shape == gradient.shape:
            gradient += self._components.channels(totals)

    def add_hessian(self, direction: Array, total: Array, tuning: Tuning) -> None:
        inner, grid = self._first * direction, self._components.grid
        if self._second:
            add_transpose(differences(self._second * direction, grid), inner, grid)
        add_transpose(differences(inner, grid), total, grid)

    def symbol(self, laplacian: Array, tuning: Tuning) -> Array:
        # The small constants stand in where T, like D, passes no mean.
        return self._first * (laplacian + 1e-3) + self._second * (laplacian**2 + 1e-5)

    def _pulled(self, field: Array, order: int, component: int) -> Array:
        if penalty := self._penalties[order]:
            if (order, component) not in self._splits:
                self._splits[order, component] = _Split(field.copy())
            self._splits[order, component].pull(field, penalty.thresholds[component], penalty.knee)
        field *= penalty.coupling if penalty else 0
        return field


class Heights:
    """A penalty on |w − background| with w = x, and perhaps w ≥ 0, which then needs no split of its own."""

    def __init__(
        self, penalty: Penalty, background: Array, is_signed: bool, x: Array, earlier: "Heights | None"
    ) -> None:
        self._penalty, self._background, self._is_signed = penalty, background, is_signed
        # Neither array is ever changed in place, so an earlier term can share them.
        self._split: Array = earlier._split if earlier else x.copy()
        self._multiplier: Array = (
            earlier._multiplier * (earlier._penalty.coupling / penalty.coupling) if earlier else np.zeros_like(x)
        )

    def add_gradient(self, x: Array, gradient: Array, tuning: Tuning) -> None:
        (threshold,) = self._penalty.thresholds
        sums = self._multiplier + self._split + _RELAXATION * (x - self._split)
        self._split = sums - np.maximum(np.minimum(sums - self._background, threshold), -threshold)
        if not self._is_signed:
            np.maximum(self._split, 0, out=self._split)
        self._multiplier = sums - self._split
        gradient += self._penalty.coupling * (x - self._split + self._multiplier)

    def add_hessian(self, direction: Array, total: Array, tuning: Tuning) -> None:
        total += self._penalty.coupling * direction

    def symbol(self, laplacian: Array, tuning: Tuning) -> float:
        return self._penalty.coupling
