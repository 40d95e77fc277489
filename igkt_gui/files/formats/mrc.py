"""MRC and CCP4 maps, with sections and rows in the stored order."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Shape
from igkt_gui.facts import Finding, note
from igkt_gui.files.formats.mrc_tilts import from_extended_header, tilt_series
from igkt_gui.files.reading.arrangement import from_array, is_plain_stack
from igkt_gui.files.reading.guards import check_numbers, check_size, is_gzipped, truncated, unzipped
from igkt_gui.files.reading.lazy import mapped_stack
from igkt_gui.measurement import Axis, Measurement, Scan

_HEADER_BYTES = 1024
_MOST_EXTENDED_BYTES = 100_000_000
_IMOD_STAMP = 1146047817
_FIRST_VOLUME_STACK_GROUP = 401


def read_mrc(path: Path, part: str | None = None) -> Measurement:
    from mrcfile.dtypes import HEADER_DTYPE

    with unzipped(path) as stream:
        content = stream.read(_HEADER_BYTES)
        # Older programs leave the byte order unstamped; the mode is a small number only in the right one.
        mode = np.frombuffer(content, HEADER_DTYPE.newbyteorder("<"), 1)["mode"][0]
        order = ">" if content[212] == 0x11 or not 0 <= mode < 128 else "<"
        header = np.frombuffer(content, HEADER_DTYPE.newbyteorder(order), 1).reshape(()).view(np.recarray)
        shape, start = (int(header.nz), int(header.ny), int(header.nx)), _HEADER_BYTES + int(header.nsymbt)
        if min(shape) < 1 or start < _HEADER_BYTES:
            raise ValueError("its header gives no size")
        extended = stream.read(min(int(header.nsymbt), _MOST_EXTENDED_BYTES))
    dtype, findings = _value_type(header, order)
    check_numbers(path, dtype)
    found = _values(path, shape, dtype, start).with_findings(*findings)
    stated = from_extended_header(header, extended, order)
    suffixes = {suffix.lower() for suffix in path.suffixes[-2:]}
    is_named_volume = bool(suffixes & {".rec", ".map"})
    stated = tilt_series(path, stated, shape[0], shape[2], is_named_volume)

    directions = _directions(header)
    if directions != "zyx":
        sections, rows, columns = list(directions.upper())
        stored = f"its columns run along {columns}, its rows along {rows} and its sections along {sections}"
        found = found.with_findings(note(f"The map is kept as stored: {stored}."))
    spacings, unit = [_spacing(header, direction) for direction in directions], "Å"
    if stated.pixel and spacings[2] in (None, 1):  # what a program writes that does not know
        spacings, unit = [None, *stated.pixel], "nm"
    is_scan = stated.angles is not None and shape[0] > 1
    is_volume = not is_scan and (is_named_volume or (header.ispg > 0 and ".mrcs" not in suffixes))
    if found.is_stack and is_volume:
        is_several = header.ispg >= _FIRST_VOLUME_STACK_GROUP and header.mz > 0 and shape[0] % header.mz == 0
        depth = int(header.mz) if is_several else shape[0]
        found = found.stacked_as(Axis("slice", shape[0] // depth), Axis("z", depth))
    spacings[0] = spacings[0] if is_volume else None
    height, width = [spacing for spacing, length in zip(spacings, shape, strict=True) if length > 1][-2:]
    found = found.spaced(unit, z=spacings[0], y=height, x=width)
    return found.as_scan(Scan(stated.angles, True)).with_findings(*stated.findings) if is_scan else found


def _value_type(header: Any, order: str) -> tuple[np.dtype, tuple[Finding, ...]]:
    """Bytes are signed since the standard of 2014. IMOD has a flag, and others are betrayed by their range."""
    from mrcfile.utils import data_dtype_from_header

    if header["mode"] != 0:
        return data_dtype_from_header(header), ()
    stamp, flags = np.frombuffer(header.tobytes(), order + "i4", 2, 152)
    if stamp == _IMOD_STAMP:
        return np.dtype("i1" if flags & 1 else "u1"), ()
    if 0 <= header.dmin <= header.dmax and 127 < header.dmax <= 255:
        return np.dtype("u1"), ()
    if header.nversion >= 20140 or header.dmin < header.dmax:
        return np.dtype("i1"), ()
    return np.dtype("i1"), (Finding("The file does not say whether its bytes are signed; they are read as signed."),)


def _values(path: Path, shape: Shape, dtype: np.dtype, start: int) -> Measurement:
    if is_plain_stack(shape) and not is_gzipped(path):
        return Measurement.plain(path.name, mapped_stack(path, "MRC", shape, dtype, start))
    check_size(path, shape)
    size = math.prod(shape) * dtype.itemsize
    with unzipped(path) as stream:
        stream.seek(start)
        if len(content := stream.read(size)) < size:
            raise truncated(path)
    values = np.frombuffer(content, dtype).reshape(shape).copy()
    return replace(from_array(path, values, may_be_colour=False), white=None)


def _directions(header: Any) -> str:
    """The cell's axes along which the sections, rows and columns run."""
    numbers = [int(header.maps), int(header.mapr), int(header.mapc)]
    return "".join("xyz"[number - 1] for number in numbers) if sorted(numbers) == [1, 2, 3] else "zyx"


def _spacing(header: Any, direction: str) -> float | None:
    length, intervals = float(header.cella[direction]), int(header["m" + direction])
    return length / intervals if intervals > 0 and 0 < length < math.inf else None
