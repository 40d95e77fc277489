"""A colour sensor's mosaic, in which each pixel measured one colour."""

import math

import numpy as np

from igkt_gui.arrays import Array, Shape, working_copy
from igkt_gui.facts import Finding
from igkt_gui.operators.blur import Psf
from igkt_gui.prepare.noise import blur_noise
from igkt_gui.stages.pictures import finite_planes

_NEIGHBOURS = np.array([1.0, 2.0, 1.0])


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


def mosaic_noise(planes: Array, colours: Array, psf: Psf) -> float:
    """δ as if every value had been measured. Each of the four lattices is a picture under a PSF of half the size."""
    variances = []
    for row, column in np.ndindex(colours[:2, :2].shape):
        colour = int(colours[row, column])
        own, (top, left) = psf.of_channel((colour,)), psf.centre
        halved = own.values[top % 2 :: 2, left % 2 :: 2]
        lattice = planes[colour, row::2, column::2]
        coarse = Psf(halved / halved.sum(), (top // 2, left // 2)) if halved.sum() > 0 else Psf(np.ones((1, 1)), (0, 0))
        variances.append(blur_noise(lattice, coarse) ** 2 / lattice.size)
    return math.sqrt(float(np.mean(variances)) * planes.size)
