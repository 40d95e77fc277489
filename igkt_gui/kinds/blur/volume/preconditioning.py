"""M = (|H|² + c (σ²/S + ε²))^(−1/2) D: a filter as for a picture, after a scaling D by the local brightness.

S is a law in the physical frequency. D lets the bright parts take the detail, as Richardson-Lucy's products do, while
the method stays linear. Where the noise grows with the light, the data are weighted to match.
"""

import math

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.kinds.blur.volume.brightness import SMOOTHING
from igkt_gui.kinds.blur.volume.noise import noise_deviation
from igkt_gui.kinds.blur.volume.prepared import PreparedVolume
from igkt_gui.operators.base import Operator
from igkt_gui.operators.preconditioner import KNEE, PowerLaw, Preconditioner, Product
from igkt_gui.operators.volume.blur import VolumeBlur
from igkt_gui.operators.volume.transform import Filter, Sides, frequencies, place_of
from igkt_gui.operators.weighted import Weighted

# Chosen on simulated stacks and real ones; see docs/volumes/microscopy.md.
_SPREAD = 16  # c. A step is dear, so it is less than a picture's
_LEANING = 2  # detail that follows the brightness falls off by this much less than the scene's law does
_PSF_ERROR = 0.25  # ε, over the root of the mean of |H|²
_LEAST_ERROR, _LEAST_SIMULATED_ERROR, _MOST_ERROR = 0.008, 0.003, 0.02
_FACE_ERROR, _MOST_FACE_ERROR = 5, 0.08  # ε in a stack that is all faces: over the mean of |H|², and at most
_LEAST_CUT = 0.2
_HARMLESS_GAIN, _LEAST_POWER = 4, 0.3
_SETTLED = 0.08


def precondition_volume(prepared: PreparedVolume, law: PowerLaw, needs_square: bool) -> Preconditioner:
    """For the unweighted problem."""
    problem = prepared.plain
    blur = problem.operator
    assert isinstance(blur, VolumeBlur)
    transfer, least_cut = blur.transfer(problem.data.dtype), 0.0 if problem.start is None else _LEAST_CUT
    floors = _floors(prepared, blur, law)
    if needs_square:  # Arnoldi needs the eigenvalues of T M on one side of zero, which D would not keep
        passed, floor, place = _squared(transfer), np.array(floors), place_of(blur.domain_shape)
        gain = transfer.conj() / np.sqrt((passed + _SPREAD * floor) * (passed + floor))
        lift = Filter(blur.transform, place, gain, place)
        return Preconditioner(Product(blur, lift), lift, law, _SETTLED, least_cut=least_cut)
    inverse, noisiness = _filter(transfer, floors)
    scaling, weights = _scaling(prepared, blur, noisiness)
    whole = place_of(blur.grid)
    lift = Filter(blur.transform, whole, inverse, blur.unknowns, scaling)
    operator: Operator = Product(blur, lift)
    if blur.has_unknown_boundary:
        operator = Filter(blur.transform, whole, (transfer, inverse), blur.seen, scaling)
    operator = operator if weights is None else Weighted(operator, weights)
    return Preconditioner(operator, lift, law, _SETTLED, least_cut=least_cut, left=weights)


def _filter(transfer: Array, floors: list[Array]) -> tuple[Array, float]:
    """M's gain, and how noisy the data are, from 0 to 1.

    D and the weights scatter coarse frequencies into those that the PSF stops, where the data have no say. So the more
    the filter could amplify, the more it is rolled off there, and the less the data are weighted.
    """
    gain = _filled(_squared(transfer))
    least = min(float(np.min(passed + _SPREAD * floor)) for passed, floor in zip(gain, floors, strict=True))
    noisiness = min(_HARMLESS_GAIN * math.sqrt(least), 1)
    for plane, floor in zip(gain, floors, strict=True):
        plane += 1e-20
        np.sqrt(plane / (plane + (1 - noisiness) * floor) / (plane + _SPREAD * floor), out=plane)
    return gain, noisiness


def _scaling(prepared: PreparedVolume, blur: VolumeBlur, power: float) -> tuple[Array, Array | None]:
    """D, and any weights, which leave δ as it is. Their product depends on the brightness alone, so blocks agree."""
    from scipy.ndimage import gaussian_filter

    problem, brightness = prepared.plain, prepared.brightness
    level = problem.start if problem.is_start_denoised else None
    level = denoised(blur, problem.data, prepared.spectrum.law, prepared.spectrum.voxel) if level is None else level
    level = level if blur.has_unknown_boundary else blur.continued(level)
    if prepared.weighted_by == "poisson":
        return brightness.detail(gaussian_filter(level, SMOOTHING, mode="wrap")) ** 2 / brightness.usual_detail, None
    detail = brightness.detail(level)
    noise = None if prepared.weighted_by or power < _LEAST_POWER else brightness.noise(level)
    if noise is None:
        return detail, None
    noise **= power
    weights = 1 / noise[blur.seen]
    is_left_out = prepared.problem.operator.weights == 0 if isinstance(prepared.problem.operator, Weighted) else None
    weighted = noise_deviation(problem.data, is_left_out, weights)
    share = noise_deviation(problem.data, is_left_out) / weighted if weighted else 1.0
    weights *= share
    detail *= noise
    detail /= share
    return detail, weights


def denoised(blur: VolumeBlur, data: Array, law: PowerLaw, voxel: Sides) -> Array:
    """The observation as a point of the domain, without the frequencies at which the law expects only noise.

    They are most of a widefield stack's, and no step would ever take their noise out of the start.
    """
    radius, mirrored = _radii(blur, voxel)
    gain, noise = _squared(blur.transfer(data.dtype)), law.inverse(radius) + 1e-30
    for plane, own in zip(gain, mirrored, strict=True):
        plane /= plane + noise[own]
    gain[0, 0, 0] = 1
    whole = blur.continued(data)
    spare = whole if blur.has_unknown_boundary else None
    return blur.transform.filtered(whole, place_of(blur.grid), gain, blur.unknowns, out=spare)


def _floors(prepared: PreparedVolume, blur: VolumeBlur, law: PowerLaw) -> list[Array]:
    """σ²/S + ε² in each plane, with the law turned about the frequency at which the signal sinks into the noise."""
    radius, mirrored = _radii(blur, prepared.spectrum.voxel)
    turned = (prepared.spectrum.limit(law) ** 2 / (radius**2 + KNEE**2)) ** (min(_LEANING, law.fall) / 2)
    distinct = law.inverse(radius) * turned + _model_error(prepared) ** 2
    return [distinct[own] for own in mirrored]


def _model_error(prepared: PreparedVolume) -> float:
    """ε. The start misfits the planes that see past the stack, on which a sharp filter would make a thin one ring."""
    size, whole = norm(prepared.psf.values), prepared.loaded.volume
    assert whole is not None
    least = _LEAST_SIMULATED_ERROR if prepared.is_simulated else _LEAST_ERROR
    faces = min(2 * prepared.psf.core[0] / whole.shape[0], 1)
    return max(min(_PSF_ERROR * size, _MOST_ERROR), least, faces * min(_FACE_ERROR * size**2, _MOST_FACE_ERROR))


def _squared(transfer: Array) -> Array:
    size = np.abs(transfer)
    return np.square(size, out=size)


def _filled(filled: Array) -> Array:
    """In place: no less at a frequency than at any finer one in its plane, which fills a widefield's missing cone."""
    middle = filled.shape[1] // 2
    for plane in filled:
        plane[:, ::-1] = np.maximum.accumulate(plane[:, ::-1], 1)
    for row in range(middle - 1, -1, -1):
        np.maximum(filled[:, row], filled[:, row + 1], out=filled[:, row])
    for row in range(middle + 1, filled.shape[1]):
        np.maximum(filled[:, row], filled[:, row - 1], out=filled[:, row])
    return filled


def _radii(blur: VolumeBlur, voxel: Sides) -> tuple[Array, Array]:
    """The frequencies' sizes in the distinct planes of the spectrum, and which of those each plane is."""
    along, across = frequencies(blur.grid, voxel)
    distinct, mirrored = np.unique(along, return_inverse=True)
    return np.sqrt(distinct[:, None, None] ** 2 + across**2), mirrored.ravel()
