"""Finding the detector column under the rotation axis."""

import math
from dataclasses import dataclass, replace

import numpy as np

from igkt_gui.arrays import Array

_FINENESS = 16  # samples of the match in a pixel of shift
_LEAST_MATCH = 0.3
_SIGNIFICANT = 5  # standard deviations of a chance match
_LEAST_OVERLAP = 6  # columns


@dataclass(frozen=True)
class AxisGuess:
    column: float
    doubtful: bool
    uncertainty: float = math.inf
    """One standard deviation, in columns."""


def find_axis(sinogram: Array, angles: Array, source_distance: float | None = None) -> AxisGuess:
    """For a scan sorted by angle. Views half a turn apart are mirror images about the axis."""
    guess = _parallel_axis(sinogram, angles)
    if source_distance and angles[-1] - angles[0] >= 180:
        for _ in range(3):  # sorting a fan's rays by direction needs the axis, but only roughly
            guess = _parallel_axis(*_by_direction(sinogram, angles, guess.column, source_distance))
    return guess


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
        return _match_half_turn(sinogram, angles, gap)
    return _follow_centre_of_mass(sinogram, angles)


def views_at(sinogram: Array, angles: Array, wanted: Array) -> Array:
    below, share = np.divmod(np.interp(wanted, angles, np.arange(angles.size)), 1)
    first = below.astype(int)
    second = np.minimum(first + 1, angles.size - 1)
    return (1 - share[:, None]) * sinogram[first] + share[:, None] * sinogram[second]


def _smoothings(detectors: int) -> list[float]:
    """Noise hides the finest detail, so coarser and coarser detail is tried."""
    return [1.5, *(width for width in (4.0, 12.0, 36.0) if width <= detectors / 24)]


def _peak(cross: Array) -> tuple[float, float, float]:
    """The c at which Σⱼ a[j] b[2c − 1 − j] peaks, from the product of the spectra of a and b.

    With it come its standard deviation and its height over chance. Both are judged by the part of the product that
    is out of phase, since that is noise alone.
    """
    detectors = cross.size - 1
    match = np.fft.irfft(cross, 2 * detectors * _FINENESS)
    near = (int(match[: (2 * detectors - 3) * _FINENESS].argmax()) / _FINENESS + 1) / 2
    omega = 2 * np.pi * np.fft.rfftfreq(2 * detectors)
    phased = cross * np.exp(1j * omega * (2 * near - 1))
    curvature, chance = float(omega**2 @ phased.real), math.sqrt(2 * np.sum(phased.imag**2))
    spread = math.sqrt(2 * np.sum((omega * phased.imag) ** 2)) / curvature / 2 if curvature > 0 else math.inf
    return near, spread, float(phased.real.sum()) / (chance or 1e-300)


def _match_opposite_views(sinogram: Array, angles: Array) -> AxisGuess:
    from scipy.ndimage import median_filter

    wanted = np.linspace(angles[0], angles[-1] - 180, min(angles.size // 2, 180))
    # Slopes vanish outside the detector even if the object does not, so nothing need be padded.
    slopes = np.array([np.diff(views_at(sinogram, angles, wanted + turn), axis=1) for turn in (0, 180)])
    # Faulty columns are the same in every view, and would match themselves.
    moving = slopes - 0.9 * slopes.mean(axis=1, keepdims=True)
    still = np.tile(np.diff(median_filter(sinogram.mean(axis=0), 5, mode="nearest")), (2, 1, 1))
    guesses = []
    for pair in (moving, still):  # of a round object on the axis, nothing moves
        for width in _smoothings(sinogram.shape[1])[: None if pair is moving else 1]:
            guesses.append(_mirror_in_overlap(pair, width, still))
            if not guesses[-1].doubtful:
                return guesses[-1]
    return guesses[0]


def _matches(slopes: Array, width: float) -> tuple[Array, Array]:
    """For each half column: how well two sets of views mirror about it, up to 1, and how many columns overlap."""
    from scipy.ndimage import gaussian_filter1d

    smooth = gaussian_filter1d(slopes, width, axis=2, mode="constant")
    here, opposite = np.fft.rfft(smooth, 2 * smooth.shape[2] + 2)
    power, window = np.sum(smooth**2, axis=(0, 1)) / 2, np.ones(smooth.shape[2])
    # The floor keeps empty columns from matching each other.
    energy = np.convolve(power + 1e-3 * power.mean() + 1e-300, window)
    return np.fft.irfft(-np.sum(here * opposite, axis=0))[: energy.size] / energy, np.convolve(window, window)


def _mirror_in_overlap(slopes: Array, width: float, still: Array | None = None) -> AxisGuess:
    """Each axis is judged only by the columns that it mirrors onto the detector, so one near an end can win.

    The swaying edge of an oval mirrors itself, but not once the ``still`` part of the slopes is put back.
    """
    views, count = slopes.shape[1:]
    match, overlap = _matches(slopes, width)
    lesser = match if still is None else np.minimum(match, _matches(slopes + still, width)[0])
    score = np.arctanh(lesser.clip(-0.99, 0.99)) * np.sqrt(overlap) * (overlap >= min(_LEAST_OVERLAP, count))
    at = int(score[1:-1].argmax()) + 1
    while 1 < at < match.size - 2 and match[at] < max(match[at - 1], match[at + 1]):
        at += 1 if match[at + 1] > match[at - 1] else -1
    before, best, after = match[at - 1 : at + 2]
    bend = 2 * best - before - after
    column = (at + 1 + (float(np.clip((after - before) / (2 * bend), -1, 1)) if bend > 0 else 0)) / 2
    samples = views * overlap[at] / (2.5 * width)
    spread = math.sqrt(max(1 - best, 0) / (bend * samples)) if bend > 0 else math.inf
    is_convincing = best > _LEAST_MATCH and np.arctanh(min(best, 0.999)) * math.sqrt(samples) > 2 * _SIGNIFICANT
    return AxisGuess(column, not (is_convincing and spread < 1), spread)


def _match_half_turn(sinogram: Array, angles: Array, gap: float) -> AxisGuess:
    """Where the object is cut off, columns with no mirror image mislead, so those around a rough axis are used."""
    detectors = sinogram.shape[1]
    is_cut = min(sinogram[:, 0].mean(), sinogram[:, -1].mean()) > 0.3 * sinogram.mean()
    diameter = detectors * (3 if is_cut else 1)  # matter outside the field of view moves faster
    first = _match_across_seam(sinogram, angles, gap, diameter)
    is_central = abs(2 * first.column + 1 - detectors) < 0.2 * detectors
    if is_central and not first.doubtful:
        return first
    ends = np.diff(sinogram[[0, -1]], axis=1)[:, None]
    guesses = []
    for rough in {round(first.column), *(round(_mirror_in_overlap(ends, width).column) for width in (1.5, 4))}:
        reach = min(rough, detectors - 1 - rough)
        if reach >= _LEAST_OVERLAP:
            guess = _match_across_seam(sinogram[:, rough - reach : rough + reach + 1], angles, gap, diameter)
            if not guess.doubtful and abs(guess.column - reach) < 0.3 * reach:
                guesses.append(replace(guess, column=guess.column + rough - reach))
    unconfirmed = first if is_central else AxisGuess((detectors - 1) / 2, True)
    return min(guesses, key=lambda guess: guess.uncertainty, default=unconfirmed)


def _match_across_seam(sinogram: Array, angles: Array, gap: float, diameter: int) -> AxisGuess:
    """Half a turn and its mirror image make a whole one, which is smooth in θ only for the right axis.

    A jump at the seam puts power where no object can, at more than R·ω cycles a turn (the test of
    Vo and others, 2014). That power is a constant plus a correlation, so one FFT tries every axis.
    """
    count, detectors = int(np.clip(round(180 / gap), 4, 1000)), sinogram.shape[1]
    half_turn = views_at(sinogram, angles, angles[0] + 180 * np.arange(count) / count)
    spectra = np.fft.rfft(np.diff(half_turn, axis=1), 2 * detectors)
    omega = 2 * np.pi * np.fft.rfftfreq(2 * detectors)
    fastest = 0.55 * diameter * omega + 4
    spectra = spectra[:, fastest < count]
    own = np.fft.fft(spectra, 2 * count, axis=0)
    harmonic = np.rint(np.fft.fftfreq(2 * count, 1 / (2 * count)))[:, None]
    mirrored = np.fft.fft(spectra.conj(), 2 * count, axis=0) * np.where(harmonic % 2, -1, 1)
    wedge = np.abs(harmonic) > fastest[: spectra.shape[1]]
    # A jump's power falls with the square of the harmonic, and that of noise does not.
    weight = wedge * (fastest[: spectra.shape[1]] / np.maximum(np.abs(harmonic), 1)) ** 2
    cross = np.zeros(omega.size, complex)
    cross[: spectra.shape[1]] = np.sum(weight * own * mirrored.conj(), axis=0)
    peaks = [_peak(cross * np.exp(-((omega * width) ** 2))) for width in (0, *_smoothings(detectors))]
    significant = [peak for peak in peaks if peak[2] > _SIGNIFICANT]
    column, spread, _ = (
        min(significant, key=lambda peak: peak[1]) if significant else max(peaks, key=lambda peak: peak[2])
    )
    return AxisGuess(column, not significant or spread > max(1, detectors / 500), spread)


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
        return AxisGuess(middle, bool(abs(fit[0] - middle) > max(1, detectors / 200)), float(uncertainty))
    return AxisGuess(float(fit[0]), bool(uncertainty > 1), float(uncertainty))
