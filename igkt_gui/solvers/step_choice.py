"""Choosing ℓ when the user does not."""

from collections.abc import Callable

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.solvers.projected import Projected
from igkt_gui.solvers.rules import automatic_rule
from igkt_gui.solvers.settings import DEFAULT_ITERATIONS, Settings

MOST_AUTOMATIC_STEPS = 100
_LOOK_BACK = 5
_SETTLED = 0.02


class StepChoice:
    """The first ℓ at which the automatic solution has stopped moving.

    It depends on δ alone, so changing the rule, i, α or the sharpness never asks for more steps.
    """

    def __init__(self, projected: Callable[[int], Projected], delta: float) -> None:
        self.delta = delta
        self._projected = projected
        self._settings = Settings(None, DEFAULT_ITERATIONS, "auto", delta)
        self._solutions: list[Array] = []
        self._chosen: int | None = None

    def among(self, available: int) -> int | None:
        """The choice, or None if it lies beyond the steps available."""
        while self._chosen is None and len(self._solutions) < available:
            small = self._projected(len(self._solutions) + 1)
            alpha = automatic_rule(small, self._settings)
            self._solutions.append(small.coefficients(alpha, DEFAULT_ITERATIONS))
            if self._has_settled() or small.steps == MOST_AUTOMATIC_STEPS:
                self._chosen = small.steps
        return self._chosen

    def _has_settled(self) -> bool:
        if len(self._solutions) <= _LOOK_BACK:
            return False
        now, before = self._solutions[-1], self._solutions[-1 - _LOOK_BACK]
        return bool(np.linalg.norm(now - np.pad(before, (0, _LOOK_BACK))) <= _SETTLED * np.linalg.norm(now))
