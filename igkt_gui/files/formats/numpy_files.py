"""NumPy's own formats, and SciPy's sparse matrices in them. Pickled objects are never loaded."""

import math
import zipfile
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.files.formats.variables.lengths import calibrated
from igkt_gui.files.formats.variables.scans import ScanFinder, around, likely_scan
from igkt_gui.files.formats.variables.variable import Variable
from igkt_gui.files.reading.arrangement import from_array, is_plain_stack, white_of
from igkt_gui.files.reading.array_layout import LAYOUT, is_colour, parsed, restored
from igkt_gui.files.reading.guards import check_numbers, check_size, truncated
from igkt_gui.files.reading.lazy import LazyStack, mapped_stack
from igkt_gui.files.reading.parts import Catalogue, Entry, choose_picture, is_picture, labelled, pictures_in
from igkt_gui.files.reading.sparse import check_sparse, compressed, coordinates, dense
from igkt_gui.measurement import Measurement, Values

_LONGEST_DESCRIPTION = 1 << 26


def _header(stream: IO[bytes]) -> tuple[Shape, bool, np.dtype]:
    """The shape, whether the order is Fortran's, and the type."""
    version = np.lib.format.read_magic(stream)
    read = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    return read(stream)


def _values(path: Path, stream: IO[bytes], stored_bytes: int) -> Array:
    shape, _, dtype = _header(stream)
    check_numbers(path, dtype)
    check_size(path, shape)
    if stream.tell() + math.prod(shape) * dtype.itemsize > stored_bytes:
        raise truncated(path)
    stream.seek(0)
    return np.lib.format.read_array(stream, allow_pickle=False)


def _load_npy(path: Path) -> Array:
    with path.open("rb") as stream:
        return _values(path, stream, path.stat().st_size)


def npy_arrays(path: Path) -> Catalogue:
    with path.open("rb") as stream:
        return {"array": Entry(_header(stream)[0], partial(_load_npy, path))}


def read_npy(path: Path, part: str | None = None) -> Measurement:
    with path.open("rb") as stream:
        shape, is_fortran, dtype = _header(stream)
        start = stream.tell()
        # iGKT's own exports have a line of JSON after the array.
        stream.seek(min(start + math.prod(shape) * dtype.itemsize, path.stat().st_size))
        provenance = parsed(stream.read(_LONGEST_DESCRIPTION) if stream.read(1) == b"\n" else "")
    check_numbers(path, dtype)
    layout = provenance.pop(LAYOUT, {})
    colour = is_colour(layout)
    if colour and shape[2:] == (3,):
        found = Measurement.plain(path.name, _load_npy(path), True, white_of(dtype))
    elif (is_plain_stack(shape) and not (is_fortran and len(shape) > 3)) or (colour is False and len(shape) == 3):
        stack = mapped_stack(path, "NPY", (math.prod(shape[:-2]), *shape[-2:]), dtype, start, is_fortran)
        found = Measurement.plain(path.name, stack, white=white_of(dtype))
    else:
        found = from_array(path, _load_npy(path), may_be_line=True)
    return restored(found, layout, provenance)


def _load_member(path: Path, name: str) -> Array:
    with zipfile.ZipFile(path) as archive, archive.open(f"{name}.npy") as stream:
        return _values(path, stream, archive.getinfo(f"{name}.npy").file_size)


def npz_arrays(path: Path) -> Catalogue:
    catalogue, layout = {}, None
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            if member.endswith(".npy"):
                with archive.open(member) as stream:
                    shape, _, dtype = _header(stream)
                    if dtype.kind in "biufc":
                        catalogue[member[:-4]] = Entry(shape, partial(_load_member, path, member[:-4]))
                    elif member == "format.npy" and dtype.kind in "SU":
                        layout = stream.read(12).replace(b"\0", b"").decode("latin-1")
    if layout in ("csr", "csc", "bsr", "coo", "dia") and "shape" in catalogue and catalogue["shape"].shape == (2,):
        shape = tuple(int(length) for length in catalogue["shape"].load())
        return {"matrix": Entry(shape, partial(_sparse, path, layout, shape))}
    return catalogue


def _sparse(path: Path, layout: str, shape: Shape) -> Any:
    """What ``scipy.sparse.save_npz`` wrote."""
    from scipy.sparse import dia_array

    member = partial(_load_member, path)
    data = member("data")
    if layout == "coo":
        with zipfile.ZipFile(path) as archive:
            is_joined = "coords.npy" in archive.namelist()
        rows, columns = member("coords") if is_joined else (member("row"), member("col"))
        return coordinates(path, shape, data, rows, columns)
    if layout == "dia":
        check_sparse(path, shape, data.dtype)
        offsets = member("offsets")
        inside = (offsets > -shape[0]) & (offsets < shape[1])
        return dia_array((data[inside], offsets[inside]), shape=shape).tocsr()
    return compressed(path, shape, data, member("indices"), member("indptr"), by_rows=layout != "csc")


def read_npz(path: Path, part: str | None = None) -> Measurement:
    catalogue = npz_arrays(path)
    variables = {
        name: Variable(name, entry.shape, partial(_member_values, path, name, entry))
        for name, entry in catalogue.items()
    }
    name = (part is None and likely_scan(list(variables.values()))) or choose_picture(path, part, catalogue)
    data, others = variables[name], around(variables[name], list(variables.values()))
    finder = ScanFinder(path, "NPZ", data, others)
    if is_picture(data.shape) and (scan := finder.read()):
        found = calibrated(path, scan, data, others).with_findings(*finder.leftovers(list(variables.values())))
    else:
        found = _member_stack(path, name) or from_array(path, dense(path, catalogue[name].load()))
        found = found.with_findings(*finder.findings)
    return labelled(found, name, pictures_in(catalogue), is_guess=part is None)


def _member_values(path: Path, name: str, entry: Entry) -> Values:
    stack = _member_stack(path, name) if len(entry.shape) == 3 else None
    return stack.values if stack else dense(path, entry.load())


def _member_stack(path: Path, name: str) -> Measurement | None:
    """A stack that is inflated as it is read; None for an array that is not stored plane by plane."""
    member = f"{name}.npy"
    with zipfile.ZipFile(path) as archive:
        if member not in archive.namelist():
            return None
        with archive.open(member) as stream:
            shape, is_fortran, dtype = _header(stream)
            start, stored_bytes = stream.tell(), archive.getinfo(member).file_size
    if is_fortran or not is_plain_stack(shape):
        return None
    check_numbers(path, dtype)
    plane_bytes = math.prod(shape[-2:]) * dtype.itemsize

    def read(planes: range, rows: slice) -> Array:
        bands = []
        with zipfile.ZipFile(path) as archive, archive.open(member) as stream:
            for plane in planes:
                stream.seek(start + plane * plane_bytes)
                bands.append(np.frombuffer(stream.read(plane_bytes), dtype).reshape(shape[-2:])[rows].copy())
        return np.stack(bands)

    stack = LazyStack(path, "NPZ", (math.prod(shape[:-2]), *shape[-2:]), read)
    if start + stack.shape[0] * plane_bytes > stored_bytes:
        raise truncated(path)
    return Measurement.plain(path.name, stack, white=white_of(dtype))
