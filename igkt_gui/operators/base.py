"""What a solver needs of T."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator

from igkt_gui.arrays import Array, Shape


class Operator(ABC):
    """A real linear map. Both products return a new array in the precision of their argument."""

    domain_shape: Shape
    range_shape: Shape
    work_values = 0
    """How many real numbers it holds, or needs during a product, beside its argument and its result."""

    @abstractmethod
    def forward(self, x: Array) -> Array: ...

    @abstractmethod
    def transpose(self, y: Array) -> Array: ...

    def forward_reusing(self, x: Array, spare: Array | None) -> Array:
        """``forward``, which may put its result in ``spare``. Fresh memory costs about as much as a transform."""
        return self.forward(x)

    def transpose_reusing(self, y: Array, spare: Array | None) -> Array:
        return self.transpose(y)

    def set_up(self) -> Iterator[float]:
        """Do any slow preparation in pieces, yielding the fraction done so that a caller can cancel."""
        return iter(())

    @property
    def rows(self) -> int:
        return math.prod(self.range_shape)

    @property
    def columns(self) -> int:
        return math.prod(self.domain_shape)
