"""PNG, JPEG, BMP and WebP, as other viewers show them."""

from pathlib import Path

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.facts import Finding
from igkt_gui.files.reading.arrangement import ALPHA_NOTE, white_of
from igkt_gui.files.reading.guards import check_size
from igkt_gui.measurement import Measurement

_GREY_MODES = ("1", "L", "LA", "I", "I;16", "I;16B", "F")
_EXIF_ORIENTATION = 274


def upright(values: Array, orientation: int) -> Array:
    """Undo an EXIF or TIFF orientation, 1 to 8."""
    if orientation in (5, 6, 7, 8):
        values = values.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        values = values[:, ::-1]
    return values[::-1] if orientation in (3, 4, 7, 8) else values


def read_picture(path: Path, part: str | None = None) -> Measurement:
    import imageio.v3 as iio
    from PIL import Image

    Image.MAX_IMAGE_PIXELS = None  # check_size is the limit, and says so in words
    # Naming the formats keeps a mislabelled file from Pillow's other decoders; one runs Ghostscript.
    with Image.open(path, formats=("PNG", "JPEG", "BMP", "WEBP")) as image:
        is_grey = image.mode in _GREY_MODES
        check_size(path, (image.height, image.width, 1 if is_grey else 3))
        mode, is_png, has_alpha = image.mode, image.format == "PNG", image.has_transparency_data
        # A JPEG's further pictures are previews and depth maps.
        frames = getattr(image, "n_frames", 1) if image.format in ("PNG", "WEBP") else 1
        orientation = image.getexif().get(_EXIF_ORIENTATION, 1)
    content = path.read_bytes()
    if is_png and content[24] == 16:  # Pillow would return colour with 8 bits
        from imagecodecs import png_decode

        values = np.atleast_3d(png_decode(content))
        is_grey = values.shape[2] < 3
    else:
        target = {"1": "L", "P": "RGBA", "CMYK": "RGB", "YCbCr": "RGB"}.get(mode)
        values = np.atleast_3d(iio.imread(content, plugin="pillow", index=0, mode=target))
    values = upright(values[..., 0] if is_grey else values[..., :3], orientation)
    notes: tuple[Finding, ...] = (ALPHA_NOTE,) if has_alpha else ()
    if frames > 1:
        notes += (Finding(f"{path.name} is an animation; only the first of its {frames:,} frames is read."),)
    return Measurement.plain(path.name, values, not is_grey, white_of(values.dtype), findings=notes)
