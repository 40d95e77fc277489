"""How wide a picture's strongest edges are."""

import numpy as np

from igkt_gui.arrays import Array

_DIRECTIONS = 6
_STRONGEST = 0.01
_WIDEST = 8.0


def edge_widths(grey: Array) -> Array:
    """For each of a few directions, the σ of the Gaussian that would leave a step as soft as the edges across it.

    Smoothing a step of width σ by s leaves a slope in proportion to (σ² + s²)^(−1/2), so two smoothings give σ.
    """
    from scipy.ndimage import gaussian_filter

    turns = np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS
    directions = np.column_stack([np.sin(turns), np.cos(turns)]).astype(np.float32)
    steepest = []
    for sigma in (1, 2):
        smooth = gaussian_filter(grey, sigma, truncate=3)[3:-3, 3:-3]
        slopes = np.stack([smooth[2:, 1:-1] - smooth[:-2, 1:-1], smooth[1:-1, 2:] - smooth[1:-1, :-2]])
        along = np.abs(directions @ slopes.reshape(2, -1))
        count = max(4, int(_STRONGEST * along.shape[1]))
        steepest.append(np.partition(along, -count, axis=1)[:, -count:].mean(axis=1) + 1e-12)
    ratio = np.maximum((steepest[0] / steepest[1]) ** 2, 1 + 3 / _WIDEST**2)
    return np.asarray(np.sqrt(np.maximum(3 / (ratio - 1) - 4 / 3, 0)))  # a central difference adds 1/3 to σ²


def has_only_steps(grey: Array) -> bool:
    """Whether each row and column repeats a neighbour. No blur on these pixels could leave that."""
    changed = (np.flatnonzero(np.diff(grey, axis=axis).any(axis=1 - axis)) for axis in (0, 1))
    return all((np.diff(lines) > 1).all() for lines in changed)
