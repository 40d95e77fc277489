"""Golub-Kahan without storing the basis, for pictures whose basis would not fit in memory.

The first pass gives B, and so every α and every coefficient. A second, identical pass makes the vectors
again and sums them. Nothing can be reorthogonalised, which over a few dozen steps on a large picture
changes nothing visible; and every new solution costs a pass.
"""

from collections.abc import Callable, Iterator

import numpy as np

from igkt_gui.arrays import Array, add_multiple
from igkt_gui.operators.base import Operator
from igkt_gui.solvers.basis import Basis
from igkt_gui.solvers.krylov import GolubKahan


class _NewestVector(Basis):
    def __getitem__(self, index: int) -> Array:
        assert index == -1
        return self._newest

    def next_place(self) -> None:
        return None

    def append(self, vector: Array) -> None:
        self._newest = vector

    def keep_orthogonal(self, vector: Array) -> None:
        pass


class _OnePass(GolubKahan):
    basis_type = _NewestVector


class ReplayedBasis(_NewestVector):
    def __init__(self, length: int, dtype: np.dtype, begin_pass: Callable[[], GolubKahan]) -> None:
        super().__init__(length, dtype)
        self._begin_pass = begin_pass
        self._direction = self._sum = np.empty(0)

    def replay(self, coefficients: Array) -> Iterator[int]:
        """Make the combination, yielding the steps done, unless it is a multiple of the last one."""
        direction = coefficients / (np.linalg.norm(coefficients) or 1)
        if (
            direction.shape == self._direction.shape
            and np.allclose(direction, self._direction, 0, 1e-6)
            and self._sum.size
        ):
            return
        self._direction = self._sum = np.empty(0)
        again, total = self._begin_pass(), np.zeros(self.length, self.dtype)
        for done, weight in enumerate(direction if direction.any() else ()):
            yield done
            again.extend()
            add_multiple(total, float(weight), again.right[-1])
        self._direction, self._sum = direction, total

    def combine(self, coefficients: Array) -> Array:
        for _ in self.replay(coefficients):
            pass
        return self._sum * float(np.linalg.norm(coefficients))


class ReplayedGolubKahan(_OnePass):
    right: ReplayedBasis

    def __init__(self, operator: Operator, y: Array, dtype: np.dtype) -> None:
        super().__init__(operator, y, dtype)
        self.right = ReplayedBasis(operator.columns, dtype, lambda: _OnePass(operator, y, dtype))

    @property
    def bytes_per_step(self) -> int:
        return 0
