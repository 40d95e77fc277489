"""The table of formats that can be read."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from igkt_gui.errors import IgktError
from igkt_gui.files.guards import reading
from igkt_gui.files.hdf5 import read_hdf5
from igkt_gui.files.numpy_files import read_npy
from igkt_gui.files.pictures import read_picture
from igkt_gui.files.tiff import read_tiff
from igkt_gui.measurement import Measurement


class Format(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    signatures: tuple[bytes, ...]
    read: Callable[[Path, str | None], Measurement]


FORMATS = (
    Format("PNG", (".png",), (b"\x89PNG",), read_picture),
    Format("JPEG", (".jpg", ".jpeg"), (b"\xff\xd8\xff",), read_picture),
    Format("TIFF", (".tif", ".tiff"), (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"), read_tiff),
    Format("NPY", (".npy",), (b"\x93NUMPY",), read_npy),
    Format("HDF5", (".h5", ".hdf5", ".hdf"), (b"\x89HDF",), read_hdf5),
)


def split_source(source: str) -> tuple[Path, str | None]:
    """``FILE::name`` as the file and the name. A path that exists wins, even with :: in it."""
    cuts = [index for index in range(len(source)) if source.startswith("::", index)]
    if not cuts or os.path.exists(source):
        return Path(source), None
    cut = next((index for index in reversed(cuts) if os.path.exists(source[:index])), cuts[-1])
    return Path(source[:cut]), source[cut + 2 :] or None


def read(source: str) -> Measurement:
    path, part = split_source(source)
    found = _format_of(path)
    with reading(path, found.name):
        return found.read(path, part)


def _format_of(path: Path) -> Format:
    if path.is_dir():
        raise IgktError(f"{path.name} is a folder", "choose a file in it")
    with reading(path, "readable"), path.open("rb") as stream:
        head = stream.read(16)
    if not head:
        raise IgktError(f"{path.name} is empty", "copy or export it again")
    named = next((known for known in FORMATS if path.name.lower().endswith(known.suffixes)), None)
    actual = next((known for known in FORMATS if head.startswith(known.signatures)), None)
    if named and actual and named != actual:
        raise IgktError(
            f"{path.name} is named as {named.name} but holds {actual.name}",
            f"rename it to end in {actual.suffixes[0]}",
        )
    if found := named or actual:
        return found
    names = ", ".join(known.name for known in FORMATS)
    raise IgktError(f"{path.name} is not in a format that iGKT reads", f"save it as one of {names}")
