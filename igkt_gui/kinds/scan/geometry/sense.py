"""Which way a fan-beam scan turned."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.geometry.axis import find_axis

_FEWEST_PAIRS = 500


def turns_the_other_way(sinogram: Array, degrees: Array, source_distance: float) -> bool:
    """Whether rays that are measured twice agree far better with the angles negated. In doubt, they do not."""
    if len(degrees) < 16 or np.ptp(degrees) < 180:
        return False
    stated, negated = (_disagreement(sinogram, sense * degrees, source_distance) for sense in (1, -1))
    return bool(negated < 0.5 * stated)


def _disagreement(sinogram: Array, degrees: Array, source_distance: float) -> float:
    """The mean squared difference between a ray and its opposite; NaN if too few have one."""
    from scipy.ndimage import gaussian_filter1d, map_coordinates

    order = np.argsort(degrees, kind="stable")
    values, degrees = sinogram[order], degrees[order]
    axis = find_axis(values, degrees, source_distance).column
    values = gaussian_filter1d(values, max(1, values.shape[1] / 256), axis=1)
    columns = np.arange(values.shape[1])
    opposite = degrees[:, None] + 180 - 2 * np.degrees(np.arctan((columns - axis) / source_distance))
    mirrored = np.broadcast_to(2 * axis - columns, opposite.shape)
    is_seen = (opposite <= degrees[-1]) & (mirrored >= 0) & (mirrored <= columns[-1])
    if is_seen.sum() < _FEWEST_PAIRS:
        return np.nan
    views = np.interp(opposite[is_seen], degrees, np.arange(len(degrees)))
    others = map_coordinates(values, [views, mirrored[is_seen]], order=1, mode="nearest")
    return float(np.mean((values[is_seen] - others) ** 2))
