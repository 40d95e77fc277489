"""Stacks as a camera records them, with a known truth."""

from functools import cache

import numpy as np
import tifffile
from scipy import fft, ndimage

from igkt_gui.examples.cells import cells
from igkt_gui.operators.volume.optics import Microscope
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe

VOXEL = (0.25, 0.1, 0.1)
OFFSET, GAIN, READ_NOISE = 100, 2, 3
WIDEFIELD, CONFOCAL = Microscope(1.3, 520, 1.515), Microscope(1.3, 520, 1.515, 1, 488)
LENS = "na=1.3,wavelength=520,index=1.515"


def gaussian_psf(sigma=(1.2, 1.5, 1.5), shape=(13, 15, 15)):
    point = np.zeros(shape)
    point[tuple(side // 2 for side in shape)] = 1
    return ndimage.gaussian_filter(point, sigma, mode="constant", truncate=8)


def convolved(scene, psf):
    """With darkness outside, and by no code of the product's."""
    grid = [fft.next_fast_len(side + reach - 1, True) for side, reach in zip(scene.shape, psf.shape, strict=True)]
    whole = fft.irfftn(fft.rfftn(np.float32(scene), grid) * fft.rfftn(np.float32(psf), grid), grid)
    return whole[
        tuple(slice(reach // 2, reach // 2 + side) for side, reach in zip(scene.shape, psf.shape, strict=True))
    ]


def recorded(scene, psf, photons=1000, background=0, seed=0):
    """The counts, with ``photons`` at the brightest voxel, and the truth in the same units."""
    random, clean = np.random.default_rng(seed), convolved(scene, psf).clip(0)
    scale = photons / clean.max()
    counts = GAIN * random.poisson(scale * clean + background) + random.normal(OFFSET, READ_NOISE, clean.shape)
    return counts.astype(np.float32), (GAIN * (scale * scene + background)).astype(np.float32)


@cache
def specimen(size=64):
    return cells(size).values


def written(path, values, voxel=VOXEL, axes="ZYX"):
    metadata = {"axes": axes, "spacing": voxel[0], "unit": "um"}
    tifffile.imwrite(path, np.float32(values), imagej=True, resolution=(1 / voxel[2], 1 / voxel[1]), metadata=metadata)
    return str(path)


def volume_recipe(source, **settings):
    return Recipe(str(source), kind="blur", volume=True, **settings)


def solved(recipe, **changes):
    return Pipeline().solve(recipe.changed(**changes))


def scaled_error(found, truth):
    """The relative error after the best scale."""
    found, truth = (np.asarray(each, float).ravel() for each in (found, truth))
    return float(np.linalg.norm(found * (found @ truth) / (found @ found) - truth) / np.linalg.norm(truth))
