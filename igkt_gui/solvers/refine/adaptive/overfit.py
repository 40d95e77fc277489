"""Whether a refinement has only added noise, as it does where the noise is as strong as the scene."""

import math

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.solvers.refine.adaptive.second_differences import second_differences
from igkt_gui.solvers.refine.catalogue import SPARSE, SPECTRUM
from igkt_gui.solvers.refine.differences import differences, lengths
from igkt_gui.solvers.refine.grid import Grid
from igkt_gui.solvers.refine.scaled import ScaledProblem

_FITS = 1.1  # times the noise
_ROUGHER, _ALL_NOISE = 1.2, 1.8


def noise_share(problem: ScaledProblem, x: Array, start: Array, start_misfit: Array, prior: str) -> float:
    """How much of the start to take back. A prior removes slopes, so more of them with nothing to fit are noise."""
    if prior in (SPECTRUM, SPARSE):  # which give fringes or points their contrast back, and with it their slopes
        return 0.0
    if norm(start_misfit) > _FITS * problem.noise * math.sqrt(start_misfit.size):
        return 0.0
    now, before = (_roughness(problem.framed(each), prior == "smooth", problem.grid) for each in (x, start))
    return float(np.clip((now / (before or math.inf) - _ROUGHER) / (_ALL_NOISE - _ROUGHER), 0, 1))


def _roughness(picture: Array, is_smooth: bool, grid: Grid) -> float:
    """In a smooth scene the slopes are its own, and noise shows in the bends."""
    field = differences(np.ascontiguousarray(picture), grid)
    if is_smooth:
        field = second_differences(field, grid)
    return float(lengths(field, grid).mean(dtype=np.float64))
