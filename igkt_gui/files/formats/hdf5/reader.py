"""HDF5: a scan in a known layout, or any dataset."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from igkt_gui.files.formats.hdf5.data_exchange import read_data_exchange
from igkt_gui.files.formats.hdf5.datasets import load, stack, walk
from igkt_gui.files.formats.hdf5.nxtomo import detector_of, read_nxtomo
from igkt_gui.files.reading.arrangement import from_array, is_plain_stack
from igkt_gui.files.reading.parts import Catalogue, Entry, choose_picture, labelled, pictures_in
from igkt_gui.measurement import Measurement


def hdf5_arrays(path: Path) -> Catalogue:
    import h5py

    with h5py.File(path, "r") as file:
        return _catalogue(path, file)


def _catalogue(path: Path, file: Any) -> dict[str, Entry]:
    return {name: _entry(path, name, item) for name, item in walk(file) if _is_numeric(item)}


def _is_numeric(item: Any) -> bool:
    return getattr(item, "shape", None) is not None and item.dtype.kind in "biufc"


def _entry(path: Path, name: str, dataset: Any) -> Entry:
    return Entry(dataset.shape, partial(load, path, name))


def _scans(path: Path, file: Any) -> dict[str, Callable[[], Measurement]]:
    """A reader for each scan, by the name of its frames."""
    import h5py

    scans: dict[str, Callable[[], Measurement]] = {}
    for name, group in walk(file):
        if not isinstance(group, h5py.Group):
            continue
        if name.startswith("exchange") and "/" not in name and "data" in group:
            scans[f"{name}/data"] = partial(read_data_exchange, path, group)
        elif place := detector_of(group):
            scans[f"{name}/{place}/data"] = partial(read_nxtomo, path, name, group)
    return scans


def read_hdf5(path: Path, part: str | None = None) -> Measurement:
    import h5py

    with h5py.File(path, "r") as file:
        catalogue, scans = _catalogue(path, file), _scans(path, file)
        for scan in scans:  # NeXus links a dataset under several names, and the scan's is kept
            if _is_numeric(dataset := file.get(scan)):
                catalogue = {name: entry for name, entry in catalogue.items() if file[name] != dataset}
                catalogue[scan] = _entry(path, scan, dataset)
        pictures = list(dict.fromkeys([*scans, *pictures_in(catalogue)]))
        if part is None and scans:
            name = next(iter(scans))
        elif part is not None and part not in catalogue and _is_numeric(file.get(part)):
            name = next((known for known in catalogue if file[known] == file[part]), part)
        else:
            inside = [scan for scan in scans if part and scan.startswith(part.strip("/") + "/")]
            name = inside[0] if inside else choose_picture(path, part, catalogue)
        if name in scans:
            return labelled(scans[name](), name, pictures, is_guess=part is None and len(scans) > 1)
    entry = catalogue[name]
    found = stack(path, name) if is_plain_stack(entry.shape) else from_array(path, entry.load())
    return labelled(found, name, pictures, is_guess=part is None)
