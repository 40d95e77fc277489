"""NumPy's own format. Pickled objects are never loaded."""

import math
from pathlib import Path
from typing import IO

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.errors import IgktError
from igkt_gui.files.arrangement import from_array, has_colour_axis, white_of
from igkt_gui.files.guards import check_numbers, check_size
from igkt_gui.files.lazy import Index, LazyStack
from igkt_gui.measurement import Measurement


def _header(stream: IO[bytes]) -> tuple[Shape, np.dtype]:
    version = np.lib.format.read_magic(stream)
    read = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    shape, _, dtype = read(stream)
    return shape, dtype


def read_npy(path: Path, part: str | None = None) -> Measurement:
    with path.open("rb") as stream:
        shape, dtype = _header(stream)
        promised = stream.tell() + math.prod(shape) * dtype.itemsize
    check_numbers(path, dtype)
    is_stack = len(shape) == 3 and min(shape) > 1 and not has_colour_axis(shape)
    check_size(path, shape[1:] if is_stack else shape)
    if promised > path.stat().st_size:
        raise IgktError(f"{path.name} is truncated", "copy or export it again")
    if not is_stack:
        return from_array(path, np.load(path, allow_pickle=False))

    def read(planes: range, rows: Index) -> Array:
        mapped = np.load(path, mmap_mode="r", allow_pickle=False)
        return np.array(mapped[planes.start : planes.stop : planes.step, rows])

    return Measurement(path.name, LazyStack(path, "NPY", shape, read), white=white_of(dtype))
