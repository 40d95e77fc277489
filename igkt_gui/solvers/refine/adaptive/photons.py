"""Noise that grows with the signal, as that of counting does, read from a fit's residual."""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.solvers.refine.adaptive.local_means import local_means

_BINS = 8
_LEAST_IN_BIN = 100
_SAMPLES = 20_000
_LEAST_GROWTH = 2.0
_LEAST_CORRELATION = 0.9
_VARIANCES = (0.1, 3.0)  # about the mean; a wider range would defeat the preconditioner


@dataclass(frozen=True)
class NoiseLaw:
    """The variance, over its mean, is offset + slope · T x."""

    offset: float = 1.0
    slope: float = 0.0
    is_evident: bool = False

    def factors(self, fitted: Array) -> Array:
        """On the squared misfit. The best λ is proportional to the noise and not to its square, hence the root."""
        variances = (self.offset + self.slope * local_means(fitted, 3)).clip(*_VARIANCES)
        return 1 / np.sqrt(variances)


def noise_law(fitted: Array, misfit: Array) -> NoiseLaw:
    """A line through the residual's variance against T x. Data already weighted by their noise give a level one."""
    sample = np.s_[:: misfit.size // _SAMPLES | 1]
    levels, squares = fitted.ravel()[sample].astype(float), misfit.ravel()[sample].astype(float) ** 2
    levels, squares = levels[squares > 0], squares[squares > 0]  # masked data have no residual at all
    if levels.size < _BINS * _LEAST_IN_BIN:
        return NoiseLaw()
    bins = np.array_split(np.argsort(levels), _BINS)
    level, variance = np.transpose([(levels[each].mean(), squares[each].mean()) for each in bins])
    variance /= variance.mean()
    covariance = np.mean((level - level.mean()) * variance)
    if covariance <= 0 or level.std() < 1e-4:
        return NoiseLaw()
    slope = float(covariance / level.var())
    is_straight = covariance > _LEAST_CORRELATION * level.std() * variance.std()
    is_evident = is_straight and variance[-1] > _LEAST_GROWTH * variance[0]
    return NoiseLaw(float(1 - slope * level.mean()), slope, bool(is_evident))
