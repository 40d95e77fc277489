"""T M in place of T. The method runs on it unchanged, and its z gives x = x₀ + M z."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.operators.base import Operator
from igkt_gui.operators.spectral import Synthesis
from igkt_gui.operators.weighted import Weighted

KNEE = 0.01  # cycles a pixel; below it a scene's power is level
_LEAST_SETTLED = 0.2


class PowerLaw(NamedTuple):
    """A scene's spectrum, in units of the noise's power. It is all that M takes from the data."""

    level: float
    fall: float

    def inverse(self, radius: Array) -> Array:
        return np.asarray((radius**2 + KNEE**2) ** (self.fall / 2) / self.level)


@dataclass(frozen=True, eq=False)
class Preconditioner:
    operator: Operator
    """T M, scaled so that its singular values crowd towards 1."""
    lift: Operator
    """M."""
    law: PowerLaw
    settled: float
    """The automatic ℓ is reached when two more steps move z by less than this share."""
    start: Array | None = None
    """In place of the problem's x₀. A large α dims all frequencies of M z alike, so x₀ must hold the coarse ones."""
    least_cut: float = 0.0
    """The automatic α / i is no less."""
    left: Array | None = None
    """Weights W on the data that leave δ as it is. The operator is then W T M."""

    def weighted(self, weights: Array) -> "Preconditioner":
        """M knows nothing of the weights, and the further they spread the more slowly the steps settle."""
        faint, strong = np.quantile(weights[..., ::3, ::3], (0.25, 0.75))
        settled = self.settled * max(float(faint / (strong or 1)), _LEAST_SETTLED)
        return replace(self, operator=Weighted(self.operator, weights), settled=settled)


class Product(Operator):
    """Forward: A B x. Transpose: Bᵀ Aᵀ y."""

    def __init__(self, outer: Operator, inner: Operator) -> None:
        self._outer, self._inner = outer, inner
        self.domain_shape, self.range_shape = inner.domain_shape, outer.range_shape
        self.work_values = outer.work_values + inner.work_values + inner.rows

    def forward(self, x: Array) -> Array:
        return self._outer.forward(self._inner.forward(x).reshape(self._outer.domain_shape))

    def transpose(self, y: Array) -> Array:
        return self._inner.transpose(self._outer.transpose(y).reshape(self._inner.range_shape))


class Transposed(Operator):
    def __init__(self, operator: Operator) -> None:
        self._operator = operator
        self.domain_shape, self.range_shape = operator.range_shape, operator.domain_shape
        self.work_values = operator.work_values

    def forward(self, x: Array) -> Array:
        return self._operator.transpose(x)

    def transpose(self, y: Array) -> Array:
        return self._operator.forward(y)


def filtering(operator: Operator, gain: Array, grid: Shape, needs_square: bool) -> tuple[Operator, Operator]:
    """T M and M, for a filter on a grid that holds T's domain. z is a spectrum, or a picture if T M must be square."""
    *channels, height, width = operator.domain_shape
    place = np.s_[0:height, 0:width]
    lift: Operator = Synthesis(gain, grid, place, tuple(channels))
    if needs_square:
        lift = Product(lift, Transposed(Synthesis(np.ones(gain.shape[-2:], np.float32), grid, place, tuple(channels))))
    return Product(operator, lift), lift
