"""The noise of a picture, read in its calmest blocks with no knowledge of the blur."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from igkt_gui.arrays import Array

_BLOCK = 8
_BAND_EDGES = (0.5, 2.5, 4.3, 6, 7.5)  # in half cycles across a block
_MOST_BLOCKS = 6000
_LEAST_BLOCKS = 16
_BLOCKS_A_SHADE = 150
_MOST_SHADES = 8
_CALM_SHARE = 0.15
_MOST_COLOUR = 8  # the power of noise at one frequency, over its variance
_LEAST_UNEVENNESS = 1.5
_LEVEL = 2
_LEAST_FALL = 1.25
_MOST_GROWTH = 4  # of a shade's variance over the median one's; more is texture, unless its spectrum is level


def calm_variances(plane: Array) -> tuple[float, float]:
    """The noise's mean variance, and the most power that it may have at any frequency; zeros if there is no telling.

    Each shade is read apart, since photon noise grows with brightness. Correlated noise, which JPEG and
    demosaicking leave, is read at middle frequencies. Texture that covers the whole picture counts as noise.
    """
    if min(plane.shape) < _BLOCK:
        return 0.0, 0.0
    stride = max(3, math.ceil(math.sqrt(plane.size / _MOST_BLOCKS))) | 1  # odd, so as not to follow JPEG's grid
    blocks = sliding_window_view(plane, (_BLOCK, _BLOCK))[::stride, ::stride].reshape(-1, _BLOCK, _BLOCK)
    # Clipping and padding leave no noise to read.
    is_live = np.mean((blocks == plane.max()) | (blocks == plane.min()), axis=(1, 2)) < 0.9
    if is_live.sum() < _LEAST_BLOCKS:
        return 0.0, 0.0
    blocks = blocks[is_live].astype(np.float64)
    power, counts = _band_powers(blocks)
    shades = np.array_split(
        np.argsort(blocks.mean(axis=(1, 2))), np.clip(len(blocks) // _BLOCKS_A_SHADE, 1, _MOST_SHADES)
    )
    spectra = np.array([_calm_spectrum(power[shade], counts) for shade in shades])
    is_level = spectra[:, 2:3] < _LEVEL * spectra[:, 4:]
    capped = np.minimum(spectra, _MOST_GROWTH * np.median(spectra, axis=0))
    coarse, middle, _, finer, finest = np.where(is_level, spectra, capped).T
    # Texture fades into white noise, which is level. Correlated noise goes on falling to the finest band.
    is_white = np.mean(finer <= _LEAST_FALL * finest) >= 0.4
    variance = loudest = np.mean(finer + finest) / 2
    if not is_white:
        variance = max(variance, np.quantile(middle, 0.3))
        loudest = np.clip(np.median(coarse), variance, _MOST_COLOUR * variance)
    uneven = _uneven_variance(power, float(variance))
    if is_white and uneven > _LEAST_UNEVENNESS * variance:
        variance, loudest = uneven, max(loudest, uneven)
    return float(variance * is_live.mean()), float(loudest * is_live.mean())


def _uneven_variance(power: Array, calm: float) -> float:
    """The mean variance if loud blocks with a level spectrum are noise too, as in a picture with a noisier part."""
    lower, higher = power[:, 1:3].mean(axis=1), power[:, 3:].mean(axis=1)
    each = np.where(lower < _LEVEL * higher, higher, calm)
    return float(np.minimum(each, np.quantile(each, 0.95)).mean())


def _band_powers(blocks: Array) -> tuple[Array, Array]:
    """Each block's mean power in each band, and the number of frequencies in each band."""
    from scipy import fft

    down, across = np.indices((_BLOCK, _BLOCK))
    # Slopes, stripes and upright edges lie along the axes, so those count as coarse.
    frequency = np.where(down * across > 0, np.hypot(down, across), np.sign(down + across))
    band = np.digitize(frequency, _BAND_EDGES).reshape(-1, 1)
    members = band == np.arange(1, len(_BAND_EDGES) + 1)
    counts = members.sum(axis=0)
    return fft.dctn(blocks, axes=(1, 2), norm="ortho").reshape(len(blocks), -1) ** 2 @ members / counts, counts


def _calm_spectrum(power: Array, counts: Array) -> Array:
    """Each band is read in the blocks that are calmest in the others, so that choosing them does not bias it."""
    chosen = max(_LEAST_BLOCKS, round(_CALM_SHARE * len(power)))
    logs = np.log(power + 1e-300) * np.sqrt(counts)
    others = logs.sum(axis=1, keepdims=True) - logs
    calmest = np.take_along_axis(power, np.argsort(others, axis=0)[:chosen], axis=0)
    return np.median(calmest, axis=0) / (1 - 2 / (9 * counts)) ** 3  # the median of χ² over its mean
