"""Which axes of a domain are space, and how far apart their values lie."""

import math
from dataclasses import dataclass
from typing import Any

from igkt_gui.arrays import Shape


@dataclass(frozen=True)
class Grid:
    scales: tuple[float, ...]
    """The finest spacing over that along x, y and perhaps z. A signal has only the first."""

    @classmethod
    def of(cls, voxel: tuple[float, float, float] | None) -> "Grid":
        return PLANE if voxel is None else cls(tuple(float(min(voxel) / side) for side in reversed(voxel)))

    @property
    def is_volume(self) -> bool:
        return len(self.scales) == 3

    def sides(self, shape: Shape) -> Shape:
        """The spatial part of a domain; any axis before it counts channels."""
        return shape[-len(self.scales) :]

    def axes(self, shape: Shape) -> tuple[int, ...]:
        return tuple(range(-len(self.sides(shape)), 0))

    def directions(self, shape: Shape) -> list[tuple[int, float]]:
        """From x on: how far a value's neighbour lies in the flat array, and the factor on their difference."""
        return [(math.prod(shape[len(shape) - at :]), scale) for at, scale in enumerate(self.scales[: len(shape)])]

    def box(self, side: int, shape: Shape) -> Shape:
        """Odd sides along the spatial axes, each about as long as ``side`` of the finest spacing."""
        return tuple(int(side * scale) | 1 for _, scale in reversed(self.directions(shape)))


PLANE = Grid((1.0, 1.0))


def last_along(direction: int) -> tuple[Any, ...]:
    return (..., -1, *[slice(None)] * direction)
