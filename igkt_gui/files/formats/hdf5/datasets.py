"""HDF5 datasets, whatever the layout around them."""

import math
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.files.reading.arrangement import white_of
from igkt_gui.files.reading.guards import check_numbers, check_size
from igkt_gui.files.reading.lazy import LazyStack
from igkt_gui.files.reading.units import millimetres
from igkt_gui.measurement import Measurement


def text(value: Any) -> str:
    value = np.ravel(value)[0] if isinstance(value, np.ndarray) and value.size else value
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def walk(file: Any) -> Iterator[tuple[str, Any]]:
    """Every group and dataset once, through links too, under its shortest name."""
    import h5py

    seen, waiting = {file["/"].id}, deque([("", file)])
    while waiting:
        prefix, group = waiting.popleft()
        for name, item in group.items():
            if item is not None and item.id not in seen:
                seen.add(item.id)
                yield prefix + name, item
                if isinstance(item, h5py.Group):
                    waiting.append((f"{prefix}{name}/", item))


def check_readable(path: Path, dataset: Any) -> None:
    import h5py

    if dataset.dtype.names == ("real", "imag"):  # as MATLAB stores them
        check_numbers(path, np.dtype(complex))
    check_numbers(path, dataset.dtype)
    check_size(path, dataset.chunks or ())  # a chunk is inflated whole
    settings = dataset.id.get_create_plist()
    for code, *_ in map(settings.get_filter, range(settings.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            raise IgktError(f"{path.name} is compressed with HDF5 plug-in {code}", "repack it with gzip (h5repack)")
    # HDF5 fills in for a missing source without a word.
    for source in {source.file_name for source in dataset.virtual_sources()} if dataset.is_virtual else ():
        folder = Path(dataset.file.filename).parent
        if source != "." and not any((folder / name).exists() for name in (source, Path(source).name)):
            raise IgktError(f"{path.name} takes its values from {source}, which is missing", "copy that file too")


def whole(path: Path, dataset: Any) -> Array:
    check_size(path, dataset.shape)
    if dataset.dtype.kind != "O":
        check_readable(path, dataset)
    return np.asarray(dataset[()])


def load(path: Path, name: str) -> Array:
    import h5py

    with h5py.File(path, "r") as file:
        return whole(path, file[name])


def length_in_mm(path: Path, dataset: Any) -> float | None:
    """None unless the dataset is there and states its unit."""
    if dataset is None or not getattr(dataset, "size", 0) or dataset.dtype.kind not in "iuf":
        return None
    return millimetres(abs(float(whole(path, dataset).flat[0])), text(dataset.attrs.get("units", "")))


def frames(path: Path, name: str, dataset: Any, chosen: Array | None = None, is_transposed: bool = False) -> LazyStack:
    """The last two axes as planes, or the ``chosen`` planes only."""
    check_readable(path, dataset)
    *leading, height, width = dataset.shape

    def read(planes: range, rows: slice) -> Array:
        import h5py

        band = (slice(None), rows) if is_transposed else (rows,)
        with h5py.File(path, "r") as file:
            stored = file[name]
            if len(leading) > 1:
                values = np.stack([stored[(*np.unravel_index(plane, leading), *band)] for plane in planes])
            else:
                # Neighbours are read together, so that a chunk that spans several is inflated once.
                numbers = np.array(planes) if chosen is None else chosen[planes]
                runs = np.split(numbers, np.flatnonzero(np.diff(numbers) != planes.step) + 1)
                values = np.concatenate([stored[(slice(run[0], run[-1] + 1, planes.step), *band)] for run in runs])
        return values.swapaxes(1, 2) if is_transposed else values

    count = math.prod(leading) if chosen is None else len(chosen)
    return LazyStack(path, "HDF5", (count, width, height) if is_transposed else (count, height, width), read)


def stack(path: Path, name: str, is_transposed: bool = False) -> Measurement:
    import h5py

    with h5py.File(path, "r") as file:
        values = frames(path, name, file[name], is_transposed=is_transposed)
        return Measurement.plain(path.name, values, white=white_of(file[name].dtype))
