"""Where the rays of a scan go."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Geometry:
    """Detector column j at angle θ integrates along x cos θ + y sin θ = j − axis.

    x runs right and y up from the middle of a ``size`` × ``size`` slice; a pixel is one column wide.
    """

    angles: tuple[float, ...]
    """In degrees."""
    detectors: int
    axis: float
    size: int
