"""Stacks that stay on disk until a slice is wanted."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.errors import IgktError, dimensions
from igkt_gui.files.reading.guards import MAX_SLICES, check_size, reading, truncated


class LazyStack:
    """An (N, H, W) array indexed by whole numbers and slices. It holds no file open between reads."""

    def __init__(self, path: Path, format_name: str, shape: Shape, read: Callable[[range, slice], Array]) -> None:
        """``read(planes, rows)`` returns those rows of those planes, stacked. Both ascend, and neither is empty."""
        check_size(path, shape[1:])
        if shape[0] > MAX_SLICES:
            raise IgktError(
                f"{path.name} claims {dimensions(shape)} values, over the limit of {MAX_SLICES:,} slices",
                "check that it is not damaged, or split it",
            )
        self.shape = tuple(int(length) for length in shape)
        self._path = path
        self._format_name = format_name
        self._read = read

    def __getitem__(self, index: Any) -> Array:
        planes, rows, columns = (
            *(index if isinstance(index, tuple) else (index,)),
            slice(None),
            slice(None),
        )[:3]
        chosen, band = range(self.shape[0])[planes], range(self.shape[1])[rows]
        (wanted, plane_order), (lines, row_order) = _ascending(chosen), _ascending(band)
        check_size(self._path, (len(wanted), len(lines), self.shape[2]))
        with reading(self._path, self._format_name):
            values = self._read(wanted, slice(lines[0], lines[-1] + 1, lines.step))
        return values.astype(values.dtype.newbyteorder("="), copy=False)[plane_order, row_order, columns]


def _ascending(chosen: int | range) -> tuple[range, int | slice]:
    """What to read, and the index that turns it into what was asked for."""
    if isinstance(chosen, int):
        return range(chosen, chosen + 1), 0
    if not chosen:
        return range(1), slice(0)
    return (chosen, slice(None)) if chosen.step > 0 else (chosen[::-1], slice(None, None, -1))


def mapped_stack(
    path: Path, format_name: str, shape: Shape, dtype: np.dtype, start: int, is_fortran: bool = False
) -> LazyStack:
    """A stack stored without compression from byte ``start`` on."""

    def read(planes: range, rows: slice) -> Array:
        mapped = np.memmap(path, dtype, "r", start, shape, "F" if is_fortran else "C")
        return np.array(mapped[planes.start : planes.stop : planes.step, rows])

    stack = LazyStack(path, format_name, shape, read)
    if start + math.prod(shape) * dtype.itemsize > path.stat().st_size:
        raise truncated(path)
    return stack
