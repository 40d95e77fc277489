"""M = (h + c σ²/S)^(−1/2): a ramp that rolls off, with h the spectrum of TᵀT and S a power law for the slice.

M acts within the slice's grid, which cuts off the ramp's long reach. A smooth filtered back-projection has that reach,
so it is the start, and the steps add what it lacks.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.fbp import back_projected
from igkt_gui.operators.base import Operator
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.preconditioner import PowerLaw, Preconditioner, filtering
from igkt_gui.operators.spectral import radii
from igkt_gui.prepare.missing import fill_along_detector
from igkt_gui.prepare.noise import taper
from igkt_gui.prepare.power_law import fitted_law
from igkt_gui.solvers.problem import Problem

# Chosen on simulated problems; see docs/method.md.
_SPREAD = 16
_LOWEST = 8  # cycles across the slice, below which a finite grid has no ramp
_LONE_RAYS = 4  # h stops falling where the views no longer overlap, at a few times a ray's own length
_SETTLED = 0.12  # of the change from the start
_CLEARNESS, _MOST_CUTOFF = 4, 0.6  # the start ends where the signal is so many times the noise
_STEEPEST = 3  # the fall of any object with edges
_MOST_VIEWS = 64


def precondition_scan(
    problem: Problem,
    geometry: Geometry,
    delta: float,
    needs_square: bool,
    law: PowerLaw | None = None,
    left_out: Array | None = None,
) -> Preconditioner:
    """For the unweighted problem."""
    if left_out is not None:
        problem = replace(problem, data=fill_along_detector(problem.data, left_out))
    law = law or slice_law(problem.unexplained, geometry.size, delta)
    start = partial(back_projected, problem, geometry, "hann", dtype=problem.data.dtype.type)
    return ramp_preconditioner(problem.operator, geometry, law, needs_square, start)


def ramp_preconditioner(
    projector: Operator, geometry: Geometry, law: PowerLaw, needs_square: bool, start: Callable[[float], Array]
) -> Preconditioner:
    """It acts within each slice. ``start`` gives the filtered back-projection for a cut-off."""
    from scipy import fft

    size, views = geometry.size, len(geometry.angles)
    grid = (fft.next_fast_len(size, True),) * 2
    radius = radii(grid)
    share = float(np.clip(np.ptp(geometry.angles) * views / max(views - 1, 1) / 180, 0.1, 1))  # of a half turn
    overlap = views / share / np.pi / (radius + _LOWEST / share / size)
    passed = (overlap + _LONE_RAYS * size) * np.sinc(radius) ** 2
    inverse = 1 / np.sqrt(passed + _SPREAD * law.inverse(radius))
    operator, lift = filtering(projector, inverse / geometry.pixel_size, grid, needs_square)
    clear = float(radius[0, passed[0] > _CLEARNESS * law.inverse(radius[0])].max(initial=0))
    cutoff = min(max(2 * clear, _LOWEST / size), _MOST_CUTOFF)
    # A missing wedge fills slowly, and so do the gaps between uneven views.
    gaps = np.diff(np.sort(geometry.angles))
    evenness = float(gaps.sum() ** 2 / (gaps.size * (gaps @ gaps) or 1))
    return Preconditioner(operator, lift, law, _SETTLED * max(share * evenness, 0.1) ** 1.3, start(cutoff))


def slice_law(sinogram: Array, size: int, delta: float) -> PowerLaw:
    """A view's spectrum is a line through the slice's."""
    noise = max(delta / math.sqrt(sinogram.size), 1e-5 * float(np.abs(sinogram).max()), 1e-100)
    window = taper(sinogram.shape[1], 0.3)
    some = sinogram[:: math.ceil(len(sinogram) / _MOST_VIEWS)].astype(np.float64) / noise
    power = np.abs(np.fft.rfft(some * window)) ** 2 / np.sum(window**2)
    frequency = np.broadcast_to(np.fft.rfftfreq(sinogram.shape[1]), power.shape)
    return fitted_law(power, size * np.sinc(frequency) ** 2, frequency * (frequency > 2 / size), steepest=_STEEPEST)
