"""Quick readings of a plane's noise, from some of its rows."""

import numpy as np

from igkt_gui.arrays import Array

_ROWS = 64


def some_rows(plane: Array) -> Array:
    return plane[:: max(1, len(plane) // _ROWS)]


def grain(plane: Array) -> float:
    """The standard deviation of the noise where the picture is of usual brightness."""
    bends = np.abs(np.diff(some_rows(plane).astype(np.float64), 2))
    bends = bends[np.isfinite(bends)]
    return float(np.median(bends)) / 1.652 if bends.size else 0.0


def is_drawn(plane: Array, is_ignored: Array | None = None) -> bool:
    """Whether most pixels equal their neighbour, as they do in a drawing and not in a camera's picture."""
    rows = some_rows(plane)
    ignored = np.zeros(rows.shape, bool) if is_ignored is None else some_rows(is_ignored)
    is_same = (rows[:, 1:] == rows[:, :-1])[~(ignored[:, 1:] | ignored[:, :-1])]
    return not is_same.size or bool(is_same.mean() > 0.9)
