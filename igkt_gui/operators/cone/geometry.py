"""Where the rays of a cone beam go."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.operators.geometry import Geometry


@dataclass(frozen=True)
class ConeGeometry:
    """A circular orbit and a flat detector. Slice k lies at the height at which row k's rays cross the axis."""

    fan: Geometry
    """In the plane of the orbit."""
    rows: range
    slices: range
    """They may reach beyond the rows, since rays spread."""
    centre: float
    """The row that the central ray meets."""
    aspect: float = 1.0
    """A row's height over a column's width, and so a voxel's too."""

    @property
    def distance(self) -> float:
        """From the source to the axis, in voxel widths."""
        assert self.fan.source_distance
        return self.fan.source_distance

    @property
    def volume_shape(self) -> Shape:
        return len(self.slices), self.fan.size, self.fan.size

    @property
    def data_shape(self) -> Shape:
        return len(self.fan.angles), len(self.rows), self.fan.detectors

    @property
    def field_radius(self) -> float:
        """How far from the axis the outermost ray passes."""
        return float(np.abs(self.fan.rays()[1]).max()) + 0.5

    @property
    def radius(self) -> float:
        """Of the cylinder that is taken to hold the object."""
        return min(self.fan.size / math.sqrt(2), max(self.fan.size / 2, self.field_radius))

    def obliquity(self) -> Array:
        """(row, column): each ray's length over the central ray's."""
        across, up = np.arange(self.fan.detectors) - self.fan.axis, (np.array(self.rows) - self.centre) * self.aspect
        return np.asarray(np.sqrt(1 + (across**2 + up[:, None] ** 2) / self.distance**2))

    def rows_seeing(self, slices: range) -> range:
        """On a detector with no end."""
        share = self.radius / self.distance
        return self._spread(slices, 1 / (1 + share), 1 / (1 - share))

    def with_rows(self, rows: range) -> Self:
        """With every slice that their rays cross."""
        share = self.radius / self.distance
        return replace(self, rows=rows, slices=self._spread(rows, 1 - share, 1 + share))

    def _spread(self, span: range, least: float, most: float) -> range:
        ends = np.outer([span.start - 0.5 - self.centre, span.stop - 0.5 - self.centre], [least, most])
        return range(math.floor(ends.min() + self.centre + 0.5), math.ceil(ends.max() + self.centre + 0.5))
