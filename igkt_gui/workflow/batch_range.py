"""Which of a stack's slices a batch solves."""

import math
from dataclasses import dataclass, replace

import numpy as np

from igkt_gui.errors import Fix, IgktError, counted
from igkt_gui.measurement import Axis
from igkt_gui.settings.ranges import parse_range
from igkt_gui.stages.records import Loaded
from igkt_gui.workflow.recipe import Recipe

_RANGED_FIRST = ("z", "slice", "view", "time", "channel")
_EVERY = Fix("Use every slice", {"rows": None})


def ranged_axis(axes: tuple[Axis, ...]) -> int:
    """The place of the axis along which a range counts: z, if there is one."""
    return min(range(len(axes)), key=lambda at: _RANGED_FIRST.index(axes[at].name))


@dataclass(frozen=True)
class BatchRange:
    axes: tuple[Axis, ...]
    """What the slices count."""
    kept: tuple[range, ...]
    """Along each of them."""

    @classmethod
    def along(cls, axes: tuple[Axis, ...], rows: str | None, name: str, by_row: bool) -> "BatchRange":
        kept = [range(axis.length) for axis in axes]
        if rows is not None:
            start, stop = parse_range(rows)
            count = axes[ranged_axis(axes)].length if axes else 1
            if start >= count or (stop or 0) > count:
                cause = f"{name} has {counted(count, 'row' if by_row else 'slice')}, so {rows} reaches past its end"
                raise IgktError(cause, f"choose a range within 0:{count}", _EVERY)
            if axes:
                kept[ranged_axis(axes)] = range(start, stop or count)
        return cls(axes, tuple(kept))

    @classmethod
    def of(cls, recipe: Recipe, loaded: Loaded) -> "BatchRange":
        """Of volumes it keeps all, since the range then counts within each."""
        return cls.along(
            loaded.stack_axes, None if loaded.is_volume else recipe.rows, loaded.measurement.name, loaded.by_row
        )

    @property
    def count(self) -> int:
        return math.prod(map(len, self.kept))

    @property
    def is_whole(self) -> bool:
        return self.count == math.prod(axis.length for axis in self.axes)

    @property
    def middle(self) -> int:
        lengths = [axis.length for axis in self.axes]
        return int(np.ravel_multi_index([part[len(part) // 2] for part in self.kept], lengths)) if lengths else 0

    def slices(self) -> list[int]:
        """Their numbers in the whole stack, in the order of the output."""
        lengths = [axis.length for axis in self.axes]
        return np.arange(math.prod(lengths)).reshape(lengths)[np.ix_(*self.kept)].ravel().tolist()

    def cut(self, axes: tuple[Axis, ...]) -> tuple[Axis, ...]:
        """The axes of the whole stack's output, shortened to this one's."""
        leading = (
            replace(axis, length=len(part), labels=axis.labels[part.start : part.stop])
            for axis, part in zip(axes, self.kept, strict=False)
        )
        return (*leading, *axes[len(self.kept) :])
