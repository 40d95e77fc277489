"""What a file holds, before anything is done to it."""

from dataclasses import dataclass
from typing import Any, Protocol

from igkt_gui.arrays import Array, Shape


class Values(Protocol):
    """An array, or something that reads the parts of one on demand."""

    @property
    def shape(self) -> Shape: ...

    def __getitem__(self, index: Any, /) -> Any: ...


@dataclass(frozen=True, eq=False)
class Measurement:
    """``values`` is (H, W), colour (H, W, 3), or a stack (N, H, W); projections stack by angle."""

    name: str
    values: Values
    colour: bool = False
    white: float | None = None
    """The value of white, where the format has one: 255 for an 8-bit photograph."""
    is_scan: bool = False
    angles: Array | None = None
    angles_are_degrees: bool = False
    """Whether the file stated the unit; otherwise the angles may be radians."""
    flats: Values | None = None
    darks: Values | None = None
    notes: tuple[str, ...] = ()
    pixel_size: float | None = None
    """The width of a pixel in ``unit``; for a scan, of a detector column, measured on the detector."""
    unit: str = "mm"
    fan: tuple[float, float] | None = None
    """For a flat-detector fan beam: the distances in ``unit`` from the source to the axis and to the detector."""
    parts: tuple[str, ...] = ()
    """The names of the pictures in a file that holds several; ``FILE::name`` reads one."""
    part: str | None = None

    @property
    def is_stack(self) -> bool:
        return len(self.values.shape) == 3 and not self.colour
