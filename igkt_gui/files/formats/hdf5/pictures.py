"""A dataset as a picture or a stack, with the axes that the file names; iGKT's own exports too."""

from dataclasses import replace

import numpy as np

from igkt_gui.files.formats.hdf5.axes import axis_of
from igkt_gui.files.formats.hdf5.contents import Contents
from igkt_gui.files.formats.hdf5.datasets import text, whole
from igkt_gui.files.formats.variables.names import axis_named
from igkt_gui.files.formats.variables.variable import Variable, planes_of
from igkt_gui.files.reading.arrangement import from_array, has_colour_axis, is_plain_stack, white_of
from igkt_gui.files.reading.array_layout import LAYOUT, is_colour, parsed, restored
from igkt_gui.files.reading.units import with_pixel_size
from igkt_gui.measurement import AxisName, Measurement

_STACKED = ("time", "channel", "z")


def _stack(contents: Contents, data: Variable, order: list[int] | None = None) -> Measurement:
    values = planes_of(contents.path, "HDF5", data, order or range(len(data.shape)))
    return Measurement.plain(contents.path.name, values, white=white_of(contents.datasets[data.name].dtype))


def _unnamed(contents: Contents, data: Variable) -> Measurement:
    if is_plain_stack(data.shape):
        return _stack(contents, data)
    return from_array(contents.path, whole(contents.path, contents.datasets[data.name]))


def read_pictures(contents: Contents, data: Variable) -> Measurement:
    described, shape = contents.dimensions(data.name), data.shape
    roles = [axis_named(each.label) for each in described]
    order = list(range(len(shape)))
    is_photograph = has_colour_axis(shape) and roles[-1] in (None, "channel")
    if len(shape) > 2 and roles.count("y") == roles.count("x") == 1 and not is_photograph:
        order.sort(key=lambda axis: roles[axis] in ("y", "x"))
    is_stack = sum(length > 1 for length in shape) > 2 and min(shape[axis] for axis in order[-2:]) > 1
    if any(roles) and is_stack and not is_photograph:
        found = _stack(contents, data, order)
    else:
        found = _unnamed(contents, data)
        order = [axis for axis in range(len(shape)) if shape[axis] > 1][: -1 if found.colour else None]
    if len(order) < 2:
        return found

    def name(axis: int) -> AxisName:
        role = roles[axis]
        return role if role is not None and role in _STACKED and roles.count(role) == 1 else "slice"

    names: list[AxisName] = [*map(name, order[:-2]), "y", "x"]
    axes = [axis_of(contents.path, each, shape[axis], described[axis]) for each, axis in zip(names, order, strict=True)]
    found = replace(found, axes=(*found.stack_axes, *axes[-2:], *found.axes[len(found.axes) - found.colour :]))
    if any(axis.name != "slice" for axis in axes[:-2]):
        found = found.stacked_as(*axes[:-2])
    return _with_element_size(found, contents.datasets[data.name].attrs.get("element_size_um"))


def _with_element_size(found: Measurement, stated: object) -> Measurement:
    """ImageJ's HDF5 plug-in gives z, y and x in an attribute."""
    sizes = np.ravel(np.asarray(stated))
    if found.pixel_size or sizes.dtype.kind not in "iuf" or sizes.size not in (2, 3) or not (sizes > 0).all():
        return found
    if sizes.size == 3 and [axis.name for axis in found.stack_axes] == ["slice"]:
        found = found.stacked_as(replace(found.axes[0], name="z"))
    return found.spaced("µm", **dict(zip("xyz", map(float, sizes[::-1]), strict=False)))


def read_export(contents: Contents, data: Variable) -> Measurement:
    path, dataset = contents.path, contents.datasets[data.name]
    layout = parsed(text(dataset.attrs.get(LAYOUT, "")))
    if is_colour(layout) is False and len(data.shape) > 2:
        found = _stack(contents, data)
    elif is_colour(layout) and data.shape[2:] == (3,):
        found = Measurement.plain(path.name, whole(path, dataset), True, white_of(dataset.dtype))
    elif layout and len(data.shape) == 2:
        found = from_array(path, whole(path, dataset), may_be_line=True)
    else:
        found = _unnamed(contents, data)
    found = restored(found, layout, parsed(text(dataset.attrs["igkt"])))
    if not layout and "pixel_size" in dataset.attrs:
        unit = text(dataset.attrs.get("pixel_size_unit", ""))
        found = with_pixel_size(found, float(dataset.attrs["pixel_size"]), unit)
    if found.scan is None:
        return found
    flats, darks = (
        planes_of(path, "HDF5", contents.variable(name), range(3)) if name in contents.datasets else None
        for name in ("exchange/data_white", "exchange/data_dark")
    )
    # A list that was corrected in the file wins over the copy in the attribute.
    angles = whole(path, contents.datasets["exchange/theta"]) if "exchange/theta" in contents.datasets else None
    return replace(found, scan=replace(found.scan, angles=angles, flats=flats, darks=darks))
