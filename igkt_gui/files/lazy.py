"""Stacks that stay on disk until a slice is wanted."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.errors import IgktError, dimensions
from igkt_gui.files.guards import MAX_SLICES, check_size, reading

Index = int | slice


class LazyStack:
    """An (N, H, W) array indexed by whole numbers and slices. It holds no file open between reads."""

    def __init__(self, path: Path, format_name: str, shape: Shape, read: Callable[[range, Index], Array]) -> None:
        """``read(planes, rows)`` returns those rows of those planes, stacked."""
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
        chosen = range(self.shape[0])[planes]
        wanted = chosen if isinstance(chosen, range) else range(chosen, chosen + 1)
        check_size(self._path, (len(wanted), np.arange(self.shape[1])[rows].size, self.shape[2]))
        with reading(self._path, self._format_name):
            values = self._read(wanted, rows)[..., columns]
        return values if isinstance(chosen, range) else values[0]
