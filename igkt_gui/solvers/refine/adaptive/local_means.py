"""Means over a small box round each pixel."""

from igkt_gui.arrays import Array
from igkt_gui.solvers.refine.differences import grid_of


def local_means(values: Array, side: int) -> Array:
    """Within each channel, with the border mirrored."""
    from scipy import ndimage

    if side == 1:
        return values
    return ndimage.uniform_filter(values, side, axes=range(values.ndim - len(grid_of(values.shape)), values.ndim))
