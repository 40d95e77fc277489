"""Finding the detector column under the rotation axis."""

import math
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array

_FINENESS = 16  # samples of the match in a pixel of shift
_CONVINCING_MATCH = 0.6


@dataclass(frozen=True)
class AxisGuess:
    column: float
    doubtful: bool


def find_axis(sinogram: Array, angles: Array, source_distance: float | None = None) -> AxisGuess:
    """For a scan sorted by angle. Views half a turn apart are mirror images about the axis."""
    guess = _parallel_axis(sinogram, angles)
    if source_distance and angles[-1] - angles[0] >= 180:
        for _ in range(3):  # sorting a fan's rays by direction needs the axis, but only roughly
            guess = _parallel_axis(*_by_direction(sinogram, angles, guess.column, source_distance))
    return guess


def halves_mirror(sinogram: Array) -> bool:
    """Whether the scan fits a whole turn: each view of its second half mirrors one of the first."""
    views, detectors = sinogram.shape
    axis = _match_opposite_views(sinogram, np.arange(views) * (360 / views)).column
    offsets = np.arange(math.floor(min(axis, detectors - 1 - axis)))
    offsets = np.r_[-offsets[::-1], offsets]
    if offsets.size < 8:
        return False
    moving = (sinogram - sinogram.mean(axis=0)).T
    first = _views_at(moving, np.arange(detectors), axis + offsets)[:, : views // 2]
    second = _views_at(moving, np.arange(detectors), axis - offsets)[:, views // 2 : 2 * (views // 2)]
    return bool(np.sum((first - second) ** 2) < 0.15 * np.sum(first**2 + second**2))


def _by_direction(sinogram: Array, angles: Array, axis: float, source_distance: float) -> tuple[Array, Array]:
    """A fan's rays regrouped into parallel views, over the directions that every column has seen."""
    gamma = np.degrees(np.arctan((np.arange(sinogram.shape[1]) - axis) / source_distance))
    directions = angles[(angles >= angles[0] - gamma.min()) & (angles <= angles[-1] - gamma.max())]
    if directions.size < 4:
        return sinogram, angles
    columns = [np.interp(directions + turn, angles, column) for turn, column in zip(gamma, sinogram.T, strict=True)]
    return np.column_stack(columns), directions


def _parallel_axis(sinogram: Array, angles: Array) -> AxisGuess:
    views, detectors = sinogram.shape
    middle = (detectors - 1) / 2
    if views < 4 or detectors < 8 or not np.ptp(sinogram):
        return AxisGuess(middle, True)
    gaps = np.diff(angles)
    gap = float(np.median(gaps[gaps > 0])) if gaps.any() else 0.0
    span = angles[-1] - angles[0]
    if span >= 200:
        return _match_opposite_views(sinogram, angles)
    if gap > 0 and span + 2.5 * gap >= 180:
        return _match_across_seam(sinogram, angles, gap)
    return _follow_centre_of_mass(sinogram, angles)


def _views_at(sinogram: Array, angles: Array, wanted: Array) -> Array:
    below, share = np.divmod(np.interp(wanted, angles, np.arange(angles.size)), 1)
    first = below.astype(int)
    second = np.minimum(first + 1, angles.size - 1)
    return (1 - share[:, None]) * sinogram[first] + share[:, None] * sinogram[second]


def _slope_spectra(views: Array) -> Array:
    """Slopes vanish outside the detector even if the object does not, so nothing need be padded."""
    return np.fft.rfft(np.diff(views, axis=1), 2 * views.shape[1])


def _best_mirror(cross_spectrum: Array, detectors: int, perfect: float) -> AxisGuess:
    """The peak of Σⱼ a[j] b[2c − 1 − j] over c, from the product of the slopes' spectra."""
    match = np.fft.irfft(cross_spectrum, 2 * detectors * _FINENESS) * _FINENESS
    peak = int(match[: (2 * detectors - 3) * _FINENESS].argmax())
    return AxisGuess((peak / _FINENESS + 1) / 2, bool(match[peak] <= _CONVINCING_MATCH * perfect))


def _energy(power: Array) -> float:
    return float(np.fft.irfft(power)[0])


def _match_opposite_views(sinogram: Array, angles: Array) -> AxisGuess:
    wanted = np.linspace(angles[0], angles[-1] - 180, min(angles.size // 2, 180))
    here, opposite = (_slope_spectra(_views_at(sinogram, angles, wanted + turn)) for turn in (0, 180))
    # Faulty columns are the same in every view, and would match themselves.
    wobble = [spectra - spectra.mean(axis=0) * 0.9 for spectra in (here, opposite)]
    smoothing = np.exp(-((2 * np.pi * np.fft.rfftfreq(2 * sinogram.shape[1]) * 1.5) ** 2))
    power = sum(np.sum(np.abs(spectra) ** 2, axis=0) for spectra in wobble) / 2
    cross = -np.sum(wobble[0] * wobble[1], axis=0)
    return _best_mirror(cross * smoothing, sinogram.shape[1], _energy(power * smoothing))


def _match_across_seam(sinogram: Array, angles: Array, gap: float) -> AxisGuess:
    """Half a turn and its mirror image make a whole one, which is smooth in θ only for the right axis.

    A jump at the seam puts power where no object can, at more than R·ω cycles a turn (the test of
    Vo and others, 2014). That power is a constant plus a correlation, so one FFT tries every axis.
    """
    count, detectors = int(np.clip(round(180 / gap), 4, 1000)), sinogram.shape[1]
    half_turn = _views_at(sinogram, angles, angles[0] + 180 * np.arange(count) / count)
    spectra = _slope_spectra(half_turn)
    own = np.fft.fft(spectra, 2 * count, axis=0)
    harmonic = np.rint(np.fft.fftfreq(2 * count, 1 / (2 * count)))[:, None]
    mirrored = np.fft.fft(spectra.conj(), 2 * count, axis=0) * np.where(harmonic % 2, -1, 1)
    omega = 2 * np.pi * np.fft.rfftfreq(2 * detectors)
    wedge = np.abs(harmonic) > 0.55 * detectors * omega + 4
    cross = np.sum(wedge * own * mirrored.conj(), axis=0)
    return _best_mirror(cross, detectors, _energy(np.sum(wedge * np.abs(own) ** 2, axis=0)))


def _follow_centre_of_mass(sinogram: Array, angles: Array) -> AxisGuess:
    """With no opposite views: the centre of mass circles the axis, if the whole object stays in view."""
    detectors = sinogram.shape[1]
    middle = (detectors - 1) / 2
    mass = sinogram.sum(axis=1)
    if mass.min() <= 0:
        return AxisGuess(middle, True)
    theta = np.radians(angles)
    circle = np.column_stack([np.ones_like(theta), np.cos(theta), np.sin(theta)])
    centres = sinogram @ np.arange(detectors) / mass
    fit = np.linalg.lstsq(circle, centres)[0]
    # Systematic errors do not average out, so the scatter is not divided by the number of views.
    uncertainty = np.std(centres - circle @ fit) * np.linalg.norm(np.linalg.pinv(circle)[0]) * theta.size**0.5
    # Over a short arc a small bias in the centres moves the fit a long way, so a shift must stand well clear.
    if not 0 <= fit[0] <= detectors - 1 or abs(fit[0] - middle) < 3 * uncertainty:
        return AxisGuess(middle, bool(abs(fit[0] - middle) > 1))
    return AxisGuess(float(fit[0]), bool(uncertainty > 1))
