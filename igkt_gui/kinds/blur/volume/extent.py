"""The part of a stack that is asked for, and the surroundings that it is solved with."""

import math
from typing import Any

from igkt_gui.kinds.blur.settings import BlurSettings
from igkt_gui.kinds.blur.volume.stack import UNIT, Stack, stated_axes
from igkt_gui.kinds.extent import Extent
from igkt_gui.measurement import Axis
from igkt_gui.operators.volume.blur import VolumePsf, grid_for
from igkt_gui.prepare.regions import window
from igkt_gui.stages.records import Loaded
from igkt_gui.stages.volumes import Box

_BEYOND_THE_PSF = 4  # voxels; undoing a blur reaches farther than the blur does
_OF_THE_HALO = 0.6


def asked_box(settings: BlurSettings, loaded: Loaded) -> Box:
    rows, columns = window(settings.region, loaded.values.shape)
    return loaded.depths, range(rows.start, rows.stop), range(columns.start, columns.stop)


def surrounded(box: Box, psf: VolumePsf, stack: Stack) -> Box:
    margins = (
        max(2 * core, round(_OF_THE_HALO * reach)) + _BEYOND_THE_PSF
        for core, reach in zip(psf.core, psf.reach, strict=True)
    )
    z, y, x = (
        range(max(span.start - margin, 0), min(span.stop + margin, length))
        for span, margin, length in zip(box, margins, stack.shape, strict=True)
    )
    return z, y, x


def axes_of(settings: BlurSettings, stack: Stack, box: Box) -> tuple[Axis, Axis, Axis]:
    stated = stated_axes(stack.measurement)
    spacings = [stated[0].spacing, *(settings.pixel_size or axis.spacing for axis in stated[1:])]
    units = [axis.unit for axis in stated]
    if settings.voxel_size:
        spacings, units = list(settings.voxel_size), [UNIT] * 3
    return (
        Axis("z", len(box[0]), spacings[0], units[0]),
        Axis("y", len(box[1]), spacings[1], units[1]),
        Axis("x", len(box[2]), spacings[2], units[2]),
    )


def changes_for(box: Box) -> dict[str, Any]:
    z, y, x = box
    return {"slice": None, "rows": f"{z.start}:{z.stop}", "region": (y.start, x.start, len(y), len(x))}


class StackExtent(Extent):
    split_axes = (0, 1, 2)

    def __init__(self, settings: BlurSettings, loaded: Loaded, stack: Stack, psf: VolumePsf) -> None:
        self._asked, self._stack, self._psf = asked_box(settings, loaded), stack, psf
        self._boundary = settings.boundary or "unknown"
        self.axes = axes_of(settings, stack, self._asked)

    def sizes(self, box: Box) -> tuple[int, int]:
        shape = tuple(map(len, surrounded(self._in_stack(box), self._psf, self._stack)))
        return math.prod(grid_for(self._psf, shape, self._boundary)), math.prod(shape)

    def changes(self, box: Box) -> dict[str, Any]:
        return changes_for(self._in_stack(box))

    def interest(self, box: Box) -> float:
        return self._stack.interest(self._in_stack(box))

    def _in_stack(self, box: Box) -> Box:
        z, y, x = (asked[span.start : span.stop] for asked, span in zip(self._asked, box, strict=True))
        return z, y, x
