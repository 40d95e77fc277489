"""Estimating δ from the frequencies at which the operator passes the least signal, and without the operator."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from igkt_gui.arrays import Array, median
from igkt_gui.operators.blur import Psf, transfer_function
from igkt_gui.operators.geometry import Geometry
from igkt_gui.prepare.calm_noise import calm_variances
from igkt_gui.prepare.spots import without_spots

# Shares of the frequencies, from those with the least signal to those with the most.
_RUNGS = np.r_[np.linspace(0, 0.8, 17), np.linspace(0.82, 0.98, 9)]
_CONTRAST = 16
_NOISE_SHARE = 0.6
_FLAT_RANGE = 3
_SPARSE = 0.35  # mean(|d|)² / mean(d²), which is 0.64 for Gaussian noise
_LEAST_COLOUR = 1.4
_MOST_COLOUR = 8  # the power of noise at one frequency, over its variance
_LEAST_RUNG = 40
_MOST_VIEWS = 192
_LEAST_SAMPLES = 24
_PIXEL_ERROR = 0.2
_LARGEST_SIDE = 640
_GAP_BANDS = np.geomspace(0.02, 0.25, 12)
_GAP_MARGIN = 10
_GAP_EXCESS = 4
_AGREEMENT = 1.15
_LEAST_NOISE = 1e-3  # of the picture's standard deviation
_ROUNDING = 1 / 12  # the variance of rounding to whole numbers


@dataclass(frozen=True)
class NoiseReadings:
    """Two estimates of a picture's δ. Texture raises the one without the PSF, and a wrong PSF the other."""

    with_psf: float
    without_psf: float
    disagreement: float
    """``with_psf`` over the most that noise can explain. Well over 1, the PSF could not have passed the picture's
    detail: it is too wide, or has its zeros in the wrong places. A smooth PSF that is too narrow goes unseen."""

    @property
    def delta(self) -> float:
        return self.with_psf if self.with_psf <= _AGREEMENT * self.without_psf else self.without_psf

    @property
    def excess(self) -> float:
        """All that the PSF cannot explain, as a multiple of δ."""
        return self.with_psf / self.delta if self.delta else 1.0


def periodogram(plane: Array) -> Array:
    """A periodogram in which white noise of variance σ² has mean σ²."""
    from scipy import fft

    window = np.outer(*(taper(length, 1.0) for length in plane.shape))
    return np.abs(fft.rfft2((plane - plane.mean()) * window)) ** 2 / np.sum(window**2)


def taper(length: int, share: float) -> Array:
    from_edge = np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5
    return np.sin(np.pi * np.minimum(from_edge / (share * length), 0.5)) ** 2


def _variance(power: Array) -> float:
    # Each value is exponentially distributed, so its median is ln 2 times its mean.
    return median(power) / math.log(2)


def blur_noise(planes: Array, psf: Psf) -> float:
    """δ for a (H, W) or (C, H, W) picture."""
    return noise_readings(planes, psf).delta


def noise_readings(planes: Array, psf: Psf) -> NoiseReadings:
    """For a (H, W) or (C, H, W) picture, under one PSF or one for each channel."""
    planes = planes.reshape(-1, *planes.shape[-2:])
    height, width = (min(length, _LARGEST_SIDE) for length in planes.shape[1:])
    top, left = (planes.shape[1] - height) // 2, (planes.shape[2] - width) // 2
    given = planes[:, top : top + height, left : left + width].astype(np.float64)
    middles = np.array([without_spots(plane) for plane in given])
    calm, loudest = np.transpose([calm_variances(plane) for plane in planes])
    if middles.size < planes.size:  # the middle may be brighter, and so noisier, than the whole
        loudest = np.maximum(loudest, [calm_variances(plane)[1] for plane in middles])

    def reading(parts: Array) -> float:
        if psf.values.ndim == 2:
            return _quiet_variance(parts, psf, loudest.mean())
        each = [_quiet_variance(parts[c, None], psf.of_channel((c,)), loudest[c]) for c in range(len(planes))]
        return float(np.mean(each))

    quiet = reading(middles)
    if quiet > _AGREEMENT**2 * calm.mean() and not np.array_equal(middles, given):
        quiet = min(quiet, reading(given))  # a flat top may be a drawn shape's, and then wiping it out does the harm
    # A drawing's calm parts are exactly flat, and show neither the rounding nor the arithmetic's error elsewhere.
    least = max((_LEAST_NOISE * given.std()) ** 2, _ROUNDING * np.array_equal(given, np.rint(given)))
    free = max(calm.mean() or quiet, min(quiet, least))
    most = max(loudest.mean() or quiet, (_LEAST_NOISE * middles.std()) ** 2)
    disagreement = math.sqrt(quiet / most) if most else 1.0
    return NoiseReadings(math.sqrt(planes.size * quiet), math.sqrt(planes.size * free), disagreement)


def _quiet_variance(middles: Array, psf: Psf, loudest: float) -> float:
    """The noise where the PSF passes least, for a spectrum taken to fall as 1/f before the blur.

    For correlated noise it is the variance of white noise that is as strong where the signal fades into it.
    """
    from scipy.ndimage import uniform_filter

    height, width = middles.shape[1:]
    frequency = np.sqrt(np.fft.fftfreq(height)[:, None] ** 2 + np.fft.rfftfreq(width) ** 2)
    # The window leaks each frequency into its neighbours, so a narrow zero is not quiet.
    passed = uniform_filter(np.abs(transfer_function(psf, (height, width))) ** 2, 3, mode=("wrap", "mirror"))
    passed = passed.clip(1e-14 * passed.max())
    expected = (passed / np.maximum(frequency, 1e-9) ** 2).reshape(-1)
    order = np.argsort(expected)
    quietest, *others = (order[low:high] for low, high in pairwise(np.ceil(_RUNGS * order.size).astype(int)))
    rungs = [quietest, *(rung for rung in others if rung.size >= _LEAST_RUNG)]
    spectra = [periodogram(plane) for plane in middles]
    power = np.mean([[_variance(each.take(rung)) for rung in rungs] for each in spectra], axis=0)
    signal = np.array([expected[rung[[(rung.size - 1) // 2, rung.size // 2]]].mean() for rung in rungs])
    scene = power / [median(passed.take(rung)) for rung in rungs]
    level = _shows_points(scene)
    excluded = (
        level & (power > min(_LEAST_COLOUR * loudest, _loudest_between_points(middles))) if level.any() else level
    )
    # Where points outshine the noise even in the quietest rung, the PSF has nothing to add.
    floor = loudest if level[0] and power[0] > _LEAST_COLOUR * loudest > 0 else _noise_floor(power, signal, excluded)
    in_gaps = _power_in_gaps(spectra, passed, frequency)
    return max(floor, in_gaps) if 0 < _GAP_EXCESS * loudest < in_gaps else floor


def _power_in_gaps(spectra: list[Array], passed: Array, frequency: Array) -> float:
    """The most power that is found where a disc or a line passes nothing, between frequencies that it does pass."""
    found = [0.0]
    for low in _GAP_BANDS:
        band = np.flatnonzero((low <= frequency) & (frequency < 1.6 * low))
        band = band[np.argsort(passed.take(band))]
        gaps, lobes = band[: band.size // 8], band[band.size // 2 :]
        if gaps.size >= _LEAST_RUNG:
            quiet, loud = (np.mean([_variance(each.take(part)) for each in spectra]) for part in (gaps, lobes))
            leaked = loud * median(passed.take(gaps)) / median(passed.take(lobes))
            found.append(quiet - leaked if quiet > _GAP_MARGIN * leaked else 0.0)
    return float(max(found))


def _loudest_between_points(planes: Array) -> float:
    """The most power that noise can have, from the calmest tenth of a sparse picture; infinite for any other."""
    from scipy.ndimage import uniform_filter

    changes = np.concatenate([np.diff(planes, axis=axis).reshape(-1) for axis in (1, 2)])
    if not changes.size or np.mean(np.abs(changes)) ** 2 >= _SPARSE * np.mean(changes**2):
        return math.inf
    detail = planes - uniform_filter(planes, (1, 7, 7))
    return _MOST_COLOUR * float(np.quantile(uniform_filter(detail**2, (1, 7, 7)), 0.1))


def _shows_points(scene: Array) -> Array:
    """The rungs whose power, ``scene`` before the blur, may come from stars or beads, whose spectrum is level."""
    coarsest = np.median(scene[-3:])
    is_level = (scene < _FLAT_RANGE * coarsest) & (_FLAT_RANGE * scene > coarsest)
    return np.logical_and.accumulate(is_level[::-1])[::-1]  # level from that rung up


def _noise_floor(power: Array, signal: Array, excluded: Array) -> float:
    """The variance of the noise, from rungs of rising ``signal``, which is known only up to a factor.

    JPEG and demosaicking empty the quietest frequencies, so the first rung can read far too low.
    A higher one is noise too if a rung with much more signal is not much louder.
    """
    floors = [power[0]]
    for rung, louder in enumerate(np.searchsorted(signal, _CONTRAST * signal, side="right")):
        if louder < signal.size and not excluded[rung]:
            ratio = signal[rung] / signal[louder]
            floor = (power[rung] - ratio * power[louder]) / (1 - ratio)
            if floor > _NOISE_SHARE * power[rung]:
                floors.append(min(floor, power[rung]))
    highest = np.mean(sorted(floors)[-2:])
    # The highest of many readings of white noise is too high.
    return float(highest if highest > _LEAST_COLOUR * power[0] else power[0])


def denoised(planes: Array, delta: float) -> Array:
    """The picture without the frequencies that hold only noise.

    As a starting guess it does better than the picture itself, whose noise would stay in the
    solution wherever the blur passes nothing.
    """
    from scipy import fft
    from scipy.ndimage import uniform_filter

    spectrum = fft.dctn(planes, axes=(-2, -1), norm="ortho")
    power = uniform_filter(spectrum**2, [1] * (planes.ndim - 2) + [9, 9])
    noise = 2 * delta**2 / planes.size  # twice the mean, which an average of 81 values rarely exceeds
    spectrum *= 1 - noise / np.maximum(power, noise or 1.0)
    return fft.idctn(spectrum, axes=(-2, -1), norm="ortho")


def sinogram_noise(sinogram: Array, geometry: Geometry) -> float:
    """δ for a sinogram sorted by angle.

    Where the views are too few to tell noise from motion, the finest detail along the detector
    serves, which reads high for a sharp object.
    """
    detectors = sinogram.shape[1]
    window = taper(detectors, 0.3)
    spectra = np.fft.rfft((sinogram - sinogram.mean(axis=1, keepdims=True)) * window) / np.linalg.norm(window)
    omega = 2 * np.pi * np.fft.rfftfreq(detectors)
    radius = max(geometry.axis, detectors - 1 - geometry.axis)
    # The margin is for a fan, which magnifies the motion of points near the source.
    power = _too_fast(spectra, np.radians(geometry.angles), 1.3 * radius * omega + 3)
    finest = _variance(np.abs(spectra[:, omega >= 0.8 * omega.max()]) ** 2)
    variance = _variance(power) if power.size >= _LEAST_SAMPLES else finest
    # A grid of pixels cannot fit the finest detail exactly, even in data with no noise.
    return math.sqrt(sinogram.size * max(variance, _PIXEL_ERROR**2 * finest))


def _too_fast(spectra: Array, angles: Array, fastest: Array) -> Array:
    """The power in what changes from view to view faster than any object could make it.

    A point at radius R moves the detector's frequency ω at no more than R·ω cycles a turn. At any
    angles, the null space of the sinc kernel of that bandwidth holds nothing so slow.
    """
    found = [np.empty(0)]
    # Flicker of the source lives in the first columns; it is not noise of single rays.
    edges = np.unique(np.geomspace(2, max(fastest.size, 2), 20).round().astype(int))
    runs = np.array_split(np.arange(angles.size), math.ceil(angles.size / _MOST_VIEWS))
    for views in runs[:: math.ceil(len(runs) / 4)]:
        apart = angles[views, None] - angles[views]
        for low, high in pairwise(edges):
            strength, patterns = np.linalg.eigh(np.sinc(fastest[high - 1] * apart / np.pi))
            empty = patterns[:, strength < 1e-3 * strength[-1]]
            if not empty.size:
                break
            found.append(np.abs(empty.T @ spectra[views, low:high]).reshape(-1) ** 2)
    return np.concatenate(found)
