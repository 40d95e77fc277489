"""Where the rays of a scan go."""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array


@dataclass(frozen=True)
class Geometry:
    """In a parallel beam, detector column j at angle θ integrates along x cos θ + y sin θ = j − axis.

    x runs right and y up from the middle of a ``size`` × ``size`` slice, in pixels. A pixel is one
    detector column wide; in a fan beam, as wide as a column's shadow at the axis.
    """

    angles: tuple[float, ...]
    """In degrees."""
    detectors: int
    axis: float
    size: int
    source_distance: float | None = None
    """From a fan's source to the axis, in pixels. At θ = 0 the source is below the slice."""
    pixel_size: float = 1.0
    """The length that multiplies every line integral, so that the slice is attenuation per unit."""

    def fan_angles(self) -> Array:
        """Each column's angle to the central ray, in radians."""
        return np.arctan((np.arange(self.detectors) - self.axis) / (self.source_distance or np.inf))

    def rays(self) -> tuple[Array, Array]:
        """θ (view × column, radians) and s (by column) of the lines x cos θ + y sin θ = s."""
        gamma = self.fan_angles()
        return np.radians(self.angles)[:, None] - gamma, (np.arange(self.detectors) - self.axis) * np.cos(gamma)
