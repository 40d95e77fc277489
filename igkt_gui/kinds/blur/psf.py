"""From a measured picture of a point to a PSF. Arrays are (h, w), or (C, h, w) with one for each channel."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix, IgktError, dimensions
from igkt_gui.operators.blur import Psf

Position = tuple[int, int]


def measured_psf(picture: Array, centre: Position | None, background: str) -> tuple[Psf, tuple[str, ...]]:
    """The PSF, and notes on what was done to it. ``background`` is auto, on or off."""
    values = np.asarray(picture, np.float64)
    if not np.isfinite(values).all():
        raise IgktError("The PSF holds NaN or infinite values", "replace them or choose another PSF")
    notes = []
    if _is_in_corners(overall(values), centre):
        shift = [side // 2 for side in values.shape[-2:]]
        values, centre = np.roll(values, shift, (-2, -1)), (shift[0], shift[1])
        notes.append("centre moved from the corner")
    is_raw = background == "on" or (background == "auto" and has_pedestal(overall(values)))
    if is_raw:
        notes.append(f"background {np.median(_border(overall(values))):.4g} removed")
        values = without_background(values)
    values = normalised(values)
    centre = checked_centre(values, centre) if centre else _guess_centre(overall(values), is_raw)
    return Psf(values, centre), tuple(notes)


def overall(values: Array) -> Array:
    return values.mean(axis=0) if values.ndim == 3 else values


def normalised(values: Array) -> Array:
    total = values.sum(axis=(-2, -1), keepdims=True)
    if (total <= 1e-9 * np.abs(values).sum(axis=(-2, -1), keepdims=True)).any():
        raise IgktError("The PSF's sum is not positive", "choose a picture of a bright point on a dark background")
    return values / total


def checked_centre(values: Array, centre: Position) -> Position:
    if not all(0 <= index < length for index, length in zip(centre, values.shape[-2:], strict=True)):
        raise IgktError(
            f"The centre {centre[0]},{centre[1]} lies outside the {dimensions(values.shape[-2:])} PSF",
            "give a 0-based row and column inside it",
            Fix("Guess the centre", {"psf_center": None}),
        )
    return centre


def centroid(values: Array) -> Array:
    """Of the bright part, which noise in the wings cannot pull about."""
    bright = np.maximum(values - 0.1 * values.max(), 0)
    return np.array([np.sum(bright * index) for index in np.indices(values.shape)]) / (bright.sum() or 1)


def rounded_centroid(values: Array) -> Position:
    row, column = np.ceil(centroid(overall(values)) - 0.5001).astype(int)
    return int(row), int(column)


def without_background(values: Array) -> Array:
    """Less the border's level, and zero away from the point, where only noise is left."""
    from scipy import ndimage

    if values.ndim == 3:
        return np.stack([without_background(channel) for channel in values])
    level = values - np.median(_border(values))
    smooth = ndimage.gaussian_filter(level, 1.5)
    noise = 1.48 * np.median(np.abs(_border(smooth) - np.median(_border(smooth))))
    parts, _ = ndimage.label(smooth > 2 * noise)
    light = ndimage.sum_labels(level, parts, np.arange(parts.max() + 1))
    light[0] = 0
    point = (light > 0.1 * light.max())[parts] & (parts > 0)
    return np.maximum(level, 0) * ndimage.binary_dilation(point)


def reshaped(psf: Psf, degrees: float, radius: int | None) -> Psf:
    """Turned anticlockwise about its centre, then cut to a square about it."""
    from scipy import ndimage

    values, (row, column) = psf.values, psf.centre
    if degrees % 360:
        values, (row, column) = (trimmed := psf.trimmed()).values, trimmed.centre
        height, width = values.shape[-2:]
        reach = int(np.hypot(max(row, height - 1 - row), max(column, width - 1 - column))) + 2
        margins = [(reach - row, reach + row + 1 - height), (reach - column, reach + column + 1 - width)]
        square = np.pad(values, [(0, 0)] * (values.ndim - 2) + margins)
        values, row, column = ndimage.rotate(square, degrees, (-1, -2), reshape=False, order=1), reach, reach
    if radius is not None:
        top, left = max(row - radius, 0), max(column - radius, 0)
        kept = np.zeros_like(values)
        inside = np.s_[..., top : row + radius + 1, left : column + radius + 1]
        kept[inside] = values[inside]
        values = kept
    return psf if values is psf.values else Psf(normalised(values), (row, column))


def _border(values: Array, inset: int = 0) -> Array:
    inner = values[inset : values.shape[0] - inset, inset : values.shape[1] - inset]
    return np.concatenate([inner[0], inner[-1], inner[:, 0], inner[:, -1]])


def has_pedestal(values: Array) -> bool:
    """A camera's offset is level right across the margin and holds much of the sum. A PSF's wings slope."""
    if min(values.shape) < 9:
        return False
    outer, inner = (np.median(_border(values, inset)) for inset in (0, max(1, min(values.shape) // 10)))
    is_level = abs(inner - outer) < 0.1 * abs(outer)
    has_point = values.max() - outer > 5 * 1.48 * np.median(np.abs(_border(values) - outer))
    is_small = np.mean(values > (outer + values.max()) / 2) < 0.3
    return bool(is_level and has_point and is_small and abs(outer) * values.size > 0.1 * abs(values.sum()))


def _is_in_corners(values: Array, centre: Position | None) -> bool:
    """As an FFT wants it: centred on the first pixel and wrapped round the edges."""
    if centre not in (None, (0, 0)) or min(values.shape) < 4:
        return False
    light = np.maximum(values - np.median(values), 0) ** 2
    spreads = []
    for axis, side in enumerate(values.shape):
        along, index = light.sum(axis=1 - axis) / (light.sum() or 1), np.arange(side)
        spreads.append((along @ np.minimum(index, side - index) ** 2, along @ (index - along @ index) ** 2))
    wrapped, plain = np.sum(spreads, axis=0)
    return bool(wrapped < 0.2 * plain)


def _guess_centre(values: Array, is_raw: bool) -> Position:
    """A star or bead is centred on itself. A kernel is centred on its array, as convolution routines take it."""
    height, width = values.shape
    middle = (height - 1) // 2, (width - 1) // 2
    row, column = (int(index) for index in np.unravel_index(values.argmax(), values.shape))
    bright = np.argwhere(values > 0.02 * values.max())
    misses_middle = (bright.min(axis=0) > np.add(middle, 2)).any() or (
        bright.max(axis=0) < np.subtract(middle, 1)
    ).any()
    if is_raw or misses_middle or _is_round(values):
        return rounded_centroid(values)
    # An even side has two middles; the peak decides if it is on one.
    return (row, column) if row in (middle[0], height // 2) and column in (middle[1], width // 2) else middle


def _is_round(values: Array) -> bool:
    """Whether the brightness is close to a function of the distance from the centroid."""
    if min(values.shape) < 5:
        return False
    distance = np.hypot(*(np.indices(values.shape) - centroid(values)[:, None, None]))
    ring = np.rint(3 * distance).astype(int).ravel()
    profile = np.bincount(ring, values.ravel()) / np.maximum(np.bincount(ring), 1)
    return bool(np.sum((values.ravel() - profile[ring]) ** 2) < 0.02 * np.sum((values - np.median(values)) ** 2))
