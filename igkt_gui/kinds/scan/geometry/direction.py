"""Whether the rotation axis runs down the projections or across them."""

import numpy as np

from igkt_gui.arrays import Array

_CLEARLY_STILLER = 0.4
_ABOVE_NOISE = 4


def is_horizontal(views: Array) -> bool:
    """For a few projections of attenuation from all over a scan. In doubt the axis is vertical.

    Matter stays in its slice as it turns, so the profile along the axis stands still and the one across it moves.
    """
    moving = views - np.median(views, axis=0)
    noise = float(np.median(np.diff(np.diff(moving, axis=1), axis=2) ** 2)) / 4 / 0.455  # a median of squares
    down, across = _motion(moving.mean(axis=2)), _motion(moving.mean(axis=1))
    least = _ABOVE_NOISE * noise / views.shape[2] + 1e-4 * float(np.var(views))
    return down > least and across < _CLEARLY_STILLER * down


def _motion(profiles: Array) -> float:
    """The variance leaves out a change in the source's brightness, and the median a view that was lost."""
    return float(np.median(np.var(profiles, axis=1)))
