"""Flat pictures of a volume in memory. The same wish gets the same array, since drawing and levels go by identity."""

import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.measurement import Axis

NAMES = "zyx"
TITLES = ("XY", "XZ", "YZ")
_SAMPLE_SIDE, _PEAK_ROWS = 240, 24
_made: dict[int, dict[object, tuple[object, Array]]] = {}


def _kept(volume: Array, slot: object, key: object, make: Callable[[], Array]) -> Array:
    """The newest for each slot, while the volume lives. None may be a view, which would keep it alive."""
    if id(volume) not in _made:
        _made[id(volume)] = {}
        weakref.finalize(volume, _made.pop, id(volume), None)
    slots = _made[id(volume)]
    found = slots.get(slot)
    if found is None or found[0] != key:
        found = slots[slot] = key, make()
    return found[1]


def cut_across(volume: Array, axis: int, index: int | None) -> Array:
    """With no index, the maximum along the axis."""
    if index is None:
        return _kept(volume, ("maximum", axis), None, lambda: np.fmax.reduce(volume, axis))
    return _kept(volume, axis, index, lambda: np.moveaxis(volume, axis, 0)[index].copy())


def _drawn_from(values: Array, rows: int) -> Array:
    places = np.random.default_rng(0).integers(values.size, size=(rows, _SAMPLE_SIDE))
    return values[np.unravel_index(places, values.shape)]


def scattered(volume: Array) -> Array:
    """A small picture of voxels from everywhere."""
    return _kept(volume, "scattered", None, lambda: _drawn_from(volume, _SAMPLE_SIDE - _PEAK_ROWS))


def digest(volume: Array) -> Array:
    """A small picture to take levels from, with the least and the greatest value.

    Some of it is from the maximum along z, or a bead would be so small a share of the voxels as to pass for outliers.
    """

    def make() -> Array:
        brightest = cut_across(volume, 0, None)
        peaks = _drawn_from(brightest, _PEAK_ROWS)
        peaks[0, :2] = np.fmin.reduce(volume, None), np.fmax.reduce(brightest, None)
        return np.vstack([peaks, scattered(volume)])

    return _kept(volume, "digest", None, make)


def spacings(axes: Sequence[Axis]) -> tuple[float, float, float]:
    """Along z, y and x. What is not known is taken to be the width of a pixel."""
    across = axes[2]
    z, y, x = (abs((axis.unit == across.unit and across.spacing and axis.spacing) or 0) for axis in axes)
    return z or x or 1, y or x or 1, x or 1


def to_scale(pixels: Array, aspect: float) -> Array:
    """With rows or columns repeated until the pixels are square."""
    axis, factor = (0, aspect) if aspect > 1 else (1, 1 / aspect)
    count = round(pixels.shape[axis] * factor)
    return pixels.take(((np.arange(count) + 0.5) * pixels.shape[axis] / count).astype(int), axis)


def index_at(share: float, length: int) -> int:
    return min(max(int(share * length), 0), length - 1)


def share_of(index: int, length: int) -> float:
    return (index + 0.5) / length


@dataclass(frozen=True)
class Cut:
    axis: int
    share: float | None
    """Of the way along the axis, so that a binned copy is cut at the same place. None for the maximum."""

    @property
    def down_and_across(self) -> tuple[int, int]:
        down, across = (axis for axis in range(3) if axis != self.axis)
        return down, across

    def index(self, volume: Array) -> int | None:
        return None if self.share is None else index_at(self.share, volume.shape[self.axis])

    def of(self, volume: Array) -> Array:
        return cut_across(volume, self.axis, self.index(volume))

    def title(self, volume: Array) -> str:
        return cut_title(self.axis, self.index(volume))

    def pixel_aspect(self, axes: Sequence[Axis]) -> float:
        down, across = (spacings(axes)[axis] for axis in self.down_and_across)
        return down / across


def cut_title(axis: int, index: int | None) -> str:
    return f"{TITLES[axis]} " + (f"maximum along {NAMES[axis]}" if index is None else f"at {NAMES[axis]} = {index}")
