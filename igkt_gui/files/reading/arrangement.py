"""Telling pictures, colour pictures and stacks apart in an array that does not say."""

from pathlib import Path

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.errors import IgktError, dimensions
from igkt_gui.facts import note
from igkt_gui.files.reading.guards import check_numbers
from igkt_gui.files.reading.parts import is_picture
from igkt_gui.measurement import Measurement

ALPHA_NOTE = note("The transparency channel is left out.")


def has_colour_axis(shape: Shape) -> bool:
    return len(shape) == 3 and shape[2] in (3, 4) and min(shape[:2]) > 4


def is_plain_stack(shape: Shape) -> bool:
    """Whether the last two axes are a picture and the others count several of them."""
    lengths = tuple(length for length in shape if length != 1)
    return len(lengths) > 2 and min(shape) > 0 and min(shape[-2:]) > 1 and not has_colour_axis(lengths)


def white_of(dtype: np.dtype) -> float | None:
    return float(np.iinfo(dtype).max) if dtype.kind == "u" and dtype.itemsize <= 2 else None


def from_array(path: Path, array: Array, may_be_colour: bool = True, may_be_line: bool = False) -> Measurement:
    """``may_be_line`` is for a format that can tell one row of a picture, such as a streak's PSF, from a vector."""
    check_numbers(path, array.dtype)
    array = array.astype(array.dtype.newbyteorder("="), copy=False)
    if array.ndim > 2:
        lengths = [length for length in array.shape if length != 1]
        array = array.reshape([1] * (2 - len(lengths)) + lengths)
    if array.ndim < 2 or not (is_picture(array.shape) or (may_be_line and array.size)):
        raise IgktError(
            f"{path.name} holds no picture, only {dimensions(array.shape)}{' values' * bool(array.ndim)}",
            "choose a file with a two- or three-dimensional array",
        )
    if may_be_colour and has_colour_axis(array.shape):
        notes = (ALPHA_NOTE,) if array.shape[2] == 4 else ()
        return Measurement.plain(path.name, array[..., :3], True, white_of(array.dtype), findings=notes)
    if array.ndim > 3:
        array = array.reshape(-1, *array.shape[-2:])
    return Measurement.plain(path.name, array, white=white_of(array.dtype))
