"""M = (|H|² + c (σ²/S + ε²))^(−1/2), with S a power law for the scene and ε what is not known of H."""

import math

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.operators.blur import Blur, transfer_function
from igkt_gui.operators.preconditioner import PowerLaw, Preconditioner, filtering
from igkt_gui.operators.spectral import radii
from igkt_gui.prepare.noise import periodogram
from igkt_gui.prepare.power_law import fitted_law
from igkt_gui.solvers.problem import Problem

# Chosen on simulated problems; see docs/method.md.
_SPREAD = 96  # c. Nearer 1 it converges at once, and leaves α nothing to choose
_PSF_ERROR, _PSF_ERROR_POWER = 0.35, 1.6  # ε, from the PSF's norm
_MOST_PSF_ERROR = 0.028
_LEANING = 0.15  # cycles a pixel; above it the law is taken to fall more slowly, and below it faster
_LEAST_CUT = 5.5 / _SPREAD
_POINTS_FALL = 1.75
_SETTLED, _SETTLED_AT_EDGES = 0.03, 0.01  # a known boundary adds large singular values, at which the steps pause
_SIDE = 384


def precondition_blur(
    problem: Problem, delta: float, is_measured: bool, needs_square: bool, law: PowerLaw | None = None
) -> Preconditioner:
    """For the unweighted problem. ``is_measured`` says that the PSF has errors of its own which δ cannot show."""
    blur = problem.operator
    assert isinstance(blur, Blur)
    law, psf, radius = law or _scene_law(problem, blur, delta), blur.psf, radii(blur.grid)
    dtype = problem.data.dtype
    channels = list(np.ndindex(psf.values.shape[:-2]))
    transfer = np.reshape(
        [transfer_function(psf.of_channel(each), blur.grid, dtype) for each in channels],
        (*psf.values.shape[:-2], *radius.shape),
    )
    gain = psf.values.sum() / len(channels)
    error = _PSF_ERROR * gain * (np.linalg.norm(psf.values) / math.sqrt(len(channels)) / gain) ** _PSF_ERROR_POWER
    error = float(min(error, _MOST_PSF_ERROR * gain))
    floor = _SPREAD * (law.inverse(radius) * _LEANING / np.maximum(radius, 0.02) + error**2)
    passed = transfer.real**2 + transfer.imag**2
    inverse = 1 / np.sqrt(passed + floor)
    least_cut = _LEAST_CUT * (is_measured and law.fall > _POINTS_FALL)
    if needs_square:  # Arnoldi needs the eigenvalues of T M on one side of zero, so M undoes the phases too
        inverse = inverse * transfer.conj() / np.sqrt(passed + floor / _SPREAD)
    if blur.has_unknown_boundary:
        operator, lift = blur.of_spectrum(transfer * inverse, inverse)
    else:
        operator, lift = filtering(blur, inverse, blur.grid, needs_square)
    settled = _SETTLED if blur.has_unknown_boundary or needs_square else _SETTLED_AT_EDGES
    return Preconditioner(operator, lift, law, settled, least_cut=least_cut)


def _scene_law(problem: Problem, blur: Blur, delta: float) -> PowerLaw:
    """From the busiest of five parts, since a flat middle would say that nothing can be restored."""
    planes = problem.data.reshape(-1, *problem.data.shape[-2:])
    noise = max(delta / math.sqrt(planes.size), 1e-5 * float(np.abs(planes[:, ::4, ::4]).max()), 1e-100)
    shape = tuple(
        min(length, max(_SIDE, 3 * reach)) for length, reach in zip(planes.shape[1:], blur.psf.shape, strict=True)
    )
    spare = np.subtract(planes.shape[1:], shape)
    corners = {tuple(spare * share // 2) for share in ((1, 1), (0, 0), (0, 2), (2, 0), (2, 2))}
    parts = [planes[:, top : top + shape[0], left : left + shape[1]] for top, left in sorted(corners)]
    part = max(parts, key=_busyness)
    power = np.mean([periodogram(plane.astype(np.float64) / noise) for plane in part], axis=0)
    own = blur.psf.of_channel((len(planes) // 2,))
    return fitted_law(power, np.abs(transfer_function(own, shape)) ** 2, radii(shape))


def _busyness(part: Array) -> float:
    coarse = part[:, ::4, ::4].astype(np.float64)
    return float(sum(np.sum(np.diff(coarse, axis=axis) ** 2) for axis in (1, 2)))
