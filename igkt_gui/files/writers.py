"""The table of formats that can be written."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from igkt_gui.errors import IgktError
from igkt_gui.facts import Finding
from igkt_gui.files.atomic import replacing
from igkt_gui.files.writing.encoding import Encoding
from igkt_gui.files.writing.fits import write_fits
from igkt_gui.files.writing.hdf5 import write_hdf5
from igkt_gui.files.writing.matlab import write_matlab
from igkt_gui.files.writing.npy import write_npy
from igkt_gui.files.writing.ome_tiff import write_ome_tiff
from igkt_gui.files.writing.picture_writers import write_jpeg, write_png
from igkt_gui.files.writing.text import write_csv
from igkt_gui.files.writing.tiff import write_tiff
from igkt_gui.measurement import Measurement


class Writer(NamedTuple):
    label: str
    suffixes: tuple[str, ...]
    write: Callable[[Path, Measurement, Encoding], list[Finding]]
    holds_stacks: bool
    keeps_values: bool = True
    keeps_fields: bool = False
    """Whether it holds a scan's flats and darks."""

    @property
    def patterns(self) -> str:
        return " ".join(f"*{suffix}" for suffix in self.suffixes)


WRITERS = (
    Writer("floating-point TIFF", (".tif", ".tiff"), write_tiff, True),
    Writer("OME-TIFF", (".ome.tif", ".ome.tiff"), write_ome_tiff, True),
    Writer("a NumPy array", (".npy",), write_npy, True),
    Writer("HDF5", (".h5", ".hdf5"), write_hdf5, True, keeps_fields=True),
    Writer("FITS", (".fits", ".fit"), write_fits, True),
    Writer("a MATLAB file", (".mat",), write_matlab, True),
    Writer("CSV", (".csv",), write_csv, False),
    Writer("PNG", (".png",), write_png, False, keeps_values=False),
    Writer("JPEG", (".jpg", ".jpeg"), write_jpeg, False, keeps_values=False),
)


def writer_for(path: Path, is_stack: bool = False) -> Writer:
    endings = ("".join(path.suffixes[-2:]).lower(), path.suffix.lower())
    writer = next((known for ending in endings for known in WRITERS if ending in known.suffixes), None)
    if writer is None:
        suffixes = ", ".join(known.suffixes[0] for known in WRITERS)
        raise IgktError(f"{path.name} names no format that iGKT writes", f"end the name in one of {suffixes}")
    if is_stack and not writer.holds_stacks:
        raise IgktError(f"{writer.label} cannot hold a stack", "write .tif or .npy, or choose one slice")
    return writer


def write(path: Path, output: Measurement, bit_depth: int | None = None, is_exact: bool = False) -> list[Finding]:
    """Write atomically, and return warnings about anything that the format could not keep."""
    writer = writer_for(path, output.is_stack)
    with replacing(path) as temporary:
        findings = writer.write(temporary, output, Encoding(bit_depth, is_exact))
    if output.scan and not writer.keeps_fields:
        fields = {"flats": output.scan.flats, "darks": output.scan.darks}
        if lost := " and ".join(name for name, frames in fields.items() if frames is not None):
            return [*findings, Finding(f"{path.name} does not keep the scan's {lost}; write .h5 to keep them.")]
    return findings
