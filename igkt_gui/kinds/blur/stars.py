"""A PSF from stars or beads in the picture itself."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix, IgktError, dimensions
from igkt_gui.kinds.blur.psf import Position, centroid, overall

_AIM = 4  # pixels by which a click may miss


def average_star(planes: Array, stars: tuple[Position, ...], radius: int) -> Array:
    """The sum of the stars' surroundings, each less its own sky and centred to a fraction of a pixel."""
    from scipy import ndimage

    total = np.zeros((*planes.shape[:-2], 2 * radius + 1, 2 * radius + 1))
    for star in stars:
        if not all(0 <= at < side for at, side in zip(star, planes.shape[-2:], strict=True)):
            raise IgktError(
                f"The star at {star[0]},{star[1]} lies outside the {dimensions(planes.shape[-2:])} picture",
                "give its 0-based row and column",
                Fix("Forget the stars", {"stars": ()}),
            )
        cut = cut_out(planes, nearest_peak(planes, star), radius)
        rim = np.concatenate([cut[..., 0, :], cut[..., -1, :], cut[..., :, 0], cut[..., :, -1]], axis=-1)
        cut = cut - np.median(rim, axis=-1)[..., None, None]
        # Only the star's own patch of light may move the centre, not a neighbour's.
        parts, _ = ndimage.label(overall(cut) > 0.2 * overall(cut)[radius, radius])
        own = overall(cut) * (parts == parts[radius, radius])
        shift = radius - centroid(own) if own.max() > 0 else np.zeros(2)
        total += ndimage.shift(cut, [0] * (cut.ndim - 2) + list(shift), mode="nearest")
    return total


def nearest_peak(planes: Array, star: Position) -> Position:
    from scipy import ndimage

    near = ndimage.gaussian_filter(overall(cut_out(planes, star, _AIM + 2)), 1)[2:-2, 2:-2]
    row, column = np.unravel_index(near.argmax(), near.shape)
    return star[0] + int(row) - _AIM, star[1] + int(column) - _AIM


def on_clipped(stars: tuple[Position, ...], is_clipped: Array | None) -> list[Position]:
    """The stars whose cores reach the clipping level. ``is_clipped`` is (H, W) or (H, W, 3)."""
    if is_clipped is None:
        return []
    return [
        (row, column)
        for row, column in stars
        if is_clipped[
            max(row - _AIM, 0) : max(row + _AIM + 1, 0), max(column - _AIM, 0) : max(column + _AIM + 1, 0)
        ].any()
    ]


def cut_out(planes: Array, centre: Position, radius: int) -> Array:
    rows, columns = (
        np.arange(at - radius, at + radius + 1).clip(0, side - 1)
        for at, side in zip(centre, planes.shape[-2:], strict=True)
    )
    return planes[..., rows[:, None], columns]


def find_beads(planes: Array, is_clipped: Array | None = None) -> tuple[tuple[Position, ...], int]:
    """Well separated points of like brightness in a calibration picture, and a radius that keeps them apart."""
    from scipy import ndimage

    smooth = ndimage.gaussian_filter(overall(planes) - np.median(planes), 1.5)
    top = smooth.max()
    if is_clipped is not None:  # the brightest of the others sets the scale
        is_peak = (smooth == ndimage.maximum_filter(smooth, 5)) & ~ndimage.binary_dilation(is_clipped, iterations=_AIM)
        others = smooth[is_peak].max(initial=0)
        top = others if others > 0.02 * top else top
    parts, count = ndimage.label(smooth > 0.4 * top)
    if not 2 <= count <= 500:
        return (), 0
    labels = np.arange(1, count + 1)
    areas, places = (
        ndimage.sum_labels(parts > 0, parts, labels),
        np.array(ndimage.maximum_position(smooth, parts, labels)),
    )
    width = 2 * np.sqrt(np.median(areas) / np.pi)
    distances = np.hypot(*(places[:, None] - places).T) + np.diag(np.full(count, np.inf))
    room = np.minimum(places, np.subtract(smooth.shape, 1) - places).min(axis=1)
    # Large parts are clumps of beads.
    is_alone = (distances.min(axis=1) > 2.5 * width) & (room > width) & (areas < 2 * np.median(areas)) & (areas >= 4)
    if not is_alone.any():
        return (), 0
    radius = max(3, int(min(2.5 * width, distances.min(axis=1)[is_alone].min() - width)))
    return tuple((int(row), int(column)) for row, column in places[is_alone]), radius
