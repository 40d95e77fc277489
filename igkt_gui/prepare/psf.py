"""From a measured picture of a point to a PSF."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix, IgktError, dimensions
from igkt_gui.operators.blur import Psf


def measured_psf(picture: Array, centre: tuple[int, int] | None) -> Psf:
    values = np.asarray(picture, np.float64)
    if not np.isfinite(values).all():
        raise IgktError("The PSF holds NaN or infinite values", "replace them or choose another PSF")
    if values.sum() <= 1e-9 * np.abs(values).sum():
        raise IgktError("The PSF's sum is not positive", "choose a picture of a bright point on black")
    return Psf(values / values.sum(), checked_centre(values, centre) if centre else _guess_centre(values))


def checked_centre(values: Array, centre: tuple[int, int]) -> tuple[int, int]:
    if not all(0 <= index < length for index, length in zip(centre, values.shape, strict=True)):
        raise IgktError(
            f"The centre {centre[0]},{centre[1]} lies outside the {dimensions(values.shape)} PSF",
            "give a 0-based row and column inside it",
            Fix("Guess the centre", {"psf_center": None}),
        )
    return centre


def _guess_centre(values: Array) -> tuple[int, int]:
    """The middle. An even side has two: the peak decides if it is on one, else it is the first."""
    row, column = (int(index) for index in np.unravel_index(values.argmax(), values.shape))
    height, width = values.shape
    if row in ((height - 1) // 2, height // 2) and column in ((width - 1) // 2, width // 2):
        return row, column
    return (height - 1) // 2, (width - 1) // 2
