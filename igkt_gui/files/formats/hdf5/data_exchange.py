"""HDF5 in the Data Exchange layout."""

from pathlib import Path
from typing import Any

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError, dimensions
from igkt_gui.files.formats.hdf5.datasets import check_readable, length_in_mm, text, whole
from igkt_gui.files.reading.guards import check_size
from igkt_gui.files.reading.lazy import LazyStack
from igkt_gui.files.reading.units import degrees, with_pixel_size
from igkt_gui.measurement import Measurement, Scan, Values

# The size at the sample comes first: behind a lens the camera's own pixels are many times larger.
_PIXEL_SIZES = ("detection_system/objective/resolution", "detector/actual_pixel_size_x", "detector/x_actual_pixel_size")


def read_data_exchange(path: Path, group: Any) -> Measurement:
    by_sinogram = text(group["data"].attrs.get("axes", "")).startswith("y:")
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
    angles, are_degrees = None, False
    if "theta" in group:
        angles, are_degrees = degrees(whole(path, group["theta"]), text(group["theta"].attrs.get("units", "")))
    sizes = (length_in_mm(path, group.file.get(f"measurement/instrument/{name}")) for name in _PIXEL_SIZES)
    found = Measurement.plain(path.name, projections).as_scan(Scan(angles, are_degrees, flats, darks))
    return with_pixel_size(found, next(filter(None, sizes), None), "mm")


def _frames(path: Path, dataset: Any, by_sinogram: bool, is_field: bool) -> Values:
    """The dataset as (frame, row, column). With two axes it is one sinogram, or one flat or dark."""
    check_readable(path, dataset)
    if dataset.ndim not in (2, 3) or not dataset.size:
        raise IgktError(
            f"{dataset.name} in {path.name} is {dimensions(dataset.shape)}", "give it as angle × row × column"
        )
    if dataset.ndim == 2:
        check_size(path, dataset.shape)
        is_one_frame = is_field and dataset.parent["data"].ndim == 3
        return dataset[()][None] if is_one_frame else dataset[()][:, None]
    name = dataset.name

    def read(planes: range, rows: slice) -> Array:
        import h5py

        frames = slice(planes.start, planes.stop, planes.step)
        with h5py.File(path, "r") as file:
            if not by_sinogram:
                return file[name][frames, rows]
            return file[name][rows, frames].swapaxes(0, 1)

    first, second, columns = dataset.shape
    return LazyStack(path, "HDF5", (second, first, columns) if by_sinogram else dataset.shape, read)
