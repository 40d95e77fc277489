"""Which of several kernels a picture bears out best."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.finding.shake.band import Band
from igkt_gui.kinds.blur.finding.shake.frame import Frame, slopes
from igkt_gui.kinds.blur.finding.shake.pyramid import Level
from igkt_gui.kinds.blur.finding.shake.support import POINT, area

_HIGHEST = 0.35
_PHASE_WEIGHT, _AREA_COST = 0.25, 3
_OVER_NONE, _OVER_OPPOSITE = 0.002, 0.008  # for each pixel
_BORDER = 8


class Referee:
    """The spectrum judges a kernel's magnitudes. Its phases are judged by how they gather the slopes into edges."""

    def __init__(self, level: Level, reach: int) -> None:
        from scipy import ndimage

        self._band = Band(level.spectrum, _HIGHEST, 1)
        self._frame = frame = Frame(level.picture, level.usable, reach)
        spectrum, roughness = frame.spectrum(frame.values), frame.roughness + 1e-3
        power = ndimage.gaussian_filter(np.abs(spectrum) ** 2 * roughness, 6, mode=("wrap", "mirror"))
        power = power / level.picture.size + 1e-12
        self._whitened = spectrum * np.clip(1 - level.noise**2 * roughness / power, 0, 1) / np.sqrt(power)
        # Scattered faulty pixels were filled in, and a border round each would leave nothing to count.
        whole = ndimage.grey_closing(frame.seen, 3, mode="wrap")
        self._counted = ndimage.minimum_filter(whole, 2 * _BORDER + 1, mode="wrap")

    def cost(self, kernel: Array) -> float:
        return self._band.least_surprise(kernel) + _PHASE_WEIGHT * self.scatter(kernel) + _AREA_COST * area(kernel)

    def is_convinced(self, kernel: Array) -> bool:
        """Whether the kernel's phases do clearly better than none, or than their opposites."""
        own, count = self.scatter(kernel), self._counted.sum()
        return bool(
            self.scatter(POINT) - own > _OVER_NONE * count
            or self.scatter(kernel[::-1, ::-1]) - own > _OVER_OPPOSITE * count
        )

    def scatter(self, kernel: Array) -> float:
        """Of the slopes' energy, once the kernel's phases are undone. The same for a kernel's every magnitude."""
        from scipy import ndimage

        transfer = self._frame.transfer(kernel)
        aligned = self._frame.plane(self._whitened * transfer.conj() / (np.abs(transfer) + 1e-9))
        energy = ndimage.gaussian_filter((slopes(aligned) ** 2).sum(axis=0), 1.3)[self._counted]
        return float(np.log(energy / energy.mean() + 0.05).sum()) if energy.any() else 0.0
