"""A cone beam's volume, as slabs."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from igkt_gui.kinds.extent import Extent
from igkt_gui.kinds.scan.cone.layout import Layout
from igkt_gui.measurement import Axis
from igkt_gui.operators.cone.geometry import ConeGeometry
from igkt_gui.stages.volumes import Box


class Slabs(Extent):
    noun = "slab"

    def __init__(self, layout: Layout, rows: range) -> None:
        self._layout, self._wanted = layout, layout.wanted(rows)
        self.axes = layout.axes(len(self._wanted))

    def sizes(self, box: Box) -> tuple[int, int]:
        return _sizes(self._layout.slab(self._slices(box)))

    def changes(self, box: Box) -> dict[str, Any]:
        slices, factor = self._slices(box), self._layout.binning
        return {"rows": f"{slices.start * factor}:{slices.stop * factor}", "slice": None}

    def interest(self, box: Box) -> float:
        survey, rows = self._layout.evidence.survey, (np.array(self._slices(box)) + 0.5) * self._layout.binning
        return float(np.interp(rows, survey.heights, survey.contrasts).mean())

    def _slices(self, box: Box) -> range:
        return self._wanted[box[0].start : box[0].stop]


@dataclass
class Undivided(Extent):
    """A simulation, whose noise is drawn for all its views at once."""

    axes: tuple[Axis, Axis, Axis]
    cone: ConeGeometry
    split_axes: tuple[int, ...] = ()

    def sizes(self, box: Box) -> tuple[int, int]:
        return _sizes(self.cone)

    def changes(self, box: Box) -> dict[str, Any]:
        return {}

    def interest(self, box: Box) -> float:
        return 1.0


def _sizes(cone: ConeGeometry) -> tuple[int, int]:
    return math.prod(cone.volume_shape), math.prod(cone.data_shape)
