"""A named array in a file of several, and what its name tells."""

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.files.reading.guards import check_size
from igkt_gui.files.reading.lazy import LazyStack
from igkt_gui.files.reading.parts import is_picture
from igkt_gui.measurement import Values


class Variable(NamedTuple):
    name: str
    shape: Shape
    open: Callable[[], Values]
    """Checks that it can be read. Call it while the file is being read; the result may be indexed later."""
    unit: str = ""
    labels: tuple[str, ...] = ()
    """What the file calls each axis, if it says."""

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_vector(self) -> bool:
        return self.size > 1 and not is_picture(self.shape)

    @property
    def place(self) -> list[str]:
        """The groups or structs around it."""
        return re.split(r"[/.]", self.name)[:-1]

    @property
    def title(self) -> str:
        """Its own name, as lower-case words; that of its group if its own says nothing."""
        *groups, own = re.split(r"[/.]", self.name)
        return spelled(groups[-1] if groups and own in ("data", "value") else own)

    def numbers(self, path: Path) -> Array:
        check_size(path, self.shape)
        return np.asarray(self.open()[(slice(None),) * len(self.shape)], np.float64).ravel()

    def closeness(self, other: "Variable") -> int:
        """How many groups lie around both."""
        pairs = [*zip(self.place, other.place, strict=False), ("", None)]
        return next(depth for depth, (mine, theirs) in enumerate(pairs) if mine != theirs)


def spelled(name: str) -> str:
    """``anglesRad2`` and ``ANGLES_RAD_2`` as "angles rad 2"."""
    return " ".join(re.findall(r"[A-Z]?[a-zµ]+|[A-Z]+(?![a-z])|\d+", name)).lower()


def planes_of(
    path: Path, format_name: str, variable: Variable, order: Sequence[int | None], chosen: Array | None = None
) -> LazyStack:
    """The last two axes in ``order`` as planes, counted by those before them, or the ``chosen`` planes only.

    None stands for an axis of length one. Any axis that is not in ``order`` has length one.
    """
    values = variable.open()
    lengths = [1 if axis is None else variable.shape[axis] for axis in order]
    stored = [axis for axis in order if axis is not None]
    turn = np.argsort(np.argsort(stored))
    added = tuple(position for position, axis in enumerate(order) if axis is None)

    def block(*cuts: slice) -> Array:
        index: list[Any] = [0] * len(variable.shape)
        for axis, cut in zip(order, (*cuts, slice(None)), strict=True):
            if axis is not None:
                index[axis] = cut
        cut_out = np.expand_dims(np.asarray(values[tuple(index)]).transpose(turn), added)
        return cut_out.reshape(-1, *cut_out.shape[-2:])

    def read(planes: range, rows: slice) -> Array:
        if len(order) > 3:
            places = (np.unravel_index(plane, lengths[:-2]) for plane in planes)
            return np.concatenate([block(*(slice(at, at + 1) for at in place), rows) for place in places])
        # Neighbours are read together, so that a chunk that spans several is inflated once.
        numbers = np.array(planes) if chosen is None else chosen[planes]
        runs = np.split(numbers, np.flatnonzero(np.diff(numbers) != planes.step) + 1)
        return np.concatenate([block(slice(int(run[0]), int(run[-1]) + 1, planes.step), rows) for run in runs])

    count = math.prod(lengths[:-2]) if chosen is None else len(chosen)
    return LazyStack(path, format_name, (count, *lengths[-2:]), read)
