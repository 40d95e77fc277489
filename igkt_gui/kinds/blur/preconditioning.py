"""M = (|H|² + c (σ²/S + ε²))^(−1/2), with S a power law for the scene and ε what is not known of H."""

import math
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.kinds.blur.judging.rivals import extent
from igkt_gui.operators.blur import Blur, Psf, transfer_function
from igkt_gui.operators.preconditioner import PowerLaw, Preconditioner, filtering
from igkt_gui.operators.spectral import radii
from igkt_gui.prepare.noise import periodogram
from igkt_gui.prepare.power_law import fitted_law
from igkt_gui.solvers.problem import Problem

MEASURED_ERROR = 0.022
# Chosen on simulated problems and real photographs; see docs/method.md.
_SPREAD = 96  # c. Nearer 1 it converges at once, and leaves α nothing to choose
_PSF_ERROR, _PSF_ERROR_POWER = 0.35, 1.6  # ε, from the PSF's norm
_MOST_PSF_ERROR = 0.028
_DIP_FILLING = 0.8
_LEANING = 0.15  # cycles a pixel; above it the law is taken to fall more slowly, and below it faster
_LEAST_CUT, _DOUBTED_CUT = 1 / _SPREAD, 5.5 / _SPREAD
_POINTS_FALL, _PHOTOGRAPHS_FALL = 1.75, 3
_SETTLED, _SETTLED_AT_EDGES = 0.03, 0.01  # a known boundary adds large singular values, at which the steps pause
_SIDE = 384
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Doubts:
    """What δ cannot show."""

    psf_error: float = 0.0
    """Relative, of a PSF that was measured, found, or modelled where the real one varies."""
    is_photograph: bool = False
    """Then a level spectrum is the camera's processing, and not a scene of points."""


def precondition_blur(
    problem: Problem, delta: float, doubts: Doubts, needs_square: bool, law: PowerLaw | None = None
) -> Preconditioner:
    """For the unweighted problem."""
    blur = problem.operator
    assert isinstance(blur, Blur)
    law, psf, radius = law or _scene_law(problem, blur, delta, doubts.is_photograph), blur.psf, radii(blur.grid)
    dtype = problem.data.dtype
    channels = list(np.ndindex(psf.values.shape[:-2]))
    transfers = [blur.transfer(each, dtype) for each in channels]
    transfer = np.stack(transfers) if psf.values.ndim == 3 else transfers[0]
    gain = psf.values.sum() / len(channels)
    error = _PSF_ERROR * gain * (np.linalg.norm(psf.values) / math.sqrt(len(channels)) / gain) ** _PSF_ERROR_POWER
    error = float(min(error, _MOST_PSF_ERROR * gain))
    floor = _SPREAD * (law.inverse(radius) * _LEANING / np.maximum(radius, 0.02) + error**2)
    if doubts.psf_error:
        floor += _SPREAD * (_DIP_FILLING * doubts.psf_error) ** 2 * _envelope(psf, blur.grid, dtype)
    passed = transfer.real**2 + transfer.imag**2
    inverse = 1 / np.sqrt(passed + floor)
    is_doubted = doubts.psf_error > 0 and law.fall > _POINTS_FALL
    least_cut = 0.0 if problem.start is None else _DOUBTED_CUT if is_doubted else _LEAST_CUT
    if needs_square:  # Arnoldi needs the eigenvalues of T M on one side of zero, so M undoes the phases too
        inverse = inverse * transfer.conj() / np.sqrt(passed + floor / _SPREAD)
    if blur.has_unknown_boundary:
        operator, lift = blur.of_spectrum(transfer * inverse, inverse)
    else:
        operator, lift = filtering(blur, inverse, blur.grid, needs_square)
    settled = _SETTLED if blur.has_unknown_boundary or needs_square else _SETTLED_AT_EDGES
    return Preconditioner(operator, lift, law, settled, least_cut=least_cut)


def _envelope(psf: Psf, grid: Shape, dtype: np.dtype) -> Array:
    """|H|² with its dips filled in. A blur that varies over the frame has them in other places, and they would ring."""
    psf = Psf(psf.values.reshape(-1, *psf.shape).mean(axis=0), psf.centre)
    lags = [2 * side - 1 for side in psf.shape]
    likeness = np.fft.fftshift(np.fft.irfft2(np.abs(np.fft.rfft2(psf.values, lags, (0, 1))) ** 2, lags, (0, 1)))
    down, across = (np.arange(1 - side, side) for side in psf.shape)
    taper = np.exp(-(down[:, None] ** 2 + across**2) / (2 * (extent(psf) / 4) ** 2))
    centred = Psf(likeness * taper, (psf.shape[0] - 1, psf.shape[1] - 1))
    return np.maximum(transfer_function(centred, grid, dtype).real, 0)


def _scene_law(problem: Problem, blur: Blur, delta: float, is_photograph: bool) -> PowerLaw:
    """From the busiest of five parts, since a flat middle would say that nothing can be restored."""
    planes = problem.data.reshape(-1, *problem.data.shape[-2:])
    noise = max(
        delta / math.sqrt(planes.size),
        1e-5 * float(np.ptp(planes[:, ::4, ::4])),
        _ROUNDING * float(np.abs(planes[:, ::4, ::4]).max()),
        1e-100,
    )
    shape = tuple(
        min(length, max(_SIDE, 3 * reach)) for length, reach in zip(planes.shape[1:], blur.psf.shape, strict=True)
    )
    spare = np.subtract(planes.shape[1:], shape)
    corners = {tuple(spare * share // 2) for share in ((1, 1), (0, 0), (0, 2), (2, 0), (2, 2))}
    parts = [planes[:, top : top + shape[0], left : left + shape[1]] for top, left in sorted(corners)]
    part = max(parts, key=_busyness)
    power = np.mean([periodogram(plane.astype(np.float64) / noise) for plane in part], axis=0)
    own = blur.psf.of_channel((len(planes) // 2,))
    return fitted_law(
        power, np.abs(transfer_function(own, shape)) ** 2, radii(shape), _PHOTOGRAPHS_FALL * is_photograph
    )


def _busyness(part: Array) -> float:
    coarse = part[:, ::4, ::4].astype(np.float64)
    return float(sum(np.sum(np.diff(coarse, axis=axis) ** 2) for axis in (1, 2)))
