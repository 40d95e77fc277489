"""The Golub-Kahan and Arnoldi decompositions.

After ℓ steps both give T V = U B, with V of ℓ and U of ℓ + 1 orthonormal columns, U[:, 0] = y / ‖y‖
and B of size (ℓ + 1) × ℓ. Golub-Kahan's B is lower bidiagonal, and Tᵀ U[:, :ℓ] = V B[:ℓ]ᵀ too.
Arnoldi's is upper Hessenberg, and V = U[:, :ℓ].
"""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from igkt_gui.arrays import Array, add_multiple, norm
from igkt_gui.errors import IgktError
from igkt_gui.operators.base import Operator
from igkt_gui.solvers.basis import Basis

# A new direction shorter than this fraction of ‖T‖ is rounding error.
_BREAKDOWN = {np.dtype(np.float32): 2e-6, np.dtype(np.float64): 1e-13}


class Decomposition(ABC):
    label: ClassVar[str]
    plain_label: ClassVar[str]
    """The method's name at i = 1."""
    needs_square: ClassVar[bool] = False
    basis_type: ClassVar[type[Basis]] = Basis

    def __init__(self, operator: Operator, y: Array, dtype: np.dtype) -> None:
        self.operator = operator
        self.dtype = dtype
        self.beta = norm(y)
        self.right = self.basis_type(operator.columns, dtype)
        self.left = self.basis_type(operator.rows, dtype)
        self.exhausted = self.beta == 0
        """The Krylov space has no further direction."""
        self.applications = 0
        self._columns: list[Array] = []
        self._norm_so_far = 0.0
        self._newest_left = (y.reshape(-1) / (self.beta or 1)).astype(dtype, copy=False)

    @property
    def steps(self) -> int:
        return len(self._columns)

    @property
    def bytes_per_step(self) -> int:
        return self.operator.columns * self.dtype.itemsize

    @abstractmethod
    def extend(self) -> None:
        """Take one more step, or find the space exhausted."""

    def matrix(self, steps: int) -> Array:
        """B after the given number of steps."""
        matrix = np.zeros((steps + 1, steps))
        for index, column in enumerate(self._columns[:steps]):
            matrix[index + 2 - column.size : index + 2, index] = column
        return matrix

    def _forward(self, vector: Array, spare: Array | None = None) -> Array:
        self.applications += 1
        return self.operator.forward_reusing(vector.reshape(self.operator.domain_shape), spare).reshape(-1)

    def _is_negligible(self, length: float) -> bool:
        self._norm_so_far = max(self._norm_so_far, length)
        return length <= _BREAKDOWN[self.dtype] * self._norm_so_far

    def _finish_step(self, upper: Array, remainder: Array) -> None:
        """Store the column of B that ends with the remainder's length, and the next vector of U."""
        self._norm_so_far = max(self._norm_so_far, norm(upper))
        length = norm(remainder)
        if self._is_negligible(length) or self.steps + 1 == self.operator.rows:
            length, self.exhausted = 0.0, True
        else:
            remainder *= 1 / length
            self._newest_left = remainder
        self._columns.append(np.append(upper, length))
        self.exhausted |= self.steps == self.operator.columns


class GolubKahan(Decomposition):
    """In single precision only V is stored and reorthogonalised, which halves memory and keeps B accurate."""

    label, plain_label = "iGKT", "GKT"

    def __init__(self, operator: Operator, y: Array, dtype: np.dtype) -> None:
        super().__init__(operator, y, dtype)
        self._two_sided = dtype == np.float64
        self._spare_left: Array | None = None
        if self._two_sided:
            self.left.append(self._newest_left)

    @property
    def bytes_per_step(self) -> int:
        return super().bytes_per_step + self._two_sided * self.operator.rows * self.dtype.itemsize

    def extend(self) -> None:
        u = self._newest_left
        self.applications += 1
        v = self.operator.transpose_reusing(u.reshape(self.operator.range_shape), self.right.next_place()).reshape(-1)
        if self.steps:
            add_multiple(v, -float(self._columns[-1][-1]), self.right[-1])
            self.right.keep_orthogonal(v)
        diagonal = norm(v)
        if self._is_negligible(diagonal):
            self.exhausted = True
            return
        v *= 1 / diagonal
        remainder = self._forward(v, self._spare_left)
        # Only this product reveals ‖T‖ when the data lie in the null space of Tᵀ.
        if not self.steps and diagonal <= _BREAKDOWN[self.dtype] * norm(remainder):
            self.exhausted = True
            return
        add_multiple(remainder, -diagonal, u)
        if self._two_sided:
            self.left.keep_orthogonal(remainder)
        self.right.append(v)
        self._finish_step(np.array([diagonal]), remainder)
        self._spare_left = u
        if self._two_sided and self._columns[-1][-1]:
            self.left.append(self._newest_left)


class Arnoldi(Decomposition):
    label, plain_label = "iAT", "AT"
    needs_square = True

    def __init__(self, operator: Operator, y: Array, dtype: np.dtype) -> None:
        if operator.rows != operator.columns:
            raise IgktError(
                f"iAT needs a square T, and this one has {operator.rows:,} rows and {operator.columns:,} columns",
                "use iGKT, which takes any shape",
            )
        super().__init__(operator, y, dtype)
        self.left = self.right
        self.left.append(self._newest_left)

    def extend(self) -> None:
        remainder = self._forward(self.left[-1])
        self._finish_step(self.left.orthogonalise(remainder), remainder)
        if not self.exhausted:
            self.left.append(self._newest_left)


METHODS: dict[str, type[Decomposition]] = {"igkt": GolubKahan, "iat": Arnoldi}
