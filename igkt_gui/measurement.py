"""What a file holds, before anything is done to it. Writers take the same record."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, Protocol

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.facts import Finding

AxisName = Literal["time", "channel", "z", "slice", "y", "x", "colour", "view", "row", "column"]
"""``slice`` counts pictures of which nothing more is known, and ``colour`` is red, green and blue."""


class Values(Protocol):
    """An array, or something that reads the parts of one on demand."""

    @property
    def shape(self) -> Shape: ...

    def __getitem__(self, index: Any, /) -> Any: ...


@dataclass(frozen=True)
class Axis:
    name: AxisName
    length: int
    spacing: float | None = None
    """From one value to the next, in ``unit``. For a detector's row or column, measured on the detector."""
    unit: str = "mm"
    labels: tuple[str, ...] = ()
    """A name for each channel."""


@dataclass(frozen=True, eq=False)
class Scan:
    """What a file says of how its projections were taken."""

    angles: Array | None = None
    angles_are_degrees: bool = False
    """Whether the file stated the unit; otherwise the angles may be radians."""
    flats: Values | None = None
    darks: Values | None = None
    distances: tuple[float, float] | None = None
    """From the source to the axis and to a flat detector, in the unit of the columns."""
    axis: float | None = None
    """The 0-based detector column under the rotation axis, where the file states a measured one."""
    signal: Literal["transmission", "attenuation"] | None = None


@dataclass(frozen=True)
class Optics:
    """A microscope's, as far as the file states them."""

    numerical_aperture: float | None = None
    immersion_index: float | None = None
    wavelengths: tuple[float | None, ...] = ()
    """Of each channel's emission, in nanometres."""
    is_confocal: bool | None = None


@dataclass(frozen=True)
class Header:
    """What only a writer of the same format can keep."""

    format: str
    text: str
    origin: tuple[int, int] | None = (0, 0)
    """The row and column, in the picture that it describes, of the values' first. None if they lie on another grid."""
    is_whole_stack: bool = True
    """False if the values are one plane, some planes or a sum of the stack that it describes."""


@dataclass(frozen=True, eq=False)
class Measurement:
    """``values`` is (H, W), colour (H, W, 3), or a stack (N, H, W).

    The ``axes`` before a picture's own may be several. They are strung into N in their order, the last fastest.
    """

    name: str
    values: Values
    axes: tuple[Axis, ...]
    white: float | None = None
    """The value of white, where the format has one: 255 for an 8-bit photograph."""
    saturation: float | None = None
    """The value from which the detector clips, where the file states it."""
    mosaic: str | None = None
    """For a colour sensor's raw grey picture: the colours of its first 2 × 2 values, row by row, such as RGGB."""
    scan: Scan | None = None
    optics: Optics | None = None
    header: Header | None = None
    provenance: Mapping[str, Any] | None = None
    """For a result of iGKT's own: the recipe and the report."""
    files: tuple[Path, ...] = ()
    """Every file that it was read from, the one that was named first."""
    absent: tuple[Path, ...] = ()
    """Side files that were looked for in vain. It would read differently if one appeared."""
    findings: tuple[Finding, ...] = ()
    parts: tuple[str, ...] = ()
    """The names of the pictures in a file that holds several; ``FILE::name`` reads one."""
    part: str | None = None

    def __post_init__(self) -> None:
        if math.prod(axis.length for axis in self.axes) != math.prod(self.values.shape):
            raise ValueError("its axes do not fit its values")

    @classmethod
    def plain(
        cls, name: str, values: Values, colour: bool = False, white: float | None = None, **rest: Any
    ) -> "Measurement":
        """For values of which only the shape is known."""
        return cls(name, values, plain_axes(values.shape, colour), white, **rest)

    def as_scan(self, scan: Scan) -> "Measurement":
        """A stack is projections, and a single picture is a sinogram."""
        if self.is_stack:
            rows, columns = self.axes[-2:]
            axes = Axis("view", self.values.shape[0]), replace(rows, name="row"), replace(columns, name="column")
            return replace(self, axes=axes, scan=scan)
        views, columns, *colour = self.axes
        return replace(self, axes=(Axis("view", views.length), replace(columns, name="column"), *colour), scan=scan)

    def spaced(self, unit: str, **spacings: float | None) -> "Measurement":
        """With the spacing of the named axes set."""
        axes = (
            replace(axis, spacing=spacings[axis.name], unit=unit) if spacings.get(axis.name) else axis
            for axis in self.axes
        )
        return replace(self, axes=tuple(axes))

    def stacked_as(self, *leading: Axis) -> "Measurement":
        """With these axes in place of the one that counts the pictures. Those of length one are left out."""
        own = self.axes[-2 - self.colour :]
        return replace(self, axes=(*(axis for axis in leading if axis.length > 1), *own))

    def with_findings(self, *findings: Finding) -> "Measurement":
        return replace(self, findings=(*self.findings, *findings))

    def axis(self, *names: AxisName) -> Axis | None:
        return next((axis for axis in self.axes if axis.name in names), None)

    def channel_names(self) -> tuple[str, ...]:
        """A result made from one channel has no such axis, and keeps the name with its recipe."""
        if channel := self.axis("channel"):
            return channel.labels
        return (str(name),) if (name := (self.provenance or {}).get("channel")) else ()

    def channels(self) -> Array:
        """The channel of each plane."""
        lengths, names = [axis.length for axis in self.stack_axes], [axis.name for axis in self.stack_axes]
        return (
            np.indices(lengths)[names.index("channel")].ravel()
            if "channel" in names
            else np.zeros(math.prod(lengths), int)
        )

    def pieces(self) -> Iterator[Array]:
        """The planes of a stack, one at a time, or the one picture."""
        indices = range(self.values.shape[0]) if self.is_stack else [slice(None)]
        return (np.asarray(self.values[index]) for index in indices)

    @property
    def colour(self) -> bool:
        return self.axes[-1].name == "colour"

    @property
    def is_stack(self) -> bool:
        return len(self.values.shape) == 3 and not self.colour

    @property
    def stack_axes(self) -> tuple[Axis, ...]:
        return self.axes[: -2 - self.colour]

    @property
    def pixel_size(self) -> float | None:
        """The width of a pixel or a detector column, in ``unit``."""
        return self._across.spacing

    @property
    def unit(self) -> str:
        return self._across.unit

    @property
    def _across(self) -> Axis:
        return self.axes[-1 - self.colour]


def plain_axes(shape: Shape, colour: bool = False) -> tuple[Axis, ...]:
    names: tuple[AxisName, ...] = ("y", "x", "colour") if colour else ("slice", "y", "x")
    return tuple(map(Axis, names[-len(shape) :], map(int, shape)))
