"""MRC and CCP4 maps, with sections and rows in the stored order."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from igkt_gui.files.reading.arrangement import from_array, is_plain_stack
from igkt_gui.files.reading.guards import check_numbers, check_size, is_gzipped, truncated, unzipped
from igkt_gui.files.reading.lazy import mapped_stack
from igkt_gui.files.reading.side_files import side_file
from igkt_gui.files.reading.tables import read_list
from igkt_gui.files.reading.units import with_pixel_size
from igkt_gui.measurement import Measurement, Scan

_HEADER_BYTES = 1024


def read_mrc(path: Path, part: str | None = None) -> Measurement:
    from mrcfile.dtypes import HEADER_DTYPE
    from mrcfile.utils import data_dtype_from_header

    with unzipped(path) as stream:
        content = stream.read(_HEADER_BYTES)
    # Older programs leave the byte order unstamped; the mode is a small number only in the right one.
    header = np.frombuffer(content, HEADER_DTYPE.newbyteorder("<"), 1).reshape(()).view(np.recarray)
    if content[212] == 0x11 or not 0 <= header["mode"] < 128:
        header = np.frombuffer(content, HEADER_DTYPE.newbyteorder(">"), 1).reshape(()).view(np.recarray)
    dtype = data_dtype_from_header(header)
    check_numbers(path, dtype)
    shape, start = (int(header.nz), int(header.ny), int(header.nx)), _HEADER_BYTES + int(header.nsymbt)
    if min(shape) < 1 or start < _HEADER_BYTES:
        raise ValueError("its header gives no size")
    if is_plain_stack(shape) and not is_gzipped(path):
        found = Measurement.plain(path.name, mapped_stack(path, "MRC", shape, dtype, start))
    else:
        check_size(path, shape)
        size = math.prod(shape) * dtype.itemsize
        with unzipped(path) as stream:
            stream.seek(start)
            if len(content := stream.read(size)) < size:
                raise truncated(path)
        values = np.frombuffer(content, dtype).reshape(shape).copy()
        found = replace(from_array(path, values, may_be_colour=False), white=None)
    tilts = next(filter(side_file, map(path.with_suffix, (".tlt", ".rawtlt"))), None)
    if tilts and found.is_stack and len(angles := read_list(tilts)) == shape[0]:
        found = found.as_scan(Scan(angles, angles_are_degrees=True))
    return with_pixel_size(found, float(header.cella.x) / int(header.mx) if header.mx else None, "Å")
