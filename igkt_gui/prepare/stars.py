"""A PSF from stars or beads in the picture itself."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix, IgktError, dimensions
from igkt_gui.prepare.psf import Position, centroid, overall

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
        near = ndimage.gaussian_filter(overall(_cut(planes, star, _AIM + 2)), 1)[2:-2, 2:-2]
        row, column = np.unravel_index(near.argmax(), near.shape)
        cut = _cut(planes, (star[0] + int(row) - _AIM, star[1] + int(column) - _AIM), radius)
        rim = np.concatenate([cut[..., 0, :], cut[..., -1, :], cut[..., :, 0], cut[..., :, -1]], axis=-1)
        cut = cut - np.median(rim, axis=-1)[..., None, None]
        # Only the star's own patch of light may move the centre, not a neighbour's.
        parts, _ = ndimage.label(overall(cut) > 0.2 * overall(cut)[radius, radius])
        own = overall(cut) * (parts == parts[radius, radius])
        shift = radius - centroid(own) if own.max() > 0 else np.zeros(2)
        total += ndimage.shift(cut, [0] * (cut.ndim - 2) + list(shift), mode="nearest")
    return total


def _cut(planes: Array, centre: Position, radius: int) -> Array:
    rows, columns = (
        np.arange(at - radius, at + radius + 1).clip(0, side - 1)
        for at, side in zip(centre, planes.shape[-2:], strict=True)
    )
    return planes[..., rows[:, None], columns]
