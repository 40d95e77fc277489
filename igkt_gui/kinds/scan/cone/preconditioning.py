"""A slice's ramp in every slice, from a smooth FDK. Nothing acts along z, so a slab is treated as the whole is."""

import math
from dataclasses import replace

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.cone.fdk import fdk_volume
from igkt_gui.kinds.scan.cone.prepared import PreparedCone
from igkt_gui.kinds.scan.preconditioning import ramp_preconditioner, slice_law
from igkt_gui.operators.preconditioner import PowerLaw, Preconditioner
from igkt_gui.operators.weighted import Weighted
from igkt_gui.prepare.missing import fill_along_detector

_LINES_FOR_LAW = 64
# Against a slice's, chosen on simulated balls and one real scan. A still sharper start keeps its streaks.
_SHARPER, _SHARPEST, _SOONER = 2.5, 0.7, 1.7


def precondition_cone(prepared: PreparedCone, needs_square: bool, law: PowerLaw | None) -> Preconditioner:
    """For the unweighted problem."""
    problem, cone = prepared.plain, prepared.cone
    if prepared.left_out and isinstance(weighted := prepared.problem.operator, Weighted):
        problem = replace(problem, data=np.array(list(map(_filled, problem.data, weighted.weights == 0))))
    law = law or _fitted_law(problem.unexplained, cone.fan.size, prepared.coarse_noise or prepared.delta)

    def start(cutoff: float) -> Array:
        return fdk_volume(problem, cone, "hann", min(_SHARPER * cutoff, _SHARPEST))

    found = ramp_preconditioner(problem.operator, cone.fan, law, needs_square, start)
    return replace(found, settled=_SOONER * found.settled)


def _filled(view: Array, is_out: Array) -> Array:
    """A row with nothing in it was filled when it was read."""
    return fill_along_detector(view, is_out & ~is_out.all(axis=1, keepdims=True))


def _fitted_law(data: Array, size: int, delta: float) -> PowerLaw:
    """From lines that are spread over the views and the rows alike."""
    line = np.arange(_LINES_FOR_LAW)
    lines = data[line * len(data) // line.size, (line * 0.618 % 1 * data.shape[1]).astype(int)]
    return slice_law(lines, size, delta * math.sqrt(lines.size / data.size))
