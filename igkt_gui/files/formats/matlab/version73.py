"""The variables of a MATLAB 7.3 file: HDF5 with the axes reversed."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.files.formats.hdf5.datasets import load, text, whole
from igkt_gui.files.formats.hdf5.links import Tree
from igkt_gui.files.reading.parts import Entry
from igkt_gui.files.reading.sparse import compressed

_LONGEST_STRING = 1000


def variables73(path: Path) -> tuple[dict[str, Entry], dict[str, str], dict[str, str]]:
    """The arrays, the strings, and the HDF5 name of each dense array."""
    import h5py

    arrays, strings = {}, {}
    stored: dict[str, str] = {}

    def add(name: str, place: str, item: Any, depth: int = 0) -> None:
        kind = text(item.attrs.get("MATLAB_class", ""))
        if "MATLAB_sparse" in item.attrs:
            shape = (int(item.attrs["MATLAB_sparse"]), len(item["jc"]) - 1)
            arrays[name] = Entry(shape, partial(_sparse, path, place, shape))
        elif not isinstance(item, h5py.Dataset) or "MATLAB_empty" in item.attrs or "MATLAB_object_decode" in item.attrs:
            return
        elif kind == "char":
            if item.size <= _LONGEST_STRING:
                strings[name] = "".join(map(chr, whole(path, item).ravel()))
        elif h5py.check_ref_dtype(item.dtype):
            for index, reference in enumerate(whole(path, item).ravel() if depth < 2 else (), 1):
                target = item.file[reference]
                add(f"{name}{{{index}}}", target.name, target, depth + 1)
                if isinstance(target, h5py.Group) and "MATLAB_sparse" not in target.attrs:
                    for field in target:
                        add(f"{name}{{{index}}}.{field}", f"{target.name}/{field}", tree.get(field, target), depth + 1)
        else:
            arrays[name], stored[name] = Entry(item.shape[::-1], partial(_dense, path, place)), place

    with Tree(path) as tree:
        for name, item in tree.walk():
            if not name.startswith("#") and "MATLAB_sparse" not in item.parent.attrs:
                add(name.replace("/", "."), name, item)
    return arrays, strings, stored


def _dense(path: Path, name: str) -> Any:
    return load(path, name).T


def _sparse(path: Path, name: str, shape: tuple[int, int]) -> Any:
    with Tree(path) as tree:
        group = tree.get(name)  # with no entries it has neither data nor ir
        data = whole(path, tree.get("data", group)).ravel() if "data" in group else np.zeros(0)
        rows = whole(path, tree.get("ir", group)).ravel() if "ir" in group else np.zeros(0, int)
        return compressed(path, shape, data, rows, whole(path, tree.get("jc", group)).ravel(), by_rows=False)
