"""The power law that a scene's spectrum follows, fitted through the operator and the noise."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.operators.preconditioner import KNEE, PowerLaw

_MOST_VALUES = 6000
_OUTLYING, _PEAK = 8, 25  # times the expected power
_LOST_SHARE = 0.02  # of the noise's power
_OPEN = 1e-4  # of the most that is passed; a peak in a dip speaks against the operator instead
_MOST_RISE = 1e14
LEAST_LEVEL, MOST_LEVEL = 1e-15, 1e30


def fitted_law(power: Array, passed: Array, radius: Array, shallowest: float = 0, steepest: float = 4) -> PowerLaw:
    """Whittle's likelihood for power = passed · law + 1, with each octave counting more nearly alike."""
    law = _likeliest(power, passed, radius, np.arange(shallowest, steepest + 0.01, 0.25))
    level = np.clip(
        law.level * _room_for_peaks(power, passed / law.inverse(radius), radius, passed > _OPEN * passed.max()),
        LEAST_LEVEL,
        MOST_LEVEL,
    )
    return PowerLaw(float(f"{level:.4g}"), law.fall)


def whittle_loss(power: Array, expected: Array, outlying: float) -> Array:
    """At each frequency. Beyond ``outlying`` times the expected power it grows only as a logarithm."""
    ratio = power / expected
    return np.log(expected) + np.minimum(ratio, outlying) + outlying * np.log(np.maximum(ratio / outlying, 1))


def _room_for_peaks(power: Array, signal: Array, radius: Array, can_pass: Array) -> float:
    """A pattern puts its power at a few frequencies, which a law overlooks. It must rise until they pass."""
    is_peak = (power > _PEAK * (signal + 1)) & (radius > 0) & can_pass
    peaks, signal, factor = power[is_peak], signal[is_peak], 1.0
    while factor < _MOST_RISE and np.sum(peaks / (1 + factor * signal) ** 2) > _LOST_SHARE * power.size:
        factor *= 1.5
    return factor


def _likeliest(power: Array, passed: Array, radius: Array, falls: Array) -> PowerLaw:
    keep = np.flatnonzero(radius.ravel() > 0)
    odds = 1 / (radius.ravel()[keep] + KNEE)
    marks = (np.arange(min(_MOST_VALUES, keep.size)) + 0.5) / min(_MOST_VALUES, keep.size)
    keep = keep[np.searchsorted(np.cumsum(odds, dtype=float), marks * odds.sum(dtype=float))]
    power, passed, radius = (each.ravel()[keep].astype(float) for each in (power, passed, radius))
    shapes = passed * (radius**2 + KNEE**2) ** (-falls[:, None] / 2)
    levels = np.maximum(power.sum() - power.size, 1) / (shapes.sum(axis=1, keepdims=True) + 1e-300)
    for _ in range(12):
        expected = levels * shapes + 1
        share = 1 - 1 / expected
        found = np.sum(share * np.minimum(power / expected, _OUTLYING), axis=1, keepdims=True)
        levels *= ((found + 1) / (share.sum(axis=1, keepdims=True) + 1)) ** 1.5
    best = int(whittle_loss(power, levels * shapes + 1, _OUTLYING).sum(axis=1).argmin())
    return PowerLaw(float(np.clip(levels[best, 0], LEAST_LEVEL, MOST_LEVEL)), float(falls[best]))
