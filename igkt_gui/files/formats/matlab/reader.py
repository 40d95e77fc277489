"""Pictures and scans in MATLAB files."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from igkt_gui.files.formats.hdf5.datasets import Stored
from igkt_gui.files.formats.hdf5.links import Tree
from igkt_gui.files.formats.matlab.version5 import variables5
from igkt_gui.files.formats.matlab.version73 import variables73
from igkt_gui.files.formats.variables.lengths import calibrated
from igkt_gui.files.formats.variables.names import tells_of_angles
from igkt_gui.files.formats.variables.scans import ScanFinder, around, likely_scan
from igkt_gui.files.formats.variables.variable import Variable, planes_of, spelled
from igkt_gui.files.reading.arrangement import from_array, has_colour_axis, white_of
from igkt_gui.files.reading.array_layout import LAYOUT, is_colour, parsed, restored
from igkt_gui.files.reading.guards import check_numbers, check_size
from igkt_gui.files.reading.parts import Catalogue, Entry, choose_picture, is_picture, labelled, leaf, pictures_in
from igkt_gui.files.reading.sparse import dense
from igkt_gui.files.reading.units import millimetres, with_pixel_size
from igkt_gui.measurement import Measurement, Values

_VERSION_5, _VERSION_73 = (b"\0\x01IM", b"\x01\0MI"), (b"\0\x02IM", b"\x02\0MI")


def _variables(path: Path) -> tuple[Catalogue, dict[str, str], dict[str, str]]:
    with path.open("rb") as stream:
        version = stream.read(128)[124:]
    if version in _VERSION_73:
        return variables73(path)
    if version not in _VERSION_5:
        raise ValueError("it has no header of version 5 or later")
    return *variables5(path), {}


def matlab_arrays(path: Path) -> Catalogue:
    return _variables(path)[0]


def read_matlab(path: Path, part: str | None = None) -> Measurement:
    arrays, strings, stored = _variables(path)
    variables = {
        name: Variable(name, entry.shape, partial(_values, path, entry, stored.get(name)), _unit(name, strings, arrays))
        for name, entry in arrays.items()
    }
    name = (part is None and likely_scan(list(variables.values()))) or choose_picture(path, part, arrays)
    data, layout = variables[name], parsed(strings.get(LAYOUT, ""))
    if name == "x" and (layout or "igkt" in strings):
        found = restored(
            _pictures(path, data, name in stored, is_colour(layout)), layout, parsed(strings.get("igkt", ""))
        )
    else:
        others = around(data, list(variables.values()))
        finder = ScanFinder(path, "MATLAB", data, others, stacks_last=True)
        scan = finder.read() if is_picture(data.shape) else None
        if scan is None:
            found = _pictures(path, data, name in stored, None).with_findings(*finder.findings)
        else:
            found = _helsinki(path, scan, name, variables, strings) or calibrated(path, scan, data, others)
            found = found.with_findings(*finder.leftovers(list(variables.values())))
    return labelled(found, name, pictures_in(arrays), is_guess=part is None)


def _values(path: Path, entry: Entry, stored: str | None) -> Values:
    if stored is None:
        values = dense(path, entry.load())
        check_numbers(path, values.dtype)
        return values
    with Tree(path) as tree:
        return Stored(path, tree.get(stored), is_reversed=True)


def _unit(name: str, strings: dict[str, str], arrays: Catalogue) -> str:
    """MATLAB has no attributes, so a unit is a string beside the number."""
    struct = name.removesuffix(leaf(name))
    own = [name + ending for ending in ("Unit", "Units", "_unit", "_units")]
    if tells_of_angles(spelled(leaf(name))):
        shared = [struct + field for field in ("angleUnit", "angleUnits", "angle_unit", "angle_units")]
        otherwise = "deg" if leaf(name) == "angles" and struct + "distanceSourceOrigin" in arrays else ""
    else:
        shared, otherwise = [struct + field for field in ("distanceUnit", "unit", "units")], ""
    return next((strings[each] for each in (*own, *shared) if each in strings), otherwise)


def _pictures(path: Path, data: Variable, is_lazy: bool, colour: bool | None) -> Measurement:
    """``colour`` is None where only the shape can tell."""
    shape = tuple(length for length in data.shape if length != 1)
    is_stack = (
        len(data.shape) == 3 and not colour if colour is not None else len(shape) > 2 and not has_colour_axis(shape)
    )
    if is_stack and is_lazy and shape == data.shape:
        planes = planes_of(path, "MATLAB", data, [*range(len(shape) - 1, 1, -1), 0, 1])
        return Measurement.plain(path.name, planes, white=white_of(planes[0, 0].dtype))
    check_size(path, data.shape)
    values = data.open()[(slice(None),) * len(data.shape)]
    if colour and data.shape[2:] == (3,):
        return Measurement.plain(path.name, values, True, white_of(values.dtype))
    if not is_stack:
        return from_array(path, values)
    values = np.moveaxis(values.reshape((*(shape if colour is None else data.shape)[:2], -1), order="F"), -1, 0)
    return Measurement.plain(path.name, values, white=white_of(values.dtype))


def _helsinki(
    path: Path, found: Measurement, name: str, variables: dict[str, Variable], strings: dict[str, str]
) -> Measurement | None:
    """The Helsinki data sets' geometry: beside the sinogram or in its ``parameters``, by default in mm."""
    struct = name.removesuffix(leaf(name))
    places = (struct + "parameters.", struct)

    def number(field: str) -> float | None:
        variable = next((variables[place + field] for place in places if place + field in variables), None)
        return variable.numbers(path)[0] if variable and variable.size and not is_picture(variable.shape) else None

    def stated(field: str, otherwise: str) -> str:
        return next((strings[place + field] for place in places if place + field in strings), otherwise)

    def length(field: str) -> float | None:
        return millimetres(number(field), stated("distanceUnit", "mm"))

    pitch = length("pixelSizePost") or (length("pixelSize") or 0) * float(number("binningPost") or 1)
    to_axis, to_detector = length("distanceSourceOrigin"), length("distanceSourceDetector")
    is_fan = stated("geometryType", "").lower() != "parallel"
    is_other = any(struct + field in strings for field in ("unit", "units", "pixelSizeUnit", "pixelSizeUnits"))
    if not pitch or not found.scan or is_other:
        return None
    distances = (to_axis, to_detector) if is_fan and to_axis and to_detector else None
    return with_pixel_size(replace(found, scan=replace(found.scan, distances=distances)), pitch, "mm")
