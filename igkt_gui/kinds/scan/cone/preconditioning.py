"""A slice's ramp in every slice, from a smooth FDK. Nothing acts along z, so a slab is treated as the whole is."""

import math
from dataclasses import replace

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.cone.fdk import fdk_volume
from igkt_gui.kinds.scan.cone.prepared import PreparedCone
from igkt_gui.kinds.scan.preconditioning import ramp_preconditioner, slice_law
from igkt_gui.operators.preconditioner import PowerLaw, Preconditioner

_LINES_FOR_LAW = 64
# Against a slice's, chosen on simulated balls. The footprints blur a little, so the start can be sharper.
_SHARPER, _SOONER = 2.5, 1.7


def precondition_cone(prepared: PreparedCone, needs_square: bool, law: PowerLaw | None) -> Preconditioner:
    """For the unweighted problem."""
    problem, cone = prepared.plain, prepared.cone
    law = law or _fitted_law(problem.unexplained, cone.fan.size, prepared.delta)
    found = ramp_preconditioner(
        problem.operator, cone.fan, law, needs_square, lambda cutoff: fdk_volume(problem, cone, "hann", _SHARPER * cutoff)
    )
    return replace(found, settled=_SOONER * found.settled)


def _fitted_law(data: Array, size: int, delta: float) -> PowerLaw:
    """From lines that are spread over the views and the rows alike."""
    line = np.arange(_LINES_FOR_LAW)
    lines = data[line * len(data) // line.size, (line * 0.618 % 1 * data.shape[1]).astype(int)]
    return slice_law(lines, size, delta * math.sqrt(lines.size / data.size))
