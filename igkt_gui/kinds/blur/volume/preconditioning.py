"""M = (|H|² + c (σ²/S + ε²))^(−1/2) as for a picture, with S a law in the physical frequency."""

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.operators.base import Operator
from igkt_gui.operators.preconditioner import PowerLaw, Preconditioner, Product, Transposed
from igkt_gui.operators.volume.blur import VolumeBlur
from igkt_gui.operators.volume.transform import Sides, VolumeSynthesis, frequencies, place_of
from igkt_gui.solvers.problem import Problem

# Chosen on simulated stacks and three real ones; see docs/volumes/microscopy.md.
_SPREAD = 24  # c. A step is dear, so it is less than a picture's
_PSF_ERROR = 0.03  # ε, over the root of the mean of |H|²
_LEAST_CUT = 1 / _SPREAD
_SETTLED = 0.05


def precondition_volume(problem: Problem, law: PowerLaw, needs_square: bool) -> Preconditioner:
    """For the unweighted problem."""
    blur = problem.operator
    assert isinstance(blur, VolumeBlur)
    assert problem.voxel is not None
    transfer = blur.transfer(problem.data.dtype)
    passed = _squared(transfer)
    floor = _noise_over_scene(blur, law, problem.voxel) + (_PSF_ERROR * norm(blur.psf.values)) ** 2
    inverse = 1 / np.sqrt(passed + _SPREAD * floor)
    if needs_square:  # Arnoldi needs the eigenvalues of T M on one side of zero
        inverse = inverse * transfer.conj() / np.sqrt(passed + floor)
    place = place_of(blur.domain_shape)
    lift: Operator = VolumeSynthesis(blur.transform, inverse, place)
    if needs_square:
        lift = Product(lift, Transposed(VolumeSynthesis(blur.transform, np.ones_like(passed), place)))
    operator: Operator = Product(blur, lift)
    if blur.has_unknown_boundary:
        operator = VolumeSynthesis(blur.transform, transfer * inverse, blur.seen)
    return Preconditioner(operator, lift, law, _SETTLED, least_cut=0.0 if problem.start is None else _LEAST_CUT)


def denoised(blur: VolumeBlur, data: Array, law: PowerLaw, voxel: Sides) -> Array:
    """The observation as a point of the domain, without the frequencies at which the law expects only noise.

    They are most of a widefield stack's, and no step would ever take their noise out of the start.
    """
    gain = _squared(blur.transfer(data.dtype))
    gain /= gain + _noise_over_scene(blur, law, voxel)
    gain[0, 0, 0] = 1
    whole = place_of(blur.grid)
    return blur.transform.filtered(blur.continued(data), whole, gain, whole if blur.has_unknown_boundary else blur.seen)


def _squared(transfer: Array) -> Array:
    return np.square(transfer.real) + np.square(transfer.imag)


def _noise_over_scene(blur: VolumeBlur, law: PowerLaw, voxel: Sides) -> Array:
    along, across = frequencies(blur.grid, voxel)
    distinct, mirrored = np.unique(along, return_inverse=True)
    return np.maximum(law.inverse(np.sqrt(distinct[:, None, None] ** 2 + across**2)), 1e-30)[mirrored.ravel()]
