"""Whether the data call for negative values of x."""

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.solvers.refine.adaptive.local_means import local_means
from igkt_gui.solvers.refine.circulant import Circulant
from igkt_gui.solvers.refine.grid import Grid
from igkt_gui.solvers.refine.scaled import ScaledProblem

_PATCH = 7
_OFFSET = 0.05  # of the data's root mean square: a drifting flat or dark field explains that much
_FEW = 0.002
_RINGING = 0.4  # of the start's norm
_HOLLOW = 0.2  # of the start's brightest patch
_RING = (0.1, 0.4)  # of the Laplacian's symbol: periods of 10 to 20 pixels
_UNSEEN, _WEDGE = 0.1, 0.03


def is_signed(problem: ScaledProblem, x: Array, circulant: Circulant) -> bool:
    """A blur or a projection of x ≥ 0 is never negative. Where T itself has signs, only the start can tell."""
    if not _has_negative_patches(problem.data(), problem):
        return _has_hollows(problem.framed(x), problem.grid) and not misses_a_wedge(circulant)
    if not _has_negative_patches(problem.forward(np.maximum(x, 0)), problem):
        return True
    return norm(np.minimum(x, 0)) > _RINGING * norm(x)


def _has_hollows(picture: Array, grid: Grid) -> bool:
    """A ray sums a negative inclusion with the matter round it, so only the start shows it."""
    if picture.min() > -_HOLLOW * picture.mean():
        return False
    means = local_means(picture, _PATCH, grid)
    return bool(np.mean(means < -_HOLLOW * means.max()) > _FEW)


def misses_a_wedge(circulant: Circulant) -> bool:
    """Which digs hollows as deep beside a positive object."""
    ring = circulant.symbol[..., (circulant.laplacian > _RING[0]) & (circulant.laplacian < _RING[1])]
    return not ring.size or bool(np.mean(ring < _UNSEEN * ring.mean()) > _WEDGE)


def _has_negative_patches(values: Array, problem: ScaledProblem) -> bool:
    # The mean of a line of values keeps more of the noise than that of a square.
    depth = max(_OFFSET, problem.noise * (1.5 if values.ndim == 1 else 1))
    return bool(values.min() < -depth and np.mean(local_means(values, _PATCH) < -depth) > _FEW)
