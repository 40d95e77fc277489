"""A user's own T: a dense or sparse matrix, a SciPy LinearOperator or a PyLops operator."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.errors import Fix, IgktError, dimensions
from igkt_gui.operators.base import Operator

Order = Literal["C", "F"]


class MatrixOperator(Operator):
    """Forward: ``matvec``. Transpose: ``rmatvec``."""

    def __init__(
        self, matrix: Any, domain_shape: Shape | None = None, range_shape: Shape | None = None, by_columns: bool = False
    ) -> None:
        """The shapes say how pictures are strung into vectors: by rows, or ``by_columns`` as MATLAB does."""
        from scipy import sparse
        from scipy.sparse.linalg import aslinearoperator

        if not (sparse.issparse(matrix) or hasattr(matrix, "matvec")):
            matrix = real_array(matrix, "T")
        shape = tuple(int(length) for length in matrix.shape)
        if len(shape) != 2 or 0 in shape:
            raise IgktError(f"T is {dimensions(shape)}", "give a matrix with at least one row and column")
        self._matrix = matrix if hasattr(matrix, "matvec") else aslinearoperator(matrix)
        self._order: Order = "F" if by_columns else "C"
        self.range_shape, self.domain_shape = range_shape or shape[:1], domain_shape or shape[1:]

    def forward(self, x: Array) -> Array:
        return _product(self._matrix.matvec, x, self.range_shape, self._order)

    def transpose(self, y: Array) -> Array:
        try:
            return _product(self._matrix.rmatvec, y, self.domain_shape, self._order)
        except (NotImplementedError, AttributeError) as error:
            raise IgktError(
                "T has no transpose", "give it an rmatvec, or use iAT", Fix("Use iAT", {"method": "iat"})
            ) from error


def _product(multiply: Callable[[Array], Any], vector: Array, shape: Shape, order: Order) -> Array:
    # Copies both ways: foreign code may write into its argument or return it.
    product = real_array(multiply(vector.flatten(order)), "A product with T")
    return product.reshape(shape, order=order).astype(vector.dtype, order="C")


def real_array(values: Any, name: str) -> Array:
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise IgktError(f"{name} is not an array of numbers", "give rows of equal length") from error
    if array.dtype.kind == "c":
        raise IgktError(f"{name} is complex", "stack its real and imaginary parts as a real problem")
    if array.dtype.kind not in "biuf":
        raise IgktError(f"{name} is not an array of numbers", "give a real array")
    if not np.isfinite(array).all():
        raise IgktError(f"{name} holds NaN or infinite values", "replace or remove them")
    return array.astype(np.float64, copy=False)
