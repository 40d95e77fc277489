"""A user's own operator and its data."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError, dimensions
from igkt_gui.facts import Finding, note
from igkt_gui.files.readers import format_of, read, split_source
from igkt_gui.files.reading.guards import check_numbers, reading
from igkt_gui.files.reading.parts import Catalogue, find, is_picture, largest, leaf, listed
from igkt_gui.files.reading.sparse import dense
from igkt_gui.files.reading.tables import parse_table, read_table, text_arrays

_MATRIX_NAMES = ("A", "T")
_DATA_NAMES = ("b", "y")


def read_matrix(source: str) -> Any:
    """A two-dimensional ndarray or a SciPy CSR array, of finite floats."""
    matrix = _load(source, _likely_matrix)
    name = split_source(source)[0].name
    if matrix.ndim != 2:
        raise IgktError(f"{name} holds no matrix, only {dimensions(matrix.shape)} values", "give a 2-D array")
    is_dense = isinstance(matrix, np.ndarray)
    matrix = matrix if is_dense else matrix.tocsr()
    if not np.isfinite(matrix if is_dense else matrix.data).all():
        raise IgktError(f"The matrix in {name} has NaN or infinite entries", "replace them with numbers")
    return matrix.astype(np.float32 if matrix.dtype.char == "f" else np.float64, copy=False)


def read_array(source: str, size: int | None = None) -> Array:
    """Any array of numbers. A single row or column comes back with one axis.

    Text whose lines all look like "1,2" is a vector with decimal commas, unless two columns give the ``size`` wanted.
    """
    path = split_source(source)[0]
    array = dense(path, _load(source, _likely_data))
    if array.shape[1:] == (2,) and array.size != size and _is_text(path) and parse_table(path).doubt:
        array = read_table(path, is_list=True)
    return array if is_picture(array.shape) else array.ravel()


def text_findings(source: str, values: Any, is_settled: bool = True) -> tuple[Finding, ...]:
    """What there is to say of reading a text file as ``values``, which T's size has settled or not."""
    path = split_source(source)[0]
    if not _is_text(path):
        return ()
    table = parse_table(path)
    if not (table.doubt and is_settled):
        return table.findings
    taken = "two numbers" if values.size == table.values.size else "one number"
    return (*table.findings[:-1], note(f"{table.doubt} is read as {taken}, which fits the size of T."))


def _is_text(path: Path) -> bool:
    return path.is_file() and format_of(path).arrays is text_arrays


def _load(source: str, likely: Callable[[Path, Catalogue], str]) -> Any:
    path, part = split_source(source)
    if path.is_dir() or (found := format_of(path)).arrays is None:
        return np.asarray(read(source).values[:])
    with reading(path, found.name):
        catalogue = found.arrays(path)
        if not catalogue:
            raise IgktError(f"{path.name} holds no array of numbers", "save one in it")
        array = catalogue[likely(path, catalogue) if part is None else find(path, part, catalogue)].load()
    check_numbers(path, array.dtype)
    if 0 in array.shape:
        raise IgktError(f"{path.name} holds an empty array", "save it with its values")
    return array


def _called(catalogue: Catalogue, usual: tuple[str, ...]) -> list[str]:
    """Single numbers are passed over: T is as often a time or a temperature."""
    names = [name for name, entry in catalogue.items() if max(entry.shape, default=1) > 1]
    return [name for wanted in usual for name in sorted(names, key=len) if leaf(name) == wanted]


def _likely_matrix(path: Path, catalogue: Catalogue) -> str:
    matrices = {name: entry for name, entry in catalogue.items() if len(entry.shape) == 2 and is_picture(entry.shape)}
    if named := _called(matrices, _MATRIX_NAMES):
        return named[0]
    if not matrices and len(catalogue) > 1:
        raise IgktError(f"{path.name} holds no matrix, only {listed(catalogue)}", "give a 2-D array")
    return largest(catalogue, matrices or catalogue)


def _likely_data(path: Path, catalogue: Catalogue) -> str:
    if named := _called(catalogue, _DATA_NAMES):
        return named[0]
    vectors = [name for name, entry in catalogue.items() if sum(length > 1 for length in entry.shape) == 1]
    others = [name for name in catalogue if leaf(name) not in _MATRIX_NAMES]
    return largest(catalogue, vectors or others or catalogue)
