"""Clipped stars, set apart from the picture so that the rest is solved as if they were not there.

To leave out the core is not enough: the slopes round it outweigh the whole field, and ring across it.
"""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.faults.grain import grain, some_rows
from igkt_gui.operators.blur import Blur, Psf
from igkt_gui.prepare.missing import mend

_MOST_STARS = 1000
_LARGEST_CORE = 2500  # pixels
_DEEPEST = 5  # pixels; a wider core keeps a flat top
_SKY = 0.05  # of the clipping level, to which the light round a star must fall


@dataclass(frozen=True, eq=False)
class Glare:
    """Each is shaped like the planes."""

    starless: Array
    cores: Array
    """All the light that was taken out, gathered in the stars' middles."""
    slopes: Array
    """How bright the stars are round their cores."""

    def cut(self, inside: tuple[slice, slice]) -> "Glare":
        return Glare(*(each[(..., *inside)] for each in (self.starless, self.cores, self.slopes)))

    def trust(self, data: Array, psf: Psf, noise: float) -> Array:
        """Weights under which no star's light counts for more than the noise does."""
        spread = Blur(psf, data.shape, "zero").forward(self.cores)
        # A PSF that is too wide spreads the cores over sky that is dark.
        surplus = spread - np.maximum(data - np.median(data[..., ::4, ::4], axis=(-2, -1), keepdims=True), 0)
        noise = max(noise, 1e-5 * float(self.slopes.max()), 1e-30)
        return noise / np.hypot(noise, self.slopes + np.maximum(surplus, 0))


def glare(planes: Array, is_clipped: Array) -> Glare | None:
    from scipy import ndimage

    found = Glare(planes.copy(), np.zeros_like(planes), np.zeros_like(planes))
    for channel in np.ndindex(planes.shape[:-2]):
        labels, _ = ndimage.label(is_clipped[channel], np.ones((3, 3)))
        areas, boxes = np.bincount(labels[is_clipped[channel]])[1:], ndimage.find_objects(labels)
        noise, sky = grain(planes[channel]), float(np.quantile(some_rows(planes[channel]), 0.25))
        for index in [each for each in np.argsort(-areas) if areas[each] <= _LARGEST_CORE][:_MOST_STARS]:
            reach = 10 + int(1.5 * np.sqrt(areas[index]))
            box = tuple(slice(max(side.start - reach, 0), side.stop + reach) for side in boxes[index])
            parts = (each[channel][box] for each in (found.starless, found.cores, found.slopes))
            _set_apart(Glare(*parts), labels[box] == index + 1, reach, noise, sky)
    return found if found.cores.any() else None


def _set_apart(near: Glare, core: Array, reach: int, noise: float, sky: float) -> None:
    """Move one star from ``starless`` to the other two, in place."""
    from scipy import ndimage

    picture = near.starless
    # A mosaic clips in a chequer, and a lone pixel would look fainter than an ordinary star.
    middle = core | ndimage.binary_closing(core) if core.sum() > 20 else ndimage.binary_dilation(core)
    depth = ndimage.distance_transform_edt(np.pad(middle, 1))[1:-1, 1:-1].clip(max=_DEEPEST)
    distance = _distance(picture, core)
    rings = np.ceil(distance).astype(int)
    last = min(reach, int(rings.max()))
    if last < 3:
        return
    # Medians, which a neighbouring star does not move.
    profile = np.minimum.accumulate(ndimage.median(picture, rings, np.arange(last + 1)))
    is_level = profile[1:-1] - profile[2:] < np.maximum(noise, 0.15 * (profile[1:-1] - profile[-1]))
    end = 1 + int(is_level.argmax()) if is_level.any() else last
    # A bright spot in a larger object is no star.
    if np.quantile(picture[rings == rings[rings <= end].max()], 0.75) - sky > _SKY * (profile[0] - sky):
        return
    light = np.maximum(profile - profile[end], 0)
    middles = ndimage.median(distance, rings, np.arange(last + 1))
    slope = np.expm1(np.interp(distance, middles, np.log1p(light / (noise or 1)))) * (noise or 1)
    # What stands well above the slope is a neighbour, and stays.
    rest = picture - slope
    is_swamped = core | ((slope > 3 * noise) & (rest - profile[end] < 2 * slope))
    rest[is_swamped] = profile[end]
    mend(rest, is_swamped & ~ndimage.binary_erosion(is_swamped, iterations=2))
    near.cores[...] += max(float(np.sum(picture - rest)), 0) * depth**2 / np.sum(depth**2)
    near.slopes[...] += np.maximum(slope, np.abs(picture - rest))
    picture[...] = rest


def _distance(picture: Array, core: Array) -> Array:
    """From the core's outline: a circle, if it is nearly one, since pixels are too coarse for so steep a slope."""
    from scipy import ndimage

    outside = ndimage.distance_transform_edt(~core)
    light = np.maximum(picture - np.median(picture), 0) * (outside < 3)
    if not light.any():
        return outside
    offsets = np.indices(core.shape) - np.reshape(ndimage.center_of_mass(light), (2, 1, 1))
    beyond = np.hypot(*offsets) - np.sqrt(core.sum() / np.pi)
    return np.where(core, 0, np.maximum(beyond, 0.01)) if beyond[core].max() < 1 else outside
