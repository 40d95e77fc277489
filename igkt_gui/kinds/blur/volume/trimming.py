"""Cutting a PSF down to what is worth its cost, since the grid grows by its reach."""

from collections.abc import Sequence

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.errors import IgktError
from igkt_gui.operators.volume.blur import VolumePsf

_NEGLIGIBLE = 0.002  # of the light, along each axis
_VOXELS, _WIDTHS = (32, 48, 48), (6, 8, 8)  # the greater of the two bounds the reach
_LEAST_REACH = 8  # however small the stack, light comes from outside it
_FADED = 0.4  # of the reach


def most_reach(widths: Sequence[float], shape: Shape, radius: int | None) -> Shape:
    """``widths`` are the PSF's at half its height, in voxels, and ``shape`` the whole stack's."""
    depth, down, across = (
        min(max(voxels, round(count * width)), max(length - 1, _LEAST_REACH, round(2 * width)))
        for voxels, count, width, length in zip(_VOXELS, _WIDTHS, widths, shape, strict=True)
    )
    return (depth, down, across) if radius is None else (depth, radius, radius)


def trimmed(values: Array, most: Shape) -> tuple[VolumePsf, float]:
    """From values with the centre in the middle: the PSF, and the share of the light that it has lost.

    A halo that must be cut is faded out, since an edge would print itself round every bright point.
    """
    total = float(values.sum())
    if total <= 1e-9 * np.abs(values).sum():
        raise IgktError("The PSF's sum is not positive", "choose a stack of a bright point on a dark background")
    spans, shares = [], []
    for axis, side in enumerate(values.shape):
        distance = np.abs(np.arange(side) - side // 2)
        light = np.bincount(distance, np.abs(values).sum(axis=tuple({0, 1, 2} - {axis})))
        needed = int(np.searchsorted(np.cumsum(light), (1 - _NEGLIGIBLE) * light.sum()))
        reach = min(needed, most[axis])
        spans.append(slice(side // 2 - reach, side // 2 + reach + 1))
        shares.append(distance[spans[-1]] / (reach + 1) * (needed > reach))
    kept = values[tuple(spans)] * _fade(shares[0])[:, None, None] * _fade(np.hypot(shares[1][:, None], shares[2]))
    return VolumePsf(kept / kept.sum()), 1 - float(kept.sum()) / total


def _fade(share: Array) -> Array:
    return np.sin(np.pi / 2 * np.clip((1 - share) / _FADED, 0, 1)) ** 2
