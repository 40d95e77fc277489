"""HDF5, a plane at a time: ``/data``, which NeXus readers find as NXdata and a scan's also as Data Exchange."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.facts import Finding
from igkt_gui.files.reading.array_layout import LAYOUT, layout_of
from igkt_gui.files.writing.encoding import Encoding, description
from igkt_gui.measurement import Axis, Measurement, Optics, Scan, Values

_ASCII_UNITS = {"µm": "um", "Å": "angstrom"}


def write_hdf5(path: Path, output: Measurement, encoding: Encoding) -> list[Finding]:
    import h5py

    leading = tuple(axis.length for axis in output.stack_axes)
    is_named = output.is_stack and bool(leading)
    shape = (*leading, *output.values.shape[1:]) if is_named else output.values.shape
    # Through a Python file, so that a full disk is an OSError and not a crash inside the library.
    with path.open("w+b") as stream, h5py.File(stream, "w") as file:
        dataset = file.create_dataset("data", shape, next(output.pieces()).dtype)
        for index, piece in enumerate(output.pieces()):
            dataset[np.unravel_index(index, leading) if is_named else ...] = piece
        dataset.attrs["igkt"] = description(output)
        dataset.attrs[LAYOUT] = json.dumps(layout_of(output))
        if output.pixel_size:
            dataset.attrs.update(pixel_size=output.pixel_size, pixel_size_unit=output.unit)
        file.attrs["default"] = "entry"
        entry = _group(file, "entry", "NXentry", default="data")
        axes = (Axis("slice", 1), *output.axes)[-len(shape) :]
        angles = output.scan.angles if output.scan else None
        if angles is not None and len(shape) == 2 and len(angles) == shape[1] != shape[0]:  # a sinogram on its side
            axes = Axis("column", shape[0], output.pixel_size, output.unit), Axis("view", shape[1])
        _describe(_group(entry, "data", "NXdata", signal="data"), dataset, axes)
        if output.optics:
            _add_optics(_group(entry, "optics", "NXcollection"), output.optics)
        if output.scan:
            _add_scan(file, output, output.scan)
    return []


def _group(parent: Any, name: str, kind: str, **attributes: str) -> Any:
    group = parent.create_group(name)
    group.attrs.update(NX_class=kind, **attributes)
    return group


def _describe(group: Any, dataset: Any, axes: tuple[Axis, ...]) -> None:
    """Each axis has a label, and a vector of coordinates that is also its dimension scale."""
    group["data"] = dataset
    group.attrs["axes"] = [axis.name for axis in axes]
    for index, axis in enumerate(axes):
        group[axis.name] = list(axis.labels) or np.arange(axis.length) * (axis.spacing or 1)
        scale = group[axis.name]
        if axis.spacing and not axis.labels:
            scale.attrs["units"] = _ASCII_UNITS.get(axis.unit, axis.unit)
        group.attrs[f"{axis.name}_indices"] = index
        scale.make_scale(axis.name)
        dataset.dims[index].label = axis.name
        dataset.dims[index].attach_scale(scale)


def _add_optics(group: Any, optics: Optics) -> None:
    for name in ("numerical_aperture", "immersion_index", "is_confocal"):
        if (value := getattr(optics, name)) is not None:
            group[name] = value
    if optics.wavelengths:
        group["emission_wavelength"] = [length or np.nan for length in optics.wavelengths]
        group["emission_wavelength"].attrs["units"] = "nm"


def _add_scan(file: Any, output: Measurement, scan: Scan) -> None:
    file["implements"] = "exchange"
    exchange = _group(file, "exchange", "NXcollection")
    exchange["data"] = file["data"]
    if scan.angles is not None:
        exchange["theta"] = scan.angles
        if scan.angles_are_degrees:
            exchange["theta"].attrs["units"] = "degrees"
        if len(scan.angles) == output.axes[0].length:
            file["entry/data/rotation_angle"] = exchange["theta"]
            file["entry/data"].attrs["rotation_angle_indices"] = 0
    for name, frames in (("data_white", scan.flats), ("data_dark", scan.darks)):
        if frames is not None:
            _copy(exchange, name, frames)


def _copy(group: Any, name: str, frames: Values) -> None:
    dataset = group.create_dataset(name, frames.shape, np.asarray(frames[0]).dtype)
    for index in range(frames.shape[0]):
        dataset[index] = frames[index]
