"""What is known of a volume before any of it is solved."""

from abc import ABC, abstractmethod
from typing import Any

from igkt_gui.measurement import Axis
from igkt_gui.stages.volumes import Box


class Extent(ABC):
    """A box counts the voxels of the result that was asked for, from 0."""

    axes: tuple[Axis, Axis, Axis]
    """z, y and x of that result."""
    split_axes: tuple[int, ...] = (0,)
    """Along which it can be cut into blocks."""
    noun = "block"

    @abstractmethod
    def sizes(self, box: Box) -> tuple[int, int]:
        """The numbers of unknowns and of data that solving the box takes, with the surroundings that it needs."""

    @abstractmethod
    def changes(self, box: Box) -> dict[str, Any]:
        """The settings under which the result is exactly the box."""

    @abstractmethod
    def interest(self, box: Box) -> float:
        """How much the box seems to hold. The one with the most chooses ℓ and α for all."""
