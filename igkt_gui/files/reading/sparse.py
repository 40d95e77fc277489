"""Sparse matrices from a file's index arrays, which SciPy's compiled code would trust blindly."""

from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.errors import IgktError
from igkt_gui.files.reading.guards import check_numbers, check_size


def _require(path: Path, is_sound: object) -> None:
    if not is_sound:
        raise IgktError(f"{path.name} holds a sparse matrix whose indices are damaged", "export it again")


def _are_below(indices: Array, limit: int) -> bool:
    is_whole = indices.ndim == 1 and indices.dtype.kind in "iu"
    return is_whole and (not indices.size or bool(indices.min() >= 0 and indices.max() < limit))


def check_sparse(path: Path, shape: Shape, dtype: np.dtype) -> None:
    check_numbers(path, dtype)
    _require(path, len(shape) == 2 and min(shape) >= 0)
    check_size(path, (max(shape),))  # a product with the matrix is a dense vector of this length


def compressed(path: Path, shape: Shape, data: Array, indices: Array, starts: Array, by_rows: bool) -> Any:
    """CSR or CSC; with blocks for ``data``, BSR."""
    from scipy import sparse

    check_sparse(path, shape, data.dtype)
    block = data.shape[1:] or (1, 1)
    _require(path, len(block) == 2 and min(block) > 0 and (by_rows or data.ndim == 1))
    lines, length = (shape[0] // block[0], shape[1] // block[1]) if by_rows else shape[::-1]
    _require(path, starts.shape == (lines + 1,) and _are_below(starts, min(len(data), len(indices)) + 1))
    _require(path, starts[0] == 0 and np.all(starts[1:] >= starts[:-1]))
    data, indices = data[: starts[-1]], indices[: starts[-1]]
    _require(path, _are_below(indices, length))
    kind = sparse.bsr_array if data.ndim == 3 else sparse.csr_array if by_rows else sparse.csc_array
    return kind((data.astype(data.dtype.newbyteorder("="), copy=False), indices, starts), shape=shape)


def coordinates(path: Path, shape: Shape, data: Array, rows: Array, columns: Array) -> Any:
    from scipy import sparse

    check_sparse(path, shape, data.dtype)
    _require(path, data.shape == rows.shape == columns.shape)
    _require(path, _are_below(rows, shape[0]) and _are_below(columns, shape[1]))
    return sparse.coo_array((data, (rows, columns)), shape=shape).tocsr()


def dense(path: Path, matrix: Any) -> Array:
    if isinstance(matrix, np.ndarray):
        return matrix
    check_size(path, matrix.shape)
    return matrix.toarray()
