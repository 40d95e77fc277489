"""The table of formats that can be written."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError, counted
from igkt_gui.files.atomic import replacing


@dataclass(frozen=True, eq=False)
class Output:
    values: Array
    colour: bool = False
    white: float | None = None
    """The input's value of white; with it PNG and JPEG keep the input's scale."""
    bit_depth: int | None = None
    is_exact: bool = False
    """Whether these are measured values, which TIFF must not round to single precision."""


def _write_npy(path: Path, output: Output) -> list[str]:
    with path.open("wb") as stream:
        np.save(stream, output.values)
    return []


def _lossless_type(values: Array) -> type:
    with np.errstate(all="ignore"):
        for candidate in (np.float32, np.float64):
            if np.array_equal(values.astype(candidate).astype(values.dtype), values, equal_nan=True):
                return candidate
    return values.dtype.type


def _write_tiff(path: Path, output: Output) -> list[str]:
    import tifffile

    values = output.values
    # Image viewers open single precision; double is kept only for what single cannot hold.
    largest = 0 if values.dtype == np.float32 else float(np.abs(values[np.isfinite(values)]).max(initial=0))
    dtype: type = np.float32 if largest == 0 or 1e-30 < largest < 1e38 else np.float64
    if output.is_exact or values.dtype.kind in "iu":
        dtype = _lossless_type(values)
    tifffile.imwrite(path, values.astype(dtype, copy=False), photometric="rgb" if output.colour else "minisblack")
    return []


def _whole_numbers(output: Output, bits: int) -> tuple[Array, list[str]]:
    """Round to the bit depth, and say what that did to the values."""
    values, top, warnings = np.asarray(output.values, np.float64), 2**bits - 1, []
    finite = np.isfinite(values)
    if not finite.all():
        values = np.where(finite, values, values[finite].min() if finite.any() else 0)
        warnings.append(f"{counted(int((~finite).sum()), 'NaN or infinite value')} became black.")
    low, high = (0.0, output.white) if output.white else (float(values.min()), float(values.max()))
    if not output.white:
        warnings.append(f"Values from {low:.4g} to {high:.4g} were scaled to 0 to {top}; TIFF or NPY keeps them.")
    scaled = np.rint((values - low) * (top / ((high - low) or 1)))
    if clipped := int(np.sum((scaled < 0) | (scaled > top))):
        warnings.append(f"Clipped {counted(clipped, 'value')} to 0 to {top}; TIFF or NPY keeps them.")
    return np.clip(scaled, 0, top).astype(np.uint8 if bits == 8 else np.uint16), warnings


def _write_png(path: Path, output: Output) -> list[str]:
    from imagecodecs import png_encode  # Pillow cannot write colour with 16 bits

    bits = output.bit_depth or (8 if output.white and output.white <= 255 else 16)
    values, warnings = _whole_numbers(output, bits)
    path.write_bytes(png_encode(np.ascontiguousarray(values)))
    return warnings


def _write_jpeg(path: Path, output: Output) -> list[str]:
    import imageio.v3 as iio

    if output.bit_depth == 16:
        raise IgktError("JPEG holds only 8 bits", "write PNG or TIFF")
    values, warnings = _whole_numbers(output, 8)
    iio.imwrite(path, values, plugin="pillow", extension=".jpg", quality=95, subsampling=0)
    return warnings


class Writer(NamedTuple):
    label: str
    suffixes: tuple[str, ...]
    write: Callable[[Path, Output], list[str]]
    holds_stacks: bool


WRITERS = (
    Writer("TIFF, floating point", (".tif", ".tiff"), _write_tiff, True),
    Writer("NumPy array", (".npy",), _write_npy, True),
    Writer("PNG", (".png",), _write_png, False),
    Writer("JPEG", (".jpg", ".jpeg"), _write_jpeg, False),
)


def writer_for(path: Path, is_stack: bool = False) -> Writer:
    writer = next((known for known in WRITERS if path.suffix.lower() in known.suffixes), None)
    if writer is None:
        suffixes = ", ".join(known.suffixes[0] for known in WRITERS)
        raise IgktError(f"{path.name} names no format that iGKT writes", f"end the name in one of {suffixes}")
    if is_stack and not writer.holds_stacks:
        raise IgktError(f"{writer.label} cannot hold a stack", "write .tif or .npy, or choose one slice")
    return writer


def write(path: Path, output: Output) -> list[str]:
    """Write atomically, and return warnings about anything that the format could not keep."""
    writer = writer_for(path, output.values.ndim == 3 and not output.colour)
    with replacing(path) as temporary:
        return writer.write(temporary, output)
