"""Whether the data call for negative values of x."""

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.solvers.refine.adaptive.local_means import local_means
from igkt_gui.solvers.refine.scaled import ScaledProblem

_PATCH = 7
_OFFSET = 0.05  # of the data's root mean square: a drifting flat or dark field explains that much
_FEW = 0.002
_RINGING = 0.4  # of the start's norm


def is_signed(problem: ScaledProblem, x: Array) -> bool:
    """A blur or a projection of x ≥ 0 is never negative. Where T itself has signs, only the start can tell."""
    if not _has_negative_patches(problem.data(), problem):
        return False
    if not _has_negative_patches(problem.forward(np.maximum(x, 0)), problem):
        return True
    return norm(np.minimum(x, 0)) > _RINGING * norm(x)


def _has_negative_patches(values: Array, problem: ScaledProblem) -> bool:
    # The mean of a line of values keeps more of the noise than that of a square.
    depth = max(_OFFSET, problem.noise * (1.5 if values.ndim == 1 else 1))
    return bool(values.min() < -depth and np.mean(local_means(values, _PATCH) < -depth) > _FEW)
