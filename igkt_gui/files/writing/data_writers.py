"""Formats that keep the values, with the recipe beside them. Stacks are written a plane at a time."""

from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.facts import Finding
from igkt_gui.files.writing.encoding import Encoding, description
from igkt_gui.measurement import Measurement

_IMAGEJ_UNITS = {"µm": "um", "Å": "angstrom"}
_CENTIMETRES = {"m": 100, "cm": 1, "mm": 0.1, "µm": 1e-4, "nm": 1e-7, "Å": 1e-8}


def write_npy(path: Path, output: Measurement, encoding: Encoding) -> list[Finding]:
    dtype = next(output.pieces()).dtype
    with path.open("wb") as stream:
        header = {
            "descr": np.lib.format.dtype_to_descr(dtype),
            "fortran_order": False,
            "shape": tuple(output.values.shape),
        }
        np.lib.format.write_array_header_1_0(stream, header)
        for piece in output.pieces():
            stream.write(np.ascontiguousarray(piece, dtype).data)
        # The header has no room for it, and readers stop at the array's end.
        stream.write(f"\n{description(output)}\n".encode() if output.provenance else b"")
    return []


def _lossless_type(values: Array) -> type:
    with np.errstate(all="ignore"):
        for candidate in (np.float32, np.float64):
            if np.array_equal(values.astype(candidate).astype(values.dtype), values, equal_nan=True):
                return candidate
    return values.dtype.type


def _viewable_type(piece: Array, is_exact: bool) -> type:
    """Image viewers open single precision; double is kept only for what single cannot hold."""
    if is_exact or piece.dtype.kind in "iu":
        return _lossless_type(piece)
    largest = 0 if piece.dtype == np.float32 else float(np.abs(piece[np.isfinite(piece)]).max(initial=0))
    return np.float32 if largest == 0 or 1e-30 < largest < 1e38 else np.float64


def write_tiff(path: Path, output: Measurement, encoding: Encoding) -> list[Finding]:
    import warnings

    import tifffile

    dtype = np.result_type(*{_viewable_type(piece, encoding.is_exact) for piece in output.pieces()})
    shape, size = (1, *output.values.shape)[-max(len(output.values.shape), 2) :], output.pixel_size
    options: dict[str, Any] = {"photometric": "rgb" if output.colour else "minisblack"}
    if dtype == np.float32 and not output.colour:  # all that ImageJ's own flavour can hold
        described = {"axes": "ZYX"[-len(shape) :], "Info": description(output) or "iGKT"}
        scaled = {"unit": _IMAGEJ_UNITS.get(output.unit, output.unit)} if size else {}
        options |= {"imagej": True, "metadata": described | scaled, "resolution": size and (1 / size, 1 / size)}
    else:
        options["metadata"] = {"igkt": output.provenance} if output.provenance else {}
        if size and output.unit in _CENTIMETRES and (per_centimetre := 1 / (size * _CENTIMETRES[output.unit])) < 4e9:
            options |= {"resolution": (per_centimetre, per_centimetre), "resolutionunit": "CENTIMETER"}
    planes = (np.atleast_2d(piece).astype(dtype, copy=False) for piece in output.pieces())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # past 4 GB it says that only ImageJ and itself read every plane
        tifffile.imwrite(path, planes, shape=shape, dtype=dtype, **options)
    return []


def write_hdf5(path: Path, output: Measurement, encoding: Encoding) -> list[Finding]:
    import h5py

    # Through a Python file, so that a full disk is an OSError and not a crash inside the library.
    with path.open("w+b") as stream, h5py.File(stream, "w") as file:
        dataset = file.create_dataset("data", output.values.shape, next(output.pieces()).dtype)
        for index, piece in enumerate(output.pieces()):
            dataset[index if output.is_stack else ...] = piece
        dataset.attrs["igkt"] = description(output)
        if output.pixel_size:
            dataset.attrs.update(pixel_size=output.pixel_size, pixel_size_unit=output.unit)
    return []


def write_fits(path: Path, output: Measurement, encoding: Encoding) -> list[Finding]:
    from astropy.io import fits

    is_single = all(_lossless_type(piece) == np.float32 for piece in output.pieces())
    shape = output.values.shape
    shape = (shape[2], *shape[:2]) if output.colour else shape
    header = fits.Header([("SIMPLE", True), ("BITPIX", -32 if is_single else -64), ("NAXIS", len(shape))])
    header.update({f"NAXIS{axis}": int(length) for axis, length in enumerate(shape[::-1], 1)})
    for axis in (1, 2) if output.pixel_size else ():
        header[f"CDELT{axis}"], header[f"CUNIT{axis}"] = (
            output.pixel_size,
            {"µm": "um", "Å": "Angstrom"}.get(output.unit, output.unit),
        )
    header["IGKT"] = description(output)
    with path.open("wb") as stream:
        stream.write(header.tostring().encode())
        for piece in output.pieces():
            planes = np.moveaxis(piece, -1, 0) if output.colour else piece
            stream.write(np.ascontiguousarray(planes, ">f4" if is_single else ">f8").data)
        stream.write(bytes(-stream.tell() % 2880))
    return []


def write_matlab(path: Path, output: Measurement, encoding: Encoding) -> list[Finding]:
    from scipy.io import savemat

    if np.prod(output.values.shape, dtype=float) * next(output.pieces()).itemsize >= 2**31:
        raise IgktError("A MAT file holds at most 2 GB in a variable", "write HDF5, which MATLAB reads too")
    x = np.stack(list(output.pieces()), axis=-1) if output.is_stack else next(output.pieces())
    with path.open("wb") as stream:
        savemat(stream, {"x": x, "igkt": description(output)}, oned_as="column")
    return []


def write_csv(path: Path, output: Measurement, encoding: Encoding) -> list[Finding]:
    if output.colour:
        raise IgktError("CSV cannot hold colour", "write .tif or .npy")
    np.savetxt(path, next(output.pieces()), "%.17g", ",")
    return []
