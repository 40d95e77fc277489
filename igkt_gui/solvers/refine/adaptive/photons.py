"""Noise that grows with the signal, as that of counting does, read from a fit's residual."""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.solvers.refine.adaptive.local_means import local_means

_BINS = 8
_LEAST_IN_BIN = 100
_SAMPLES = 20_000
_LEAST_GROWTH = {5: 1.25, 7: 2.0}  # of these bins' variance over the first one's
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

    def inverse_variances(self, fitted: Array) -> Array:
        """The likelihood's own factors, for steps that need no preconditioner."""
        return 1 / np.maximum(self.offset + self.slope * fitted, _VARIANCES[0])


def noise_law(fitted: Array, misfit: Array) -> NoiseLaw:
    """A line through the residual's variance against T x. Data already weighted by their noise give a level one."""
    # A prior's own bias also grows with the signal. But it is smooth and rare, so differences and medians shed it.
    before, here, after = (misfit.ravel()[shift : misfit.size - 2 + shift] for shift in range(3))
    sample = np.s_[:: misfit.size // _SAMPLES | 1]
    is_measured = ((before != 0) & (here != 0) & (after != 0))[sample]  # masked data have no residual at all
    levels = local_means(fitted, 3).ravel()[1:-1][sample][is_measured].astype(float)
    squares = (before - 2 * here + after)[sample][is_measured].astype(float) ** 2
    if levels.size < _BINS * _LEAST_IN_BIN:
        return NoiseLaw()
    bins = np.array_split(np.argsort(levels), _BINS)
    level, variance = np.transpose([(levels[each].mean(), np.median(squares[each])) for each in bins])
    variance /= variance.mean() or 1
    covariance = np.mean((level - level.mean()) * variance)
    if covariance <= 0 or level.std() < 1e-4:
        return NoiseLaw()
    slope = float(covariance / level.var())
    is_straight = covariance > _LEAST_CORRELATION * level.std() * variance.std()
    # A few bright points alone can raise the top bins, so the growth must show below those too.
    is_evident = is_straight and all(variance[each] > least * variance[0] for each, least in _LEAST_GROWTH.items())
    return NoiseLaw(float(1 - slope * level.mean()), slope, bool(is_evident))
