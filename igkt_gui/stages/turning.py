"""A stack with the rows and columns of each picture exchanged."""

from typing import Any

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.measurement import Measurement, Values

_BAND_VALUES = 1 << 26


class Turned:
    """One of its rows costs a reading of every picture, so a band of neighbouring rows is kept."""

    def __init__(self, stack: Values) -> None:
        planes, height, width = stack.shape
        self.shape = (planes, width, height)
        self._stack = stack
        self._band: tuple[int, Array] | None = None

    def __getitem__(self, index: Any) -> Array:
        planes, rows, columns = (*(index if isinstance(index, tuple) else (index,)), slice(None), slice(None))[:3]
        if not isinstance(planes, slice):
            return np.asarray(self._stack[planes]).T[rows, columns]
        if isinstance(rows, slice):
            return self._read(planes, rows)[..., columns]
        count = max(1, _BAND_VALUES // (self.shape[0] * self.shape[2]))
        number, row = divmod(range(self.shape[1])[rows], count)
        band = self._band
        if band is None or band[0] != number:
            band = self._band = number, self._read(slice(None), slice(number * count, (number + 1) * count))
        return band[1][planes, row, columns].copy()

    def _read(self, planes: slice, rows: slice) -> Array:
        return np.stack([self[plane, rows].copy() for plane in range(self.shape[0])[planes]])


def turned_like(file: Measurement, data: Measurement) -> Measurement:
    """A map of the whole file or of one projection, turned if the data were."""
    if not isinstance(data.values, Turned):
        return file
    if file.is_stack:
        return Measurement.plain(file.name, Turned(file.values))
    is_projection = file.values.shape == data.values.shape[:0:-1]
    return Measurement.plain(file.name, np.transpose(file.values[:])) if is_projection else file
