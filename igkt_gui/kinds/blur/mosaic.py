"""A colour sensor's mosaic, in which each pixel measured one colour."""

import math
from collections.abc import Iterator

import numpy as np

from igkt_gui.arrays import Array, Shape, working_copy
from igkt_gui.facts import Finding
from igkt_gui.operators.blur import Psf
from igkt_gui.prepare.noise import NoiseReadings, noise_readings
from igkt_gui.stages.pictures import finite_planes

SMOOTHED_NOISE = 3 / 8  # what ``brightness`` leaves of white noise
_NEIGHBOURS = np.array([1.0, 2.0, 1.0])
_LEAST_SIDE, _MOST_SIDE = 32, 640
_ALIASED = 4  # in variance
_TWO_GREENS = 2 * 0.75**2  # the variance of the difference of two interpolated lattices of unit noise


def colours_of(pattern: str, shape: Shape) -> Array:
    """0, 1 or 2 for each pixel that saw red, green or blue."""
    cell = np.array(["RGB".index(letter) for letter in pattern], np.uint8).reshape(2, 2)
    return np.tile(cell, [-(-side // 2) for side in shape])[: shape[0], : shape[1]]


def own_pixels(colours: Array) -> Array:
    return colours == np.arange(3)[:, None, None]


def demosaicked(mosaic: Array, pattern: str, precision: str) -> tuple[Array, tuple[Finding, ...]]:
    """Three planes, in which each colour is interpolated between its own pixels."""
    from scipy.ndimage import correlate1d

    def spread(planes: Array) -> Array:
        return correlate1d(correlate1d(planes, _NEIGHBOURS, axis=1), _NEIGHBOURS, axis=2)

    values = np.array(mosaic, np.float64)
    findings: tuple[Finding, ...] = ()
    if not np.isfinite(values).all():
        findings = finite_planes(values)[1]
        for row, column in np.ndindex(2, 2):  # each from its own colour
            values[row::2, column::2] = finite_planes(values[row::2, column::2])[0]
    own = own_pixels(colours_of(pattern, values.shape))
    between = spread(own * values) / spread(own.astype(np.float32))
    return working_copy(np.where(own, values, between), precision), findings


def lattice_readings(planes: Array, colours: Array, psf: Psf) -> Iterator[tuple[NoiseReadings, int]]:
    """With its size, for each of the four lattices, which is a picture under a PSF of half the size."""
    for row, column in np.ndindex(colours[:2, :2].shape):
        colour = int(colours[row, column])
        own, (top, left) = psf.of_channel((colour,)), psf.centre
        halved = own.values[top % 2 :: 2, left % 2 :: 2]
        lattice = planes[colour, row::2, column::2]
        coarse = Psf(halved / halved.sum(), (top // 2, left // 2)) if halved.sum() > 0 else Psf(np.ones((1, 1)), (0, 0))
        yield noise_readings(lattice, coarse), lattice.size


def mosaic_noise(planes: Array, colours: Array, psf: Psf) -> float:
    """δ as if every value had been measured."""
    variances = [readings.delta**2 / size for readings, size in lattice_readings(planes, colours, psf)]
    is_green = colours[:2, :2].ravel() == 1
    if min(colours.shape) >= _LEAST_SIDE:
        # Detail too fine for one lattice passes for noise there; the greens together tell by how much.
        apart, together = float(np.mean(np.compress(is_green, variances))), _green_variance(planes[1], colours == 1)
        if apart > _ALIASED * together > 0:
            variances = [each * together / apart for each in variances]
    return math.sqrt(float(np.mean(variances)) * planes.size)


def _green_variance(plane: Array, is_green: Array) -> float:
    """From the frequencies that lie furthest from both copies of the scene that a chequer of samples holds."""
    plane, is_green = plane[:_MOST_SIDE, :_MOST_SIDE], is_green[:_MOST_SIDE, :_MOST_SIDE]
    window = np.outer(*(np.hanning(side) for side in plane.shape)) * is_green
    power = np.abs(np.fft.rfft2((plane - plane.mean()) * window)) ** 2 / np.sum(window**2)
    is_quiet = np.hypot(np.fft.fftfreq(plane.shape[0])[:, None], 0.5 - np.fft.rfftfreq(plane.shape[1])) < 0.12
    return float(np.mean(power[is_quiet]))


def lattices(mosaic: Array) -> list[Array]:
    """Views of the four sets of pixels that share a place in the pattern."""
    return [mosaic[row::2, column::2] for row, column in np.ndindex(2, 2)]


def looks_like_mosaic(plane: Array) -> bool:
    """Whether all over the picture one diagonal of the 2 × 2 cells agrees, as two greens do, and the other is apart."""
    height, width = (side // 2 * 2 for side in plane.shape)
    if min(height, width) < _LEAST_SIDE:
        return False
    pairs = plane[:height, :width].reshape(-1, 2, width)[:: max(1, height // 128)].astype(np.float64)
    # Each pixel against the mean of its two neighbours in the row, so that a slope cancels.
    upper, lower = ((row[:, 2::2] + row[:, :-2:2]) / 2 - row[:, 1:-1:2] for row in (pairs[:, 0], pairs[:, 1]))
    falling, rising = pairs[:, 0, ::2] - pairs[:, 1, 1::2], pairs[:, 0, 1::2] - pairs[:, 1, ::2]
    greens, others = sorted((falling, rising), key=lambda each: abs(float(np.median(each))))

    def shows(pattern: Array, share: float) -> bool:
        is_everywhere = max(np.mean(pattern > 0), np.mean(pattern < 0)) > 0.8
        return bool(is_everywhere and np.ptp(pattern) > 0 and abs(np.median(greens)) < share * abs(np.median(pattern)))

    # Where R + B is 2 G there is no chequer, but red and blue differ, and stripe the rows as no slope does.
    is_striped = shows(upper + lower, 0.1) and abs(np.median(upper + lower)) > abs(np.median(others)) / 2
    return shows(upper - lower, 0.25) or bool(is_striped and shows(others, 0.1))


def levelled(mosaic: Array) -> Array:
    """With the four lattices moved to one usual level."""
    even = mosaic.copy()
    levels = [np.median(each[:: max(1, len(each) // 128)]) for each in lattices(even)]
    for lattice, level in zip(lattices(even), levels, strict=True):
        lattice += np.mean(levels) - level
    return even


def brightness(mosaic: Array) -> Array:
    """(R + 2 G + B) / 4, with each colour interpolated between its own pixels, whichever they are."""
    from scipy.ndimage import correlate1d

    return correlate1d(correlate1d(mosaic, _NEIGHBOURS / 4, 0, mode="mirror"), _NEIGHBOURS / 4, 1, mode="mirror")


def aliasing(mosaic: Array) -> Array:
    """How far the two greens disagree about each pixel: by the noise, or more where the detail is too fine for them."""
    from scipy.ndimage import gaussian_filter

    disagreements = []
    for first, second in [(0, 3), (1, 2)]:
        signed = np.zeros(mosaic.shape, np.float32)
        own, even = lattices(signed), lattices(levelled(mosaic) - np.median(mosaic[::7, ::7]))
        own[first][...], own[second][...] = even[first], -even[second]
        disagreements.append(np.square(4 * brightness(signed), dtype=np.float64) / _TWO_GREENS)
    return np.sqrt(gaussian_filter(min(disagreements, key=lambda each: float(np.mean(each))), 1))
