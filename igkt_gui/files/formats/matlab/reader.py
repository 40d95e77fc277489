"""Pictures and scans in MATLAB files."""

import math
from pathlib import Path

import numpy as np

from igkt_gui.files.formats.hdf5.datasets import stack
from igkt_gui.files.formats.matlab.version5 import variables5
from igkt_gui.files.formats.matlab.version73 import variables73
from igkt_gui.files.reading.arrangement import from_array, has_colour_axis
from igkt_gui.files.reading.parts import Catalogue, choose_picture, is_picture, labelled, leaf, pictures_in
from igkt_gui.files.reading.sparse import dense
from igkt_gui.files.reading.units import millimetres, with_pixel_size
from igkt_gui.measurement import Measurement, Scan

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
    pictures = pictures_in(arrays)
    sinograms = [name for name in pictures if leaf(name).lower() in ("sinogram", "sino")]
    name = sinograms[0] if sinograms and part is None else choose_picture(path, part, arrays)
    shape = tuple(length for length in arrays[name].shape if length != 1)
    if len(shape) < 3 or has_colour_axis(shape):
        found = from_array(path, dense(path, arrays[name].load()))
    elif name in stored and shape == arrays[name].shape:
        found = stack(path, stored[name], is_transposed=True)
    else:
        planes = arrays[name].load().reshape((*shape[:2], -1), order="F")
        found = from_array(path, np.moveaxis(planes, -1, 0), may_be_colour=False)
    if name in sinograms and len(shape) == 2:
        found = _as_scan(found, name.removesuffix(leaf(name)), arrays, strings)
    return labelled(found, name, pictures, is_guess=part is None)


def _as_scan(found: Measurement, struct: str, arrays: Catalogue, strings: dict[str, str]) -> Measurement:
    """Take the geometry from beside the sinogram, or from its ``parameters`` as the Helsinki data sets have it."""
    places = (struct + "parameters.", struct)

    def numbers(*fields: str) -> np.ndarray | None:
        names = (place + field for field in fields for place in places)
        entry = next((arrays[name] for name in names if name in arrays), None)
        if entry is None or is_picture(entry.shape) or not math.prod(entry.shape):
            return None
        return dense(Path(found.name), entry.load()).astype(np.float64).ravel()

    def length(field: str) -> float | None:
        value = numbers(field)
        return None if value is None else millimetres(value[0], strings.get(places[0] + "distanceUnit", "mm"))

    binning = numbers("binningPost")
    pitch = length("pixelSizePost") or (length("pixelSize") or 0) * (1 if binning is None else float(binning[0]))
    to_axis, to_detector = length("distanceSourceOrigin"), length("distanceSourceDetector")
    is_fan = strings.get(places[0] + "geometryType", "").lower() != "parallel"
    scan = Scan(
        numbers("angles", "theta"),
        angles_are_degrees=places[0] + "angles" in arrays and to_axis is not None,
        distances=(to_axis, to_detector) if is_fan and pitch > 0 and to_axis and to_detector else None,
    )
    return with_pixel_size(found.as_scan(scan), pitch, "mm")
