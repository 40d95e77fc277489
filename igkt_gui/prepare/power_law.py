"""The power law that a scene's spectrum follows, fitted through the operator and the noise."""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array

_MOST_VALUES = 6000
_FALLS = np.arange(0, 4.01, 0.25)
_KNEE = 0.01  # cycles a pixel; below it the power is level
_OUTLYING = 8


@dataclass(frozen=True)
class PowerLaw:
    """In units of the noise's power."""

    level: float
    fall: float

    def inverse(self, radius: Array) -> Array:
        return np.asarray((radius**2 + _KNEE**2) ** (self.fall / 2) / self.level)


def fitted_law(power: Array, passed: Array, radius: Array) -> PowerLaw:
    """Whittle's likelihood for power = passed · law + 1, with each octave counting more nearly alike."""
    keep = np.flatnonzero(radius.ravel() > 0)
    odds = 1 / (radius.ravel()[keep] + _KNEE)
    marks = (np.arange(min(_MOST_VALUES, keep.size)) + 0.5) / min(_MOST_VALUES, keep.size)
    keep = keep[np.searchsorted(np.cumsum(odds, dtype=float), marks * odds.sum(dtype=float))]
    power, passed, radius = (each.ravel()[keep].astype(float) for each in (power, passed, radius))
    shapes = passed * (radius**2 + _KNEE**2) ** (-_FALLS[:, None] / 2)
    levels = np.maximum(power.sum() - power.size, 1) / (shapes.sum(axis=1, keepdims=True) + 1e-300)
    for _ in range(12):
        expected = levels * shapes + 1
        share = 1 - 1 / expected
        found = np.sum(share * np.minimum(power / expected, _OUTLYING), axis=1, keepdims=True)
        levels *= ((found + 1) / (share.sum(axis=1, keepdims=True) + 1)) ** 1.5
    expected = levels * shapes + 1
    ratio = power / expected
    losses = np.log(expected) + np.minimum(ratio, _OUTLYING) + _OUTLYING * np.log(np.maximum(ratio / _OUTLYING, 1))
    best = int(losses.sum(axis=1).argmin())
    return PowerLaw(max(float(levels[best, 0]), 1e-30), float(_FALLS[best]))
