"""Choosing ℓ when the user does not."""

from collections.abc import Callable

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.solvers.projected import Projected
from igkt_gui.solvers.rules import automatic_rule
from igkt_gui.solvers.settings import DEFAULT_ITERATIONS, Settings

MOST_AUTOMATIC_STEPS = 100
_LOOK_BACK, _QUICK_LOOK_BACK = 5, 2
_SETTLED = 0.02
_STALLED = 0.004
_NEAR_DELTA = 1.15


class StepChoice:
    """The first ℓ at which the automatic solution has stopped moving, or further steps fit only noise.

    It depends on δ alone, so changing the rule, i, α or the sharpness never asks for more steps.
    """

    def __init__(
        self, projected: Callable[[int], Projected], delta: float, least_cut: float = 0.0, settled: float | None = None
    ) -> None:
        """``settled`` is a preconditioner's, under which each step does the work of several."""
        self.delta = delta
        self._look_back, self._settled = (_LOOK_BACK, _SETTLED) if settled is None else (_QUICK_LOOK_BACK, settled)
        self._projected = projected
        self._settings = Settings(None, DEFAULT_ITERATIONS, "auto", delta, least_cut=least_cut)
        self._solutions: list[Array] = []
        self._chosen: int | None = None

    def among(self, available: int) -> int | None:
        """The choice, or None if it lies beyond the steps available."""
        while self._chosen is None and len(self._solutions) < available:
            small = self._projected(len(self._solutions) + 1)
            alpha = automatic_rule(small, self._settings)
            self._solutions.append(small.coefficients(alpha, DEFAULT_ITERATIONS))
            if self._has_settled() or self._fits_only_noise(small) or small.steps == MOST_AUTOMATIC_STEPS:
                self._chosen = small.steps
        return self._chosen

    def _has_settled(self) -> bool:
        if len(self._solutions) <= self._look_back:
            return False
        now, before = self._solutions[-1], self._solutions[-1 - self._look_back]
        return bool(np.linalg.norm(now - np.pad(before, (0, self._look_back))) <= self._settled * np.linalg.norm(now))

    def _fits_only_noise(self, small: Projected) -> bool:
        """Whether the least residual has stalled at about δ. Noise that is fitted keeps the solution moving."""
        if small.steps <= _LOOK_BACK or small.floor > _NEAR_DELTA * self.delta:
            return False
        return small.floor > (1 - _STALLED) * self._projected(small.steps - _LOOK_BACK).floor
