"""Estimating δ from the frequencies at which the operator passes the least signal."""

import math

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.operators.blur import Psf, transfer_function
from igkt_gui.operators.geometry import Geometry

_QUIET_SHARE = 0.05
_LARGEST_SIDE = 1024


def _power(plane: Array, tapered_share: float = 1.0) -> Array:
    """A periodogram in which white noise of variance σ² has mean σ²."""
    from scipy import fft

    window = np.outer(*(_taper(length, tapered_share) for length in plane.shape))
    return np.abs(fft.rfft2((plane - plane.mean()) * window)) ** 2 / np.sum(window**2)


def _taper(length: int, share: float) -> Array:
    from_edge = np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5
    return np.sin(np.pi * np.minimum(from_edge / (share * length), 0.5)) ** 2


def _variance(power: Array) -> float:
    # Each value is exponentially distributed, so its median is ln 2 times its mean.
    return float(np.median(power)) / math.log(2)


def blur_noise(planes: Array, psf: Psf) -> float:
    """δ for a (H, W) or (C, H, W) picture, whose spectrum is taken to fall as 1/f before the blur."""
    from scipy.ndimage import uniform_filter

    height, width = (min(length, _LARGEST_SIDE) for length in planes.shape[-2:])
    top, left = (planes.shape[-2] - height) // 2, (planes.shape[-1] - width) // 2
    frequency = np.hypot(np.fft.fftfreq(height)[:, None], np.fft.rfftfreq(width))
    # The window leaks each frequency into its neighbours, so a narrow zero is not quiet.
    passed = uniform_filter(np.abs(transfer_function(psf, (height, width))) ** 2, 3, mode=("wrap", "mirror"))
    expected = passed / np.maximum(frequency, 1e-9) ** 2
    quiet = expected <= np.quantile(expected, _QUIET_SHARE)
    middles = planes[..., top : top + height, left : left + width].reshape(-1, height, width)
    return math.sqrt(planes.size * np.mean([_variance(_power(plane)[quiet]) for plane in middles]))


def sinogram_noise(sinogram: Array, geometry: Geometry) -> float:
    """δ for a sinogram sorted by angle.

    A point at radius R puts no power at more than R·ω cycles a turn, which leaves an empty wedge.
    Where the views are too few or too uneven for one, the finest detail along the detector serves.
    """
    views, detectors = sinogram.shape
    power = _power(sinogram, tapered_share=0.5)
    omega = 2 * np.pi * np.fft.rfftfreq(detectors)
    fine = np.broadcast_to(omega >= 0.8 * omega.max(), power.shape)
    variance = _variance(power[fine])
    gaps = np.diff(np.radians(geometry.angles))
    if views >= 16 and gaps.min() > 0 and np.ptp(gaps) < 0.2 * gaps.mean():
        harmonic = 2 * np.pi * np.abs(np.fft.fftfreq(views, gaps.mean()))[:, None]
        radius = max(geometry.axis, detectors - 1 - geometry.axis)
        # Flicker of the source lives in the first columns; it is not noise of single rays.
        wedge = (harmonic > 1.1 * radius * omega + 3 * harmonic[1]) & (omega > omega[min(2, omega.size - 1)])
        if wedge.sum() >= 100:
            variance = _variance(power[wedge])
    return math.sqrt(sinogram.size * variance)
