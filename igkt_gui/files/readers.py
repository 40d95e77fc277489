"""The table of formats that can be read."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from igkt_gui.errors import IgktError
from igkt_gui.files.folders.beside import with_files_beside
from igkt_gui.files.folders.listing import Listing
from igkt_gui.files.folders.reader import Folders
from igkt_gui.files.formats.dicom import read_dicom
from igkt_gui.files.formats.fits import read_fits
from igkt_gui.files.formats.hdf5.reader import hdf5_arrays, read_hdf5
from igkt_gui.files.formats.matlab.reader import matlab_arrays, read_matlab
from igkt_gui.files.formats.matrix_market import market_arrays, read_market
from igkt_gui.files.formats.mrc import read_mrc
from igkt_gui.files.formats.numpy_files import npy_arrays, npz_arrays, read_npy, read_npz
from igkt_gui.files.formats.pictures import read_picture
from igkt_gui.files.formats.tiff import read_tiff
from igkt_gui.files.formats.vendor.camera_raw import read_raw
from igkt_gui.files.formats.vendor.czi import read_czi
from igkt_gui.files.formats.vendor.edf import read_edf
from igkt_gui.files.formats.vendor.heic import read_heic
from igkt_gui.files.formats.vendor.nd2 import read_nd2
from igkt_gui.files.formats.vendor.ome_zarr import MARKS, is_zarr, read_zarr
from igkt_gui.files.formats.vendor.txrm import read_txrm
from igkt_gui.files.formats.vendor.unread import refuse_if_known
from igkt_gui.files.reading.blank_flats import without_blank_flats
from igkt_gui.files.reading.guards import is_gzipped, reading, unzipped
from igkt_gui.files.reading.parts import Catalogue
from igkt_gui.files.reading.side_files import listening
from igkt_gui.files.reading.tables import read_text, text_arrays
from igkt_gui.measurement import Measurement


class Format(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    signature: bytes | None
    """A regular expression for the file's start."""
    read: Callable[[Path, str | None], Measurement]
    arrays: Callable[[Path], Catalogue] | None = None
    """Lists the arrays, for a format that can hold vectors and matrices."""
    has_parts: bool = False
    may_be_gzipped: bool = False
    forms_series: bool = True
    """Whether a folder of such files is a stack."""

    def matches(self, head: bytes) -> bool:
        return self.signature is not None and re.match(self.signature, head, re.DOTALL) is not None


def _read_scan_header(path: Path, part: str | None = None) -> Measurement:
    return Folders(_read_file, _picture_kind).read_header(path)


_DICOM = Format("DICOM", (".dcm", ".dicom", ".ima"), rb".{128}DICM", read_dicom)
_ZARR = Format("OME-Zarr", (".zarr", *MARKS), None, read_zarr, has_parts=True, forms_series=False)
_RAW_SUFFIXES = ".dng .3fr .arw .cr2 .cr3 .crw .erf .iiq .mrw .nef .nrw .orf .pef .raf .rw2 .rwl .sr2 .srw"

FORMATS = (
    Format("PNG", (".png",), rb"\x89PNG", read_picture),
    Format("JPEG", (".jpg", ".jpeg"), rb"\xff\xd8\xff", read_picture),
    Format("BMP", (".bmp",), rb"BM.{4}\0{4}", read_picture),
    Format("WebP", (".webp",), rb"RIFF.{4}WEBP", read_picture),
    Format("HEIC", (".heic", ".heif", ".hif"), rb".{4}ftyp(hei[cxms]|hev[cx]|m[is]f1)", read_heic, has_parts=True),
    Format("TIFF", (".tif", ".tiff", ".btf", ".lsm"), rb"II[*+]\0|MM\0[*+]", read_tiff, has_parts=True),
    Format(
        "FITS",
        (".fits", ".fit", ".fts", ".fits.gz", ".fit.gz", ".fz"),
        rb"SIMPLE  =",
        read_fits,
        has_parts=True,
        may_be_gzipped=True,
    ),
    _DICOM,
    Format(
        "MRC",
        (".mrc", ".mrcs", ".map", ".st", ".ali", ".rec", ".mrc.gz", ".map.gz"),
        rb".{15}\0.{192}MAP ",
        read_mrc,
        may_be_gzipped=True,
    ),
    Format(
        "camera RAW",
        tuple(_RAW_SUFFIXES.split()),
        rb"II\*\0|MM\0\*|IIR[OS]|MMOR|IIU\0|FUJIFILMCCD-RAW|.{4}ftypcrx |II.{4}HEAPCCDR|\0MRM",
        read_raw,
        has_parts=True,
    ),
    Format("CZI", (".czi",), rb"ZISRAWFILE", read_czi, has_parts=True),
    Format("ND2", (".nd2",), rb"\xda\xce\xbe\x0a", read_nd2, has_parts=True),
    _ZARR,
    Format("TXRM", (".txrm", ".txm", ".xrm"), None, read_txrm, has_parts=True),
    Format(
        "EDF",
        (".edf", ".edf.gz", ".ehf"),
        rb"\s*\{\s*(EDF_\w+|HeaderID) *=",
        read_edf,
        has_parts=True,
        may_be_gzipped=True,
    ),
    Format("Nikon scan", (".xtekct",), None, _read_scan_header, forms_series=False),
    Format("SkyScan", (".log",), None, _read_scan_header, forms_series=False),
    Format("NPY", (".npy",), rb"\x93NUMPY", read_npy, npy_arrays),
    Format("NPZ", (".npz",), rb"PK\x03\x04.{26}[^\0]+\.npy", read_npz, npz_arrays, has_parts=True, forms_series=False),
    Format(
        "MATLAB", (".mat",), rb"MATLAB \d\.\d MAT-file", read_matlab, matlab_arrays, has_parts=True, forms_series=False
    ),
    Format(
        "HDF5",
        (".h5", ".hdf5", ".hdf", ".nxs", ".nx"),
        rb"(.{512})?\x89HDF",
        read_hdf5,
        hdf5_arrays,
        has_parts=True,
        forms_series=False,
    ),
    Format(
        "Matrix Market",
        (".mtx", ".mtx.gz"),
        rb"%%MatrixMarket",
        read_market,
        market_arrays,
        may_be_gzipped=True,
        forms_series=False,
    ),
    Format("text", (".csv", ".tsv", ".txt", ".dat"), None, read_text, text_arrays, forms_series=False),
)


def split_source(source: str) -> tuple[Path, str | None]:
    """``FILE::name`` as the file and the name. A path that exists wins, even with :: in it."""
    cuts = [index for index in range(len(source)) if source.startswith("::", index)]
    if not cuts or os.path.exists(source):
        return Path(source), None
    cut = next((index for index in reversed(cuts) if os.path.exists(source[:index])), cuts[-1])
    return Path(source[:cut]), source[cut + 2 :] or None


def read(source: str) -> Measurement:
    return without_blank_flats(split_source(source)[0], with_side_files(source, _read))


def with_side_files(source: str, reader: Callable[[Path, str | None], Measurement]) -> Measurement:
    path, part = split_source(source)
    sought: dict[Path, None] = {}
    with listening(sought.setdefault):
        found = reader(path, part)
    own = Path(os.path.abspath(path))
    there = {each: each.is_file() for each in sought if each != own}
    files = (own, *(each for each in there if there[each]))
    return replace(found, files=files, absent=tuple(each for each in there if not there[each]))


def _read(path: Path, part: str | None) -> Measurement:
    if not os.path.isdir(path):
        found = _read_file(path, part)
        if part is not None:
            return found
        with reading(path, "picture"):
            return with_files_beside(_read_file, Listing(_picture_kind), Path(os.path.abspath(path)), found)
    if is_zarr(path) or path.suffix.lower() == ".zarr":
        with reading(path, _ZARR.name):
            return read_zarr(path, part)
    with reading(path, "picture"):
        return Folders(_read_file, _picture_kind).read(path, part)


def _read_file(path: Path, part: str | None = None) -> Measurement:
    found = format_of(path)
    if part is not None and not found.has_parts:
        raise IgktError(f"{path.name} has no parts to name", f"leave out ::{part}")
    with reading(path, found.name):
        return found.read(path, part)


def _named(path: Path) -> Format | None:
    return next((known for known in FORMATS if path.name.lower().endswith(known.suffixes)), None)


def _picture_kind(path: Path) -> str | None:
    if named := _named(path):
        return named.name if named.forms_series else None
    if path.name.upper() == "DICOMDIR" or path.suffix[1:].isalpha() or not os.access(path, os.R_OK):
        return None
    with path.open("rb") as stream:  # scanners write DICOM with a number for a name and no extension
        return "DICOM" if stream.read(132)[128:] == b"DICM" else None


def format_of(path: Path) -> Format:
    named = _named(path)
    with reading(path, named.name if named else "readable"):
        if path.exists() and not path.is_file():  # opening a pipe or a device would hang
            raise IgktError(f"{path.name} is not an ordinary file", "choose a saved file")
        is_packed = is_gzipped(path)
        with unzipped(path) as stream:
            head = stream.read(520)
    if not head:
        raise IgktError(f"{path.name} is empty", "copy or export it again")
    # DICOM leaves its first bytes free, and some files begin as a TIFF so that both kinds of program open them.
    actual = next((known for known in (named, _DICOM, *FORMATS) if known and known.matches(head)), None)
    if not (named and actual):
        refuse_if_known(path, head, holds_readable=actual is not None)
    if named and actual and named != actual:
        raise IgktError(
            f"{path.name} is named as {named.name} but holds {actual.name}",
            f"rename it to end in {actual.suffixes[0]}",
        )
    found = named or actual
    if is_packed and not (found and found.may_be_gzipped):
        raise IgktError(f"{path.name} is compressed with gzip", "unpack it first")
    if found:
        return found
    names = ", ".join(known.name for known in FORMATS)
    raise IgktError(f"{path.name} is not in a format that iGKT reads", f"save it as one of {names}")
