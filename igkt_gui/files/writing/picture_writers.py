"""PNG and JPEG, which hold whole numbers and so say what became of the values."""

from pathlib import Path

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError, counted
from igkt_gui.facts import Finding
from igkt_gui.files.writing.encoding import Encoding
from igkt_gui.measurement import Measurement


def _whole_numbers(output: Measurement, bits: int) -> tuple[Array, list[Finding]]:
    """Round to the bit depth, and say what that did to the values."""
    values, top, warnings = np.atleast_2d(np.asarray(output.values[:], np.float64)), 2**bits - 1, []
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
    return np.clip(scaled, 0, top).astype(np.uint8 if bits == 8 else np.uint16), list(map(Finding, warnings))


def write_png(path: Path, output: Measurement, encoding: Encoding) -> list[Finding]:
    from imagecodecs import png_encode  # Pillow cannot write colour with 16 bits

    bits = encoding.bit_depth or (8 if output.white and output.white <= 255 else 16)
    values, warnings = _whole_numbers(output, bits)
    path.write_bytes(png_encode(np.ascontiguousarray(values)))
    return warnings


def write_jpeg(path: Path, output: Measurement, encoding: Encoding) -> list[Finding]:
    import imageio.v3 as iio

    if encoding.bit_depth == 16:
        raise IgktError("JPEG holds only 8 bits", "write PNG or TIFF")
    values, warnings = _whole_numbers(output, 8)
    iio.imwrite(path, values, plugin="pillow", extension=".jpg", quality=95, subsampling=0)
    return warnings
