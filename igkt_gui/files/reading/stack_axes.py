"""Making a file's leading axes into ones that can each have a selector."""

import math
from itertools import groupby

from igkt_gui.measurement import Axis


def distinct(*axes: Axis) -> tuple[Axis, ...]:
    """Neighbours of one name are joined. If a name still comes twice, the pictures are only counted."""
    runs = [list(run) for _, run in groupby((axis for axis in axes if axis.length > 1), lambda axis: axis.name)]
    if len({run[0].name for run in runs}) < len(runs):
        return (Axis("slice", math.prod(axis.length for axis in axes)),)
    return tuple(run[0] if len(run) == 1 else Axis(run[0].name, math.prod(axis.length for axis in run)) for run in runs)
