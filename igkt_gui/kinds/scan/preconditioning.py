"""M = (h + c σ²/S)^(−1/2): a ramp that rolls off, with h the spectrum of TᵀT and S a power law for the slice."""

import math

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.preconditioner import Preconditioner, filtering
from igkt_gui.operators.spectral import radii
from igkt_gui.prepare.noise import taper
from igkt_gui.prepare.power_law import PowerLaw, fitted_law
from igkt_gui.solvers.problem import Problem

# Chosen on simulated problems; see docs/preconditioning.md.
_SPREAD = 16
_LOWEST = 3  # cycles across the slice, below which a finite grid has no ramp
_LONE_RAYS = 2  # h stops falling where the views no longer overlap, at about a ray's own length
_SETTLED = 0.02
_MOST_VIEWS = 64


def precondition_scan(problem: Problem, geometry: Geometry, delta: float, needs_square: bool) -> Preconditioner:
    """For the unweighted problem."""
    from scipy import fft

    size, views = geometry.size, len(geometry.angles)
    grid = (fft.next_fast_len(size, True),) * 2
    radius = radii(grid)
    span = float(np.clip(np.ptp(geometry.angles) * views / max(views - 1, 1), 20, 180))
    overlap = views * 180 / span / np.pi / (radius + _LOWEST / size)
    passed = (overlap + _LONE_RAYS * size) * np.sinc(radius) ** 2
    law = _slice_law(problem.unexplained, size, delta)
    inverse = 1 / np.sqrt(passed + _SPREAD * law.inverse(radius))
    return Preconditioner(*filtering(problem.operator, inverse / geometry.pixel_size, grid, needs_square), _SETTLED)


def _slice_law(sinogram: Array, size: int, delta: float) -> PowerLaw:
    """A view's spectrum is a line through the slice's."""
    noise = max(delta / math.sqrt(sinogram.size), 1e-5 * float(np.abs(sinogram).max()), 1e-100)
    window = taper(sinogram.shape[1], 0.3)
    some = sinogram[:: math.ceil(len(sinogram) / _MOST_VIEWS)].astype(np.float64) / noise
    power = np.abs(np.fft.rfft(some * window)) ** 2 / np.sum(window**2)
    frequency = np.broadcast_to(np.fft.rfftfreq(sinogram.shape[1]), power.shape)
    return fitted_law(power, size * np.sinc(frequency) ** 2, frequency * (frequency > 2 / size))
