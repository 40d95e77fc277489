"""Small simulated widefield stacks, with a blur of their own, for the refinement of volumes."""

from functools import cache

import numpy as np
import tifffile
from scipy import fft, ndimage, signal

from igkt_gui.operators.base import Operator
from igkt_gui.workflow.recipe import Recipe
from tests.support.problems import relative_error

VOXEL = (0.25, 0.1, 0.1)  # µm
SPARSE, DENSE = ("beads", "spots", "filaments"), ("cells", "clouds")


def widefield_psf(shape, voxel=VOXEL, aperture=1.2, wavelength=0.52, index=1.33):
    """The scalar model: a defocused pupil's intensity, of odd sides and sum one."""
    side = 3 * max(shape[1:])
    radii = np.hypot(*np.ix_(fft.fftfreq(side, voxel[1]), fft.fftfreq(side, voxel[2])))
    axial = np.sqrt(np.maximum((index / wavelength) ** 2 - radii**2, 0))
    depths = (np.arange(shape[0]) - shape[0] // 2)[:, None, None] * voxel[0]
    light = np.abs(fft.ifft2((radii < aperture / wavelength) * np.exp(2j * np.pi * depths * axial))) ** 2
    psf = np.roll(light, (shape[1] // 2, shape[2] // 2), (1, 2))[:, : shape[1], : shape[2]]
    return psf / psf.sum()


_whole_psf = cache(widefield_psf)


class VolumeBlur(Operator):
    """With an unknown boundary: the domain holds all that sheds light on the stack."""

    def __init__(self, psf, shape):
        self.range_shape = shape
        self.domain_shape = tuple(side + reach - 1 for side, reach in zip(shape, psf.shape, strict=True))
        self.frame = tuple(slice(reach // 2, reach // 2 + side) for side, reach in zip(shape, psf.shape, strict=True))
        self._sides = [fft.next_fast_len(side, True) for side in self.domain_shape]
        self._seen = tuple(slice(reach - 1, side) for side, reach in zip(self.domain_shape, psf.shape, strict=True))
        self._transfer = fft.rfftn(psf, self._sides)

    def forward(self, x):
        return self._filtered(x, self._transfer)[self._seen].copy()

    def transpose(self, y):
        placed = np.zeros(self._sides, y.dtype)
        placed[self._seen] = y
        return self._filtered(placed, self._transfer.conj())[tuple(map(slice, self.domain_shape))].copy()

    def _filtered(self, values, transfer):
        spectrum = fft.rfftn(values, self._sides)
        spectrum *= transfer.astype(spectrum.dtype)
        return fft.irfftn(spectrum, self._sides)


def draw_volume(kind, shape, seed, voxel=VOXEL):
    random, sides = np.random.default_rng(seed), np.array(voxel) / min(voxel)
    volume, size = np.zeros(shape), np.prod(shape)

    def smoothed(values, width):
        return ndimage.gaussian_filter(values, width / sides)

    def scattered(count):
        volume[tuple(random.integers(0, shape, (count, 3)).T)] = random.uniform(0.3, 1, count)
        return volume

    if kind == "spots":
        return smoothed(scattered(size // random.integers(1000, 4000) + 1), random.uniform(0.6, 1.5))
    if kind == "beads":
        distances = ndimage.distance_transform_edt(scattered(size // random.integers(4000, 12000) + 1) == 0, sides)
        return (random.uniform(2, 4) - distances).clip(0, 1)
    if kind == "filaments":
        for _ in range(size // random.integers(10000, 25000) + 1):
            turns = ndimage.gaussian_filter1d(random.standard_normal((300, 3)), 40, axis=0) * (0.5, 1, 1)
            path = np.cumsum(0.3 * turns / np.linalg.norm(turns, axis=1, keepdims=True), axis=0) / sides
            places = np.rint(path - path.mean(axis=0) + random.uniform(0, shape)).astype(int)
            np.add.at(volume, tuple(places[((places >= 0) & (places < shape)).all(axis=1)].T), random.uniform(0.4, 1))
        return smoothed(volume, random.uniform(0.6, 1.0))
    broad, fine = (smoothed(random.standard_normal(shape), width) for width in (random.uniform(4, 7), 1.5))
    broad, fine = broad / broad.std(), fine / fine.std()
    if kind == "cells":
        return smoothed((broad > 0.5) * (1 + 0.25 * fine).clip(0), 0.7)
    return np.exp(0.5 * broad)


def scaled_error(found, truth):
    """After the best scale, since a widefield result's brightness depends on where its PSF is cut off."""
    return relative_error(found * np.vdot(found, truth) / np.vdot(found, found), truth)


def photographed(kind, seed, folder, shape=(32, 64, 64)):
    """The recipe of a camera's stack with nothing typed but the optics, and its truth under a PSF that peaks at one.

    The halo is not cut off, as the solver's is. With an odd seed the scene goes on outside the stack.
    """
    random = np.random.default_rng([seed, 1])
    margins = np.array([10, 16, 16]) * (seed % 2)
    frame = tuple(map(slice, margins, margins + shape))
    scene, psf = draw_volume(kind, tuple(shape + 2 * margins), seed), _whole_psf(tuple(2 * (shape + margins) - 1))
    light = signal.fftconvolve(scene, psf, "same")[frame].clip(0)
    gain = 10 ** random.uniform(2, 3.7) / light.max()  # photons in the brightest voxel
    counts = 100 + 2 * (random.poisson(gain * light) + 1.5 * random.standard_normal(shape))
    path = folder / f"{kind}{seed}.tif"
    tifffile.imwrite(path, np.rint(counts).astype(np.uint16), imagej=True, metadata={"axes": "ZYX"})
    optics = {"psf": "widefield:na=1.2,wavelength=520,index=1.33", "voxel_size": VOXEL}
    return Recipe(str(path)).changed(volume=True, **optics), 2 * gain * psf.max() * scene[frame]
