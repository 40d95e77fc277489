"""Means over a small box round each pixel."""

from igkt_gui.arrays import Array
from igkt_gui.solvers.refine.grid import PLANE, Grid


def local_means(values: Array, side: int, grid: Grid = PLANE) -> Array:
    """Within each channel, with the border mirrored. Data take the default, since a scan's views are not space."""
    from scipy import ndimage

    if side == 1:
        return values
    box = grid.box(side, values.shape)
    return ndimage.uniform_filter(values, box, axes=range(values.ndim - len(box), values.ndim))
