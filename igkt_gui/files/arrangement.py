"""Telling pictures, colour pictures and stacks apart in an array that does not say."""

from pathlib import Path

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.errors import IgktError, dimensions
from igkt_gui.files.guards import check_numbers
from igkt_gui.measurement import Measurement

ALPHA_NOTE = "The transparency channel is left out."


def has_colour_axis(shape: Shape) -> bool:
    return len(shape) == 3 and shape[2] in (3, 4) and min(shape[:2]) > 4


def white_of(dtype: np.dtype) -> float | None:
    return float(np.iinfo(dtype).max) if dtype.kind == "u" and dtype.itemsize <= 2 else None


def from_array(path: Path, array: Array) -> Measurement:
    check_numbers(path, array.dtype)
    if array.ndim > 2:
        lengths = [length for length in array.shape if length != 1]
        array = array.reshape([1] * (2 - len(lengths)) + lengths)
    if array.ndim < 2 or array.size == 0:
        raise IgktError(
            f"{path.name} holds no picture, only {dimensions(array.shape)}{' values' * bool(array.ndim)}",
            "choose a file with a two- or three-dimensional array",
        )
    if has_colour_axis(array.shape):
        notes = (ALPHA_NOTE,) if array.shape[2] == 4 else ()
        return Measurement(path.name, array[..., :3], True, white_of(array.dtype), notes=notes)
    if array.ndim > 3:
        array = array.reshape(-1, *array.shape[-2:])
    return Measurement(path.name, array, white=white_of(array.dtype))
