"""A scene's power spectrum from a noisy periodogram: a falling curve in the radius, and any peaks that stand on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.solvers.refine.adaptive.spectral.curve import Curve

_UNSEEN = 1e-4  # of the most that T passes; below it the circulant is too inexact
_PEAK_WIDTH = 1.3  # in the window's own resolution
_SUMMIT, _FOOT = 8.0, 3.0  # over the curve; noise alone reaches the foot here and there
# Of the periodogram's sum. The pilot's errors make faint false peaks where T's spectrum has gaps.
_EACH_PEAK, _ALL_PEAKS = 0.005, 0.5
_SURE = 30.0  # a peak this tall counts however faint, as fringes are that T nearly removes
_PROMINENT = 2.2  # a brick wall's peaks reach 1.8, and it is better served by its edges
_PASSES = 3


@dataclass(frozen=True, eq=False)
class Power:
    values: Array
    """Over the noise's variance."""
    fall: float
    """The exponent with which the curve falls where it sinks into the noise."""
    prominence: float
    """How many powers of ten the peaks stand over the curve, in the mean over the periodogram's energy."""

    @property
    def is_narrow(self) -> bool:
        return self.prominence > _PROMINENT


def fitted_power(periodogram: Array, passed: Array, radii: Array, finer: Sequence[float]) -> Power:
    """The periodogram's expectation is 1 + passed · power. Padding made its grid ``finer`` along each axis."""
    from scipy import ndimage

    is_seen = (passed > _UNSEEN * passed.max()) & (radii > 0)
    modes = ("wrap", "wrap", "mirror")[-radii.ndim :]
    local = ndimage.gaussian_filter(periodogram, _PEAK_WIDTH * np.array(finer), mode=modes, truncate=2)
    curve, energies = Curve(periodogram, passed, radii), periodogram * is_seen
    plain = values = curve.fitted(is_seen)
    is_peak = np.zeros_like(is_seen)
    for _ in range(_PASSES):  # peaks lift the curve, and so hide their own feet at first
        found = _peaks(is_seen * local / (1 + passed * values), energies)
        if not (found & ~is_peak).any():
            break
        is_peak |= found
        values = curve.fitted(is_seen & ~is_peak)
    if energies[is_peak].sum() <= _ALL_PEAKS * energies.sum():
        return Power(plain, _fall(plain, passed, radii), 0.0)
    whole = np.divide(local - 1, passed, out=values.copy(), where=is_peak)
    prominence = energies[is_peak] @ np.log10(local[is_peak] / (1 + passed * values)[is_peak]) / energies.sum()
    return Power(whole, _fall(values, passed, radii), float(prominence))


def _peaks(heights: Array, energies: Array) -> Array:
    from scipy import ndimage

    is_summit = heights > _SUMMIT
    if not is_summit.any():
        return is_summit
    labels, _ = ndimage.label(heights > _FOOT)
    is_strong = np.bincount(labels.ravel(), energies.ravel()) > _EACH_PEAK * energies.sum()
    is_strong[labels[heights > _SURE]] = True
    return (is_strong & (np.bincount(labels[is_summit], minlength=len(is_strong)) > 0))[labels]


def _fall(curve: Array, passed: Array, radii: Array) -> float:
    lost = 1 / (1 + passed * curve)
    sinking = lost * (1 - lost)
    edge = float((sinking * radii).sum()) / (float(sinking.sum()) or 1)
    line = curve.reshape(-1, curve.shape[-1])[0]  # the frequencies along one axis
    if len(line) < 3:
        return 0.0
    at = min(max(round(edge / radii.flat[1]), 1), len(line) - 2)
    return math.log(line[at] / line[at + 1]) / math.log(1 + 1 / at)
