"""HDF5 in the Data Exchange layout."""

from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError, dimensions
from igkt_gui.files.guards import check_numbers, check_size
from igkt_gui.files.lazy import Index, LazyStack
from igkt_gui.measurement import Measurement, Values


def read_hdf5(path: Path, part: str | None = None) -> Measurement:
    import h5py

    with h5py.File(path, "r") as file:
        if "exchange/data" not in file:
            raise IgktError(f"{path.name} has no /exchange/data", "save the scan in the Data Exchange layout")
        return _data_exchange(path, file["exchange"])


def _text(value: Any) -> str:
    value = np.ravel(value)[0] if isinstance(value, np.ndarray) else value
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _data_exchange(path: Path, group: Any) -> Measurement:
    by_sinogram = _text(group["data"].attrs.get("axes", "")).startswith("y:")
    projections = _frames(path, group["data"], by_sinogram, is_field=False)
    flats, darks = (
        _frames(path, group[name], by_sinogram, is_field=True) if name in group and group[name].size else None
        for name in ("data_white", "data_dark")
    )
    for name, field in (("flat", flats), ("dark", darks)):
        if field is not None and field.shape[1:] != projections.shape[1:]:
            raise IgktError(
                f"{path.name} has {dimensions(field.shape[1:])} {name}s for "
                f"{dimensions(projections.shape[1:])} projections",
                "export them at one size",
            )
    angles, units = None, None
    if "theta" in group:
        check_size(path, group["theta"].shape)
        angles = np.asarray(group["theta"][()], np.float64).ravel()
        units = _text(group["theta"].attrs.get("units", "")).lower()[:3]
        angles = np.degrees(angles) if units == "rad" else angles
    return Measurement(
        path.name,
        projections,
        is_scan=True,
        angles=angles,
        angles_are_degrees=units in ("rad", "deg"),
        flats=flats,
        darks=darks,
    )


def _frames(path: Path, dataset: Any, by_sinogram: bool, is_field: bool) -> Values:
    """The dataset as (frame, row, column). With two axes it is one sinogram, or one flat or dark."""
    check_numbers(path, dataset.dtype)
    if dataset.ndim not in (2, 3) or not dataset.size:
        raise IgktError(
            f"{dataset.name} in {path.name} is {dimensions(dataset.shape)}", "give it as angle × row × column"
        )
    if dataset.ndim == 2:
        check_size(path, dataset.shape)
        is_one_frame = is_field and dataset.parent["data"].ndim == 3
        return dataset[()][None] if is_one_frame else dataset[()][:, None]
    name = dataset.name

    def read(planes: range, rows: Index) -> Array:
        import h5py

        frames = slice(planes.start, planes.stop, planes.step)
        with h5py.File(path, "r") as file:
            if not by_sinogram:
                return file[name][frames, rows]
            values = file[name][rows, frames]
            return values.swapaxes(0, 1) if values.ndim == 3 else values

    first, second, columns = dataset.shape
    return LazyStack(path, "HDF5", (second, first, columns) if by_sinogram else dataset.shape, read)
