"""Filtered back-projection."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.operators.fourier_projector import FourierProjector
from igkt_gui.operators.geometry import Geometry
from igkt_gui.solvers.estimate import Estimate
from igkt_gui.solvers.problem import Problem

# Windows on the ramp, against the frequency as a share of the cut-off.
FILTERS: dict[str, Callable[[Array], Array]] = {
    "ramp": np.ones_like,
    "shepp-logan": lambda f: np.sinc(f / 2),
    "cosine": lambda f: np.cos(np.pi * f / 2),
    "hamming": lambda f: 0.54 + 0.46 * np.cos(np.pi * f),
    "hann": lambda f: 0.5 + 0.5 * np.cos(np.pi * f),
}


def filtered_back_projection(problem: Problem, geometry: Geometry, window: str, cutoff: float) -> Estimate:
    began = time.perf_counter()
    x = back_projected(problem, geometry, window, cutoff)
    seconds = time.perf_counter() - began
    rest = problem.data - problem.operator.forward(x)
    return Estimate(x[problem.frame], cutoff, 1, norm(rest), 1, seconds, "reached", rest)


def back_projected(problem: Problem, geometry: Geometry, window: str, cutoff: float, dtype: type = np.float64) -> Array:
    """Over the whole domain."""
    from scipy import fft

    sinogram, parallel = problem.unexplained, geometry
    is_half_seen = (
        np.ptp(geometry.angles) > 270 and abs(2 * geometry.axis + 1 - geometry.detectors) > 0.2 * geometry.detectors
    )
    if geometry.source_distance or is_half_seen:
        sinogram, parallel = as_parallel_half_turn(sinogram, geometry)
    # Room for the filter's tails, which reach the slice's corners, with a cut object faded out into it.
    margin = max(8, math.ceil(0.75 * geometry.size - min(parallel.axis, parallel.detectors - 1 - parallel.axis)))
    is_cut = problem.frame is not ... and problem.frame[0].start > 0
    wide = np.pad(sinogram, ((0, 0), (margin, margin)), "linear_ramp" if is_cut else "constant")
    period = fft.next_fast_len(2 * wide.shape[1], True)
    response = windowed_ramp(period, window, cutoff)
    filtered = (
        fft.irfft(fft.rfft(wide, period) * response, period)[:, : wide.shape[1]] * view_arcs(parallel.angles)[:, None]
    )
    widened = replace(
        parallel, detectors=wide.shape[1], axis=parallel.axis + margin, pixel_size=1 / geometry.pixel_size
    )
    x = FourierProjector(widened).transpose(filtered.astype(dtype, copy=False))
    return x if problem.start is None else x + problem.start


def ramp(period: int) -> Array:
    """From the band-limited kernel, since sampling |f| itself would shift the whole slice's level."""
    distance = np.minimum(np.arange(period), period - np.arange(period))
    kernel = -(distance % 2) / (np.pi * np.maximum(distance, 1)) ** 2
    kernel[0] = 0.25
    return np.fft.rfft(kernel).real


def windowed_ramp(period: int, window: str, cutoff: float) -> Array:
    share = 2 * np.fft.rfftfreq(period) / cutoff
    return ramp(period) * FILTERS[window](share) * (share <= 1)


def view_arcs(angles: tuple[float, ...], turn: float = np.pi) -> Array:
    """The radians of the half or whole turn that each view stands for. A missing wedge is given to none."""
    folded = np.radians(angles) % turn
    order = np.argsort(folded)
    gaps = np.diff(folded[order], append=folded[order[0]] + turn)
    usual = np.median(np.diff(np.radians(angles))) if len(angles) > 1 else np.pi
    gaps = np.where(gaps > 10 * usual, usual, gaps) if usual > 0 else gaps
    arcs = np.empty(len(angles))
    arcs[order] = (gaps + np.roll(gaps, 1)) / 2
    return arcs


def as_parallel_half_turn(sinogram: Array, geometry: Geometry) -> tuple[Array, Geometry]:
    """Each parallel ray as the mean of its measurements, in either direction."""
    from scipy.ndimage import map_coordinates

    angles = np.array(geometry.angles)
    step = float(np.ptp(angles)) / max(angles.size - 1, 1) or 1.0
    reach = math.ceil(np.abs(geometry.rays()[1]).max())
    theta = angles[0] + np.arange(0, 180, 180 / max(1, round(180 / step)))[:, None]
    total, count = np.zeros((2, theta.size, 2 * reach + 1))
    for turn, offset in ((0, np.arange(-reach, reach + 1.0)), (180, np.arange(reach, -reach - 1.0, -1))):
        gamma = np.arcsin(np.clip(offset / (geometry.source_distance or np.inf), -0.999, 0.999))
        column = np.broadcast_to(offset / np.cos(gamma) + geometry.axis, total.shape)
        beta = (theta + turn + np.degrees(gamma) - angles[0] + step / 2) % 360 + angles[0] - step / 2
        is_seen = (beta <= angles[-1] + step / 2) & (column >= 0) & (column <= geometry.detectors - 1)
        view = np.interp(beta, angles, np.arange(angles.size))
        total += is_seen * map_coordinates(sinogram, [view, column], order=1, mode="nearest")
        count += is_seen
    used = count.any(axis=1)
    parallel = Geometry(tuple(theta[used, 0].tolist()), 2 * reach + 1, reach, geometry.size)
    return (total / np.maximum(count, 1))[used], parallel
