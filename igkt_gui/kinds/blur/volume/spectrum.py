"""The spectrum of the busiest part of a stack: the scene's power law, and whether the PSF could have passed it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.operators.preconditioner import KNEE, PowerLaw
from igkt_gui.operators.volume.blur import VolumePsf
from igkt_gui.operators.volume.transform import Sides, frequencies
from igkt_gui.prepare.noise import taper
from igkt_gui.prepare.power_law import fitted_law

PART = (48, 160, 160)
_FITTED = 20_000  # frequencies
_PASSED = 1e-3  # of the mean of |H|²
_CELLS = 16  # along z and across it
_LOUD, _RISE = 4, 10
_LEAST_CELLS, _LEAST_SHARE = 3, 0.1


@dataclass(frozen=True, eq=False)
class Spectrum:
    power: Array
    """In units of the noise's."""
    passed: Array
    """|H|², spread over neighbouring frequencies as the window spreads the power."""
    shape: Shape
    voxel: Sides

    @classmethod
    def of(cls, part: Array, deviation: float, psf: VolumePsf, voxel: Sides) -> "Spectrum":
        from scipy import fft, ndimage

        deviation = max(deviation, 1e-5 * float(np.ptp(part)), 1e-100)
        z, y, x = (taper(length, 1.0) for length in part.shape)
        window = z[:, None, None] * y[:, None] * x
        centred = (part - np.average(part, weights=window)) / deviation
        power = np.abs(fft.rfftn((centred * window).astype(np.float32))) ** 2 / np.sum(window**2)
        passed = np.abs(psf.transfer(part.shape, np.float32)) ** 2
        for axis, mode in enumerate(("wrap", "wrap", "mirror")):
            passed = ndimage.convolve1d(passed, np.array([1, 4, 1]) / 6, axis, mode=mode)
        return cls(power, passed, part.shape, voxel)

    @cached_property
    def law(self) -> PowerLaw:
        """From frequencies that the PSF passes. Most of a volume's are fine ones, so those are thinned out."""
        radius = np.hypot(*frequencies(self.shape, self.voxel))
        odds = np.cumsum((self.passed > _PASSED * self.passed.mean()) / (radius + KNEE), dtype=float)
        chosen = np.searchsorted(odds, (np.arange(_FITTED) + 0.5) / _FITTED * odds[-1])
        return fitted_law(self.power.take(chosen), self.passed.take(chosen), radius.take(chosen))

    def limit(self, law: PowerLaw) -> float:
        """The usual size of the frequencies at which the law's signal is about as strong as the noise."""
        radius = np.hypot(*frequencies(self.shape, self.voxel))
        share = self.passed / (self.passed + law.inverse(radius))
        nearness = (share * (1 - share)).astype(np.float64) + 1e-300
        return float(np.average(radius, weights=nearness))

    @cached_property
    def too_wide(self) -> str:
        """The direction, if any, in which the stack holds detail that the PSF would have removed.

        Even a field of points has no more power at a frequency than at half of it. A PSF that is too wide makes the
        scene's seem to rise.
        """
        power, passed = self._by_cell(self.power), self._by_cell(self.passed)
        scene, least = power / passed, (power - _LOUD / 2) / passed
        # A camera's fixed pattern lies in the first row of cells, and a lamp's flicker in the first column.
        loud = [(z, r) for z, r in np.argwhere(power > _LOUD).tolist() if z and r and max(z, r) > 2]
        risen = [
            (z, r)
            for z, r in loud
            if least[z, r]
            > _RISE * np.nanmax(scene[z // 3 : (2 * z) // 3 + 1, r // 3 : (2 * r) // 3 + 1], initial=0)
            > 0
        ]
        if len(risen) < max(_LEAST_CELLS, _LEAST_SHARE * len(loud)):
            return ""
        along, across = np.mean(risen, axis=0) / np.mean(loud, axis=0)
        return "along z" if along > across else "across the planes"

    def _by_cell(self, values: Array) -> Array:
        """The mean in each ring, by its place along z and its radius; NaN where there is no frequency."""
        along, across = frequencies(self.shape, (1, 1, 1))
        depth = min(_CELLS, math.ceil(self.shape[0] / 4))
        width = min(_CELLS, math.ceil(min(self.shape[1:]) / 4))
        rows, columns = (np.rint(2 * each * count).astype(int) for each, count in ((along, depth), (across, width)))
        cells = (rows * (width + 1) + np.minimum(columns, width)).ravel()
        sums, counts = (np.bincount(cells, each, (depth + 1) * (width + 1)) for each in (values.ravel(), None))
        return (np.maximum(sums, 1e-30) / np.where(counts, counts, np.nan)).reshape(depth + 1, width + 1)
