"""What the stages before the solver hand on."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from igkt_gui.arrays import Array, channels_last, middle_plane
from igkt_gui.errors import counted
from igkt_gui.facts import Fact, Finding
from igkt_gui.measurement import Axis, Header, Measurement, Optics, Values
from igkt_gui.prepare.regions import Placement
from igkt_gui.solvers.problem import Problem


@dataclass(frozen=True, eq=False)
class Loaded:
    """One slice of the source, as read. Of a volume it is the middle one, and the rest stays on disk."""

    measurement: Measurement
    kind: str
    values: Array
    """(H, W), or (H, W, 3) for colour."""
    slice: int
    stack_axes: tuple[Axis, ...]
    """What the slices count, after any choice of channel or time and any sum."""
    planes: tuple[int, ...]
    """The file's pictures, or rows, that were summed to make it."""
    by_row: bool
    """Whether a slice is one row of every picture in the stack, and not one picture."""
    mosaic: str | None = None
    """The pattern, if the values are to be solved as a colour sensor's."""
    findings: tuple[Finding, ...] = ()
    """The file's, and those of choosing from it."""
    volume: Values | None = None
    """What is solved as one: the planes along z, or all the projections. ``stack_axes`` then count volumes."""
    depths: range = range(0)
    """The planes along z, or the detector's rows, whose slices are wanted."""

    @property
    def is_volume(self) -> bool:
        return self.volume is not None

    @property
    def selection(self) -> dict[str, int | None]:
        """The settings that pick this one among the stack's."""
        return self.selection_of(self.slice)

    def selection_of(self, index: int) -> dict[str, int | None]:
        if not self.is_volume:
            return {"slice": index if self.slices > 1 else None}
        places = np.unravel_index(index, [axis.length for axis in self.stack_axes])
        return {axis.name: int(place) for axis, place in zip(self.stack_axes, places, strict=True)}

    @property
    def slices(self) -> int:
        return math.prod(axis.length for axis in self.stack_axes)

    @property
    def plane(self) -> int | None:
        """None for a sum."""
        return self.planes[0] if len(self.planes) == 1 else None

    def optics(self, is_stack: bool) -> Optics | None:
        """The file's, with the wavelengths of the channels that this slice, or the stack of all, holds."""
        optics, channels = self.measurement.optics, self.measurement.channels()
        if optics is None or self.by_row or (is_stack and any(axis.name == "channel" for axis in self.stack_axes)):
            return optics
        own = {int(channels[plane]) for plane in self.planes}
        return replace(optics, wavelengths=optics.wavelengths[min(own) :][:1] if len(own) == 1 else ())


@dataclass(frozen=True, eq=False, kw_only=True)
class Prepared:
    """A problem ready to solve. Each kind adds what its own baselines, preview and controls need."""

    loaded: Loaded
    problem: Problem
    delta: float
    """Exact for simulated data, and otherwise an estimate."""
    axes: tuple[Axis, ...]
    """Of the solution."""
    origin: tuple[int, int] | None = None
    """The solution's first pixel in the file's picture, if both lie on one grid."""
    facts: Mapping[str, Fact] = field(default_factory=dict)
    """By the name of the setting that each stands in for."""
    findings: tuple[Finding, ...] = ()
    is_simulated: bool = False
    white: float | None = None
    """The solution's value of white, where it has the units of a picture that had one."""
    value_unit: str | None = None
    unweighted: Problem | None = None
    """The problem before its data were weighted, if they were."""
    left_out: int = 0
    """How many values have no weight."""
    left_out_map: Array | None = None
    """Where they are in the data as shown, (H, W)."""
    placement: Placement | None = None
    """Of the data as shown, if they are a slab of projections."""
    data_frame: Any = ...
    """The part of a volume's data that is shown; the rest only surrounds it."""

    @property
    def plain(self) -> Problem:
        return self.unweighted or self.problem

    def flat(self, values: Array) -> Array:
        """Data or a solution as one picture: with its colours last, or the middle plane of a volume."""
        return middle_plane(values) if self.loaded.is_volume else channels_last(values)

    @cached_property
    def observed_volume(self) -> Array | None:
        """The data as a stack: the projections, or those planes that lie on the solution's grid."""
        return self.plain.data[self.data_frame] if self.loaded.is_volume else None

    @cached_property
    def observed(self) -> Array:
        """The data as a picture."""
        return self.flat(self.plain.data[self.data_frame])

    @cached_property
    def truth(self) -> Array | None:
        return None if self.problem.truth is None else self.flat(self.problem.truth)

    @cached_property
    def peak(self) -> float:
        """The range of values that PSNR and SSIM refer to."""
        truth = self.problem.truth
        assert truth is not None
        return self.white or float(truth.max() - truth.min()) or float(abs(truth).max())

    @property
    def stack_axes(self) -> tuple[Axis, ...]:
        """Those before the solution's own, when every slice is solved."""
        return self.loaded.stack_axes

    @property
    def pixel(self) -> Axis:
        """The solution's axis from left to right."""
        return next(axis for axis in self.axes if axis.name == "x")

    def header(self, is_stack: bool) -> Header | None:
        """The file's, told how one slice or the stack of all relates to it."""
        loaded, stored = self.loaded, self.loaded.measurement
        planes = loaded.slices if is_stack else int(loaded.is_volume)
        planes *= len(loaded.depths) if loaded.is_volume else 1
        is_whole = not stored.is_stack or (not loaded.by_row and planes == stored.values.shape[0])
        return stored.header and replace(stored.header, origin=self.origin, is_whole_stack=is_whole)

    @property
    def weighting(self) -> str:
        how = "each colour from its own pixels" if self.loaded.mosaic else "weighted"
        return f"{counted(self.left_out, 'value')} left out" if self.left_out else how * bool(self.unweighted)
