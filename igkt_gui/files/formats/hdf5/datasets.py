"""HDF5 datasets, whatever the layout around them."""

from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.files.formats.hdf5.links import Tree, file_of, with_raw_storage
from igkt_gui.files.formats.hdf5.storage import checked_files
from igkt_gui.files.reading.guards import check_numbers, check_size


def text(value: Any) -> str:
    value = np.ravel(value)[0] if isinstance(value, np.ndarray) and value.size else value
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def unit_of(dataset: Any) -> str:
    return next((text(dataset.attrs[name]) for name in ("units", "unit", "Units") if name in dataset.attrs), "")


def is_numeric(item: Any) -> bool:
    return getattr(item, "shape", None) is not None and item.dtype.kind in "biufc"


def _check_numbers(path: Path, dataset: Any) -> None:
    is_complex = dataset.dtype.names == ("real", "imag")  # as MATLAB stores them
    check_numbers(path, np.dtype(complex) if is_complex else dataset.dtype)


def whole(path: Path, dataset: Any) -> Array:
    check_size(path, dataset.shape)
    if dataset.dtype.kind not in "OS":
        _check_numbers(path, dataset)
    checked_files(dataset)
    return np.asarray(dataset[()])


def column_of(table: Any, field: str) -> Array:
    checked_files(table)
    return np.asarray(table[field])


def load(path: Path, name: str) -> Array:
    with Tree(path) as tree:
        return whole(path, tree.get(name))


class Stored:
    """A dataset that is opened for each read, in the file that really holds it."""

    def __init__(self, path: Path, dataset: Any, is_reversed: bool = False) -> None:
        """``is_reversed`` turns the order of the axes round, as MATLAB means them."""
        _check_numbers(path, dataset)
        self.shape = dataset.shape[::-1] if is_reversed else dataset.shape
        self._files, self._is_raw = checked_files(dataset), bool(dataset.external)
        self._holder, self._name, self._is_reversed = file_of(dataset), dataset.name, is_reversed

    def __getitem__(self, index: tuple[Any, ...]) -> Array:
        import h5py

        if gone := next((file for file in self._files if not file.is_file()), None):
            raise IgktError(f"{gone.name} has gone missing", "put it back")
        with h5py.File(self._holder, "r") as file:
            dataset = with_raw_storage(file, self._name) if self._is_raw else file[self._name]
            return dataset[index[::-1]].T if self._is_reversed else dataset[index]
