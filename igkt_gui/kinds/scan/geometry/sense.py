"""Which way a fan-beam scan turned."""

import math

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.geometry.axis import find_axis
from igkt_gui.prepare.regions import binned

CLEARLY_BETTER = 0.5
_FEWEST_PAIRS = 500
_MOST_COLUMNS = 256
_MOST_VIEWS = 360


def turns_the_other_way(sinogram: Array, degrees: Array, source_distance: float) -> bool:
    """Whether the views agree far better with the angles negated. In doubt, they do not."""
    return reversed_mismatch(sinogram, degrees, source_distance) < CLEARLY_BETTER


def reversed_mismatch(sinogram: Array, degrees: Array, source_distance: float) -> float:
    """The views' disagreement with their angles negated, over that with them as stated. 1 if it cannot be told."""
    if len(degrees) < 16 or sinogram.shape[1] < 8:
        return 1.0
    factor, stride = math.ceil(sinogram.shape[1] / _MOST_COLUMNS), math.ceil(len(degrees) / _MOST_VIEWS)
    views = np.argsort(degrees, kind="stable")[::stride]
    values = binned(sinogram[views], factor)
    degrees, distance = degrees[views], source_distance / factor
    for measure in (_between_opposite_rays, _between_masses):
        stated, negated = measure(values, degrees, distance), measure(values[::-1], -degrees[::-1], distance)
        if stated > 0 and negated > 0:
            return negated / stated
    return 1.0


def _between_opposite_rays(values: Array, degrees: Array, source_distance: float) -> float:
    """The mean squared difference between a ray and its opposite, less most of the noise. NaN if too few have one."""
    from scipy.ndimage import gaussian_filter1d, map_coordinates

    if np.ptp(degrees) < 180:
        return math.nan
    axis = find_axis(values, degrees, source_distance).column
    values = gaussian_filter1d(values, 1.5, axis=1)
    columns = np.arange(values.shape[1])
    opposite = degrees[:, None] + 180 - 2 * np.degrees(np.arctan((columns - axis) / source_distance))
    mirrored = np.broadcast_to(2 * axis - columns, opposite.shape)
    is_seen = (opposite <= degrees[-1]) & (mirrored >= 0) & (mirrored <= columns[-1])
    if is_seen.sum() < _FEWEST_PAIRS:
        return math.nan
    views = np.interp(opposite, degrees, np.arange(len(degrees)))
    difference = np.where(is_seen, values - map_coordinates(values, [views, mirrored], order=1, mode="nearest"), 0)
    # Neither an uneven detector nor a flickering source has to do with the sense.
    for along in (0, 1):
        difference -= is_seen * difference.sum(along, keepdims=True) / is_seen.sum(along, keepdims=True).clip(1)
    total = np.sum(difference**2)
    lasting = np.sum(difference[2:] * difference[:-2])  # noise does not last for two views
    return float(max(lasting, 0) + 0.1 * total) / int(is_seen.sum())


def _between_masses(values: Array, degrees: Array, source_distance: float) -> float:
    """For a short arc. Two sources see the same mass, if it is weighted by its nearness to the line through both.

    NaN unless the whole object stays in view.
    """
    if np.ptp(degrees) < 20 or np.abs(values[:, [0, -1]].mean(axis=0)).max() > 0.05 * np.percentile(values, 99):
        return math.nan
    gamma = np.arctan((np.arange(values.shape[1]) - (values.shape[1] - 1) / 2) / source_distance)
    chosen = np.unique(np.linspace(0, len(degrees) - 1, 60).round().astype(int))
    first, second = (chosen[each] for each in np.triu_indices(chosen.size, 1))
    half = np.radians(degrees[second] - degrees[first]) / 2
    is_clear = half + gamma[-1] < np.radians(65)  # the line must pass well outside the object
    if is_clear.sum() < 50:
        return math.nan
    first, second, half = first[is_clear], second[is_clear], half[is_clear]
    here, there = (
        np.sum(values[views] * np.cos(gamma) ** 2 / np.cos(half[:, None] + sign * gamma), axis=1)
        for views, sign in ((first, 1), (second, -1))
    )
    if min(here.min(), there.min()) <= 0:
        return math.nan
    mismatch, shifted = np.log(here / there), np.tan(half)  # what an axis off the middle adds
    mismatch -= shifted * (shifted @ mismatch) / (shifted @ shifted)
    # Beam hardening changes the mass too, so small mismatches prove nothing.
    return float(np.mean(mismatch**2)) + 0.004**2
