"""What a fluorescent stack's brightness says of it: bright parts hold more detail, and under counting more noise."""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.volume.noise import Camera

SMOOTHING = 2
"""Of the level from which weights that were asked for are made, in voxels."""
_DARK = 0.1  # of the mean; no part is known to be darker
_LEAST_RATIO, _MOST_RATIO = 0.01, 6  # of the typical level; a wider range would take many more steps


@dataclass(frozen=True)
class Brightness:
    """Of the stack's busiest part, without the offset. A ``level`` is a denoised observation."""

    mean: float
    median: float
    typical: float
    """The mean, weighted by the light."""
    camera: Camera
    offset: float

    @classmethod
    def of(cls, part: Array, camera: Camera, offset: float) -> "Brightness":
        from scipy.ndimage import gaussian_filter

        level = np.maximum(gaussian_filter(part, (0.5, 1, 1))[:, ::2, ::2], 0).astype(np.float64)
        mean = float(level.mean())
        return cls(mean, float(np.median(level)), float(np.mean(level**2)) / (mean or 1), camera, offset)

    def detail(self, level: Array) -> Array:
        """The size of the detail that is expected, against the noise, and about 1 where most of the light is."""
        if not self.typical:
            return np.ones_like(level)
        ratio = np.maximum(level, 0)
        ratio += _DARK * self.mean
        ratio /= self.typical
        return np.sqrt(ratio.clip(_LEAST_RATIO, _MOST_RATIO, out=ratio), out=ratio)

    def noise(self, level: Array) -> Array | None:
        """Relative to that at the typical level. None unless it was seen to grow with the light."""
        if not (self.camera.gain and self.typical):
            return None
        variance = np.empty_like(level)
        for own, plane in zip(variance, level, strict=True):
            own[...] = self.camera.variance(np.maximum(plane, 0) + (_DARK * self.mean + self.offset))
        variance /= float(self.camera.variance(np.array(self.typical + self.offset)))
        return np.sqrt(variance.clip(_LEAST_RATIO, _MOST_RATIO, out=variance), out=variance)

    @property
    def usual_detail(self) -> float:
        return float(self.detail(np.array([self.median]))[0])
