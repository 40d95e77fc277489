"""The power law that a scene's spectrum follows, fitted through the operator and the noise."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.operators.preconditioner import KNEE, PowerLaw

_MOST_VALUES = 6000
_OUTLYING = 8
LEAST_LEVEL, MOST_LEVEL = 1e-15, 1e30


def fitted_law(power: Array, passed: Array, radius: Array, shallowest: float = 0, steepest: float = 4) -> PowerLaw:
    """Whittle's likelihood for power = passed · law + 1, with each octave counting more nearly alike."""
    keep = np.flatnonzero(radius.ravel() > 0)
    odds = 1 / (radius.ravel()[keep] + KNEE)
    marks = (np.arange(min(_MOST_VALUES, keep.size)) + 0.5) / min(_MOST_VALUES, keep.size)
    keep = keep[np.searchsorted(np.cumsum(odds, dtype=float), marks * odds.sum(dtype=float))]
    power, passed, radius = (each.ravel()[keep].astype(float) for each in (power, passed, radius))
    falls = np.arange(shallowest, steepest + 0.01, 0.25)
    shapes = passed * (radius**2 + KNEE**2) ** (-falls[:, None] / 2)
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
    return PowerLaw(float(f"{np.clip(levels[best, 0], LEAST_LEVEL, MOST_LEVEL):.4g}"), float(falls[best]))
