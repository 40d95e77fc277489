"""The whole of one volume, whichever part of it is being solved."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.errors import Fix, IgktError, dimensions
from igkt_gui.facts import Fact
from igkt_gui.files.reading.units import spacing_in
from igkt_gui.kinds.blur.settings import BlurSettings
from igkt_gui.measurement import Axis, Measurement, Values
from igkt_gui.operators.volume.transform import Sides
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.records import Loaded
from igkt_gui.stages.volumes import Box, read_box

UNIT = "µm"
_LEAST_SIDE = 8
_OVERVIEW_PLANES, _OVERVIEW_SIDE = 24, 128


@dataclass(frozen=True, eq=False)
class Stack:
    """What is guessed from it is the same for every region and block."""

    values: Values
    measurement: Measurement
    channel: int

    @classmethod
    def of(cls, loaded: Loaded, cache: Cache) -> "Stack":
        volume, measurement = loaded.volume, loaded.measurement
        assert volume is not None
        if min(volume.shape[1:]) < _LEAST_SIDE:
            raise IgktError(
                f"The planes of {measurement.name} are only {dimensions(volume.shape[1:])}",
                "check that z is the stack's first axis",
                Fix("Solve slice by slice", {"volume": False}),
            )
        channel = int(measurement.channels()[loaded.planes[0]])
        return cache.get("stack", (measurement, loaded.planes), lambda: cls(volume, measurement, channel))

    @property
    def shape(self) -> Shape:
        return self.values.shape

    def read(self, box: Box) -> Array:
        """In the file's own type, in which its codes for bad pixels are still exact."""
        return read_box(self.values, box, np.asarray(self.values[0, :1]).dtype.newbyteorder("="))

    def interest(self, box: Box) -> float:
        """The mean contrast in the box, from a coarse copy of the stack."""
        contrast, places = self._contrast
        inside = [
            np.abs(at - (span.start + span.stop - 1) / 2) - len(span) / 2 for at, span in zip(places, box, strict=True)
        ]
        return float(contrast[np.ix_(*(each <= max(each.min(), 0) for each in inside))].mean())

    def busiest(self, most: Shape) -> Box:
        """The box of at most this shape that shows the most."""
        spans = []
        for length, side in zip(self.shape, map(min, self.shape, most), strict=True):
            starts = np.linspace(0, length - side, min(2 * math.ceil(length / side) - 1, 9)).astype(int)
            spans.append([range(start, start + side) for start in starts])
        return max(((z, y, x) for z in spans[0] for y in spans[1] for x in spans[2]), key=self.interest)

    @cached_property
    def _contrast(self) -> tuple[Array, list[Array]]:
        most = (_OVERVIEW_PLANES, _OVERVIEW_SIDE, _OVERVIEW_SIDE)
        steps = [math.ceil(length / side) for length, side in zip(self.shape, most, strict=True)]
        places = [np.arange(step // 2, length, step) for length, step in zip(self.shape, steps, strict=True)]
        coarse = np.array([self.values[int(z)][np.ix_(*places[1:])] for z in places[0]], np.float64)
        contrast = np.hypot(*np.gradient(np.where(np.isfinite(coarse), coarse, np.nan), axis=(1, 2)))
        return np.nan_to_num(contrast, posinf=0), places


def stated_axes(measurement: Measurement) -> tuple[Axis, Axis, Axis]:
    """z, y and x."""
    depth = measurement.axis("z") or measurement.axis("slice", "view")
    assert depth is not None
    return depth, measurement.axes[-2], measurement.axes[-1]


def stated_voxel(measurement: Measurement, pixel_size: float | None = None) -> Sides | None:
    """In µm. A ``pixel_size`` is in the file's unit."""
    depth, down, across = (spacing_in(axis, UNIT) for axis in stated_axes(measurement))
    if pixel_size:
        down = across = spacing_in(Axis("x", 1, pixel_size, measurement.unit), UNIT)
    return (depth, down or across, across) if depth and across else None


def voxel_in_force(settings: BlurSettings, measurement: Measurement) -> Fact:
    stated = stated_voxel(measurement, settings.pixel_size)
    return Fact.of(settings.voxel_size, stated, "file" if stated else "default", UNIT)
