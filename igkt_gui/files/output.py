"""What is to be written."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.measurement import Values


@dataclass(frozen=True, eq=False)
class Output:
    values: Values
    """A stack is only ever asked for one plane at a time."""
    colour: bool = False
    white: float | None = None
    """The input's value of white; with it PNG and JPEG keep the input's scale."""
    bit_depth: int | None = None
    is_exact: bool = False
    """Whether these are measured values, which TIFF must not round to single precision."""
    pixel_size: float | None = None
    unit: str = "mm"
    metadata: Mapping[str, Any] | None = None

    @property
    def is_stack(self) -> bool:
        return len(self.values.shape) == 3 and not self.colour

    @property
    def description(self) -> str:
        """The metadata as JSON in ASCII, which every format can hold."""
        return json.dumps(self.metadata) if self.metadata else ""

    def pieces(self) -> Iterator[Array]:
        """The planes of a stack, or the one picture."""
        indices = range(self.values.shape[0]) if self.is_stack else [slice(None)]
        return (np.asarray(self.values[index]) for index in indices)
