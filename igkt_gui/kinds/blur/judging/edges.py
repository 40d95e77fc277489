"""What a spectrum cannot show: whether a PSF's phase is right.

A scene's changes gather in edges. Restorations that differ only in phase have the same power, but all except the
right one scatter it into ringing.
"""

import math

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.operators.blur import Psf, transfer_function

_CROP = 384
_BALANCE = 150


class Edges:
    """Quick restorations of the most detailed part of a picture, whose noise has the deviation ``noise``."""

    def __init__(self, plane: Array, psf: Psf, reach: float, noise: float) -> None:
        from scipy import fft

        crop = _most_detailed(plane)
        margin = min(max(8, math.ceil(2 * reach)), min(crop.shape) // 2)
        scale = float(crop.std()) or 1.0
        padded = np.pad((crop - crop.mean()) / scale, margin, "symmetric")
        for axis, length in enumerate(padded.shape):
            from_edge = np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5
            padded *= np.expand_dims(np.sin(np.pi / 2 * np.minimum(from_edge / margin, 1)) ** 2, 1 - axis)
        self._shape = tuple(fft.next_fast_len(length, True) for length in padded.shape)
        self._blur = transfer_function(psf, self._shape, np.float32)
        roughness = np.fft.fftfreq(self._shape[0])[:, None] ** 2 + np.fft.rfftfreq(self._shape[1]) ** 2
        passed = np.abs(self._blur)
        response = passed / (passed**2 + max(_BALANCE * (noise / scale) ** 2, 1e-2) * roughness)
        self._sharpened = (fft.rfft2(padded, self._shape) * response).astype(np.complex64)
        inset = margin + min(math.ceil(reach / 2), min(crop.shape) // 8)
        self._inner = np.s_[inset : padded.shape[0] - inset, inset : padded.shape[1] - inset]
        self.chance = max(0.0015, 0.3 / math.sqrt(crop.size))
        """A gain that noise alone rarely gives."""
        self._own = self._scatter(np.exp(-1j * np.angle(self._blur)))

    def gain_from_flipping(self) -> float:
        """The share by which the changes are less scattered with the PSF flipped."""
        return self._own / self._scatter(np.exp(1j * np.angle(self._blur))) - 1

    def gain_from_phase(self) -> float:
        """The same for the PSF as it is, against a filter that sharpens as much but moves nothing."""
        return self._scatter(np.complex64(1)) / self._own - 1

    def _scatter(self, phase: Array | np.complex64) -> float:
        """The mean change over its root mean square."""
        from scipy import fft

        restored = fft.irfft2(self._sharpened * phase, self._shape)[self._inner].astype(np.float64)
        changes = np.hypot(restored[1:, 1:] - restored[:-1, :-1], restored[1:, :-1] - restored[:-1, 1:]) + 1e-6
        return float(changes.mean() / np.sqrt(np.mean(changes**2)))


def _most_detailed(plane: Array) -> Array:
    height, width = (min(length, _CROP) for length in plane.shape)
    tops, lefts = (
        np.unique(np.linspace(0, length - part, 4).astype(int))
        for length, part in zip(plane.shape, (height, width), strict=True)
    )
    crops = [plane[top : top + height, left : left + width] for top in tops for left in lefts]
    return np.asarray(max(crops, key=lambda crop: np.diff(crop[::4, ::4]).std()), np.float64)
