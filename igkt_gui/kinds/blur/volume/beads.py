"""Finding beads in a stack, and averaging them in three dimensions."""

import math
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.errors import Fix, IgktError, counted, dimensions
from igkt_gui.facts import Finding, note
from igkt_gui.kinds.blur.volume.faults import clipped_voxels, mended
from igkt_gui.kinds.blur.volume.measured import Measured, half_widths, without_noise

_SIGNIFICANT, _FAINTEST = 8, 0.15  # times the noise, and of the brightest
_MOST_BEADS = 60
_APART, _REACH, _FARTHEST = 2.0, 3.0, 8.0  # in widths at half the height
_CLUMP = 1.3  # times the usual width
_LEAST_EXPLAINED = 0.6  # of the bright voxels lie in the cores of the points that were found
_SIZE = note("The PSF includes the beads' own size, so beads that are not well under the resolution over-sharpen.")


@dataclass(frozen=True)
class _Bead:
    peak: Shape
    height: float
    widths: tuple[float, float, float]

    @property
    def width(self) -> float:
        return max(self.widths[1:])


def averaged_beads(
    stored: Array,
    stars: tuple[tuple[int, int], ...],
    radius: int | None,
    saturation: float | None,
    background: str,
    is_asked_for: bool,
) -> Measured | None:
    """``stars`` are rows and columns. Unless beads were asked for, a stack with one point in it gives None."""
    from scipy import ndimage

    values = mended(stored, None, None, None).values
    level = float(np.median(values[:, ::2, ::2]))
    values -= level
    smooth = ndimage.gaussian_filter(values, (0.5, 1, 1))
    # A hot pixel is gone after a median, and a bead is not.
    overview = ndimage.median_filter(values.max(axis=0), 3)
    everything = _found(smooth, overview)
    if not is_asked_for and len(everything) < 2:
        return None
    picked = [_near(smooth, star) for star in stars]
    candidates, is_clipped = picked or _isolated(everything, values.shape), clipped_voxels(stored, saturation)
    sound = [bead for bead in candidates if not is_clipped[_around(bead.peak, (1, 1, 1))].any()]
    if not sound:
        why = "Every bead is clipped" if candidates else "No bead was found that stands alone inside the stack"
        raise IgktError(why, "pick fainter, separate beads by their row and column, or give a PSF or the optics")
    findings = [_SIZE]
    if spoilt := len(candidates) - len(sound):
        findings.append(Finding(f"Left {counted(spoilt, 'clipped bead')} out of the PSF."))
    if not picked and _explained(smooth, everything, sound) < _LEAST_EXPLAINED:
        sentence = "Much of the stack's light is not in separate points, so what was taken for beads may be structure."
        findings.append(Finding(sentence, "doubtful"))
    mean = _mean(values, smooth, sound[:_MOST_BEADS], everything, radius)
    mean = mean + level if background == "off" else without_noise(mean, tuple(side // 2 for side in mean.shape))
    notes = (f"mean of {counted(len(sound[:_MOST_BEADS]), 'bead')}", f"background {level:.4g} removed")
    return Measured(mean, notes[: 1 if background == "off" else 2], tuple(findings))


def _bead(smooth: Array, row: int, column: int) -> _Bead:
    peak = (int(smooth[:, row, column].argmax()), row, column)
    return _Bead(peak, float(smooth[peak]), half_widths(smooth, peak))


def _found(smooth: Array, overview: Array) -> list[_Bead]:
    """The brightest first. A peak on the flank of a brighter one is part of it."""
    from scipy import ndimage

    brightest = smooth.max(axis=0)
    noise = 1.48 * float(np.median(np.abs(smooth[:, ::2, ::2])))
    overview = overview - np.median(overview)
    is_peak = (brightest == ndimage.maximum_filter(brightest, 3)) & (overview > 0.25 * (brightest - noise))
    is_peak &= brightest > max(_SIGNIFICANT * noise, _FAINTEST * float(brightest[is_peak].max(initial=0)))
    found: list[_Bead] = []
    for row, column in np.argwhere(is_peak)[np.argsort(-brightest[is_peak])][: 10 * _MOST_BEADS].tolist():
        if all(math.dist(other.peak[1:], (row, column)) > other.width for other in found):
            found.append(_bead(smooth, row, column))
    return found


def _near(smooth: Array, star: tuple[int, int]) -> _Bead:
    """The peak that is reached by climbing from a typed position."""
    brightest, forget = smooth.max(axis=0), Fix("Forget the beads", {"stars": ()})
    if star[0] >= len(brightest) or star[1] >= brightest.shape[1]:
        cause = f"The bead at {star[0]},{star[1]} lies outside the {dimensions(brightest.shape)} planes"
        raise IgktError(cause, "give a 0-based row and column", forget)
    at: Shape = star
    while brightest[near := _around(at, (2, 2))].max() > brightest[at]:
        step = np.unravel_index(brightest[near].argmax(), brightest[near].shape)
        at = tuple(span.start + int(each) for span, each in zip(near, step, strict=True))
    bead = _bead(smooth, *at)
    if bead.height <= _SIGNIFICANT * 1.48 * np.median(np.abs(smooth[:, ::2, ::2])):
        raise IgktError(f"There is no bead at {star[0]},{star[1]}", "give the row and column of a bright one", forget)
    return bead


def _isolated(beads: list[_Bead], shape: Shape) -> list[_Bead]:
    """Without clumps, close pairs, and those that a face of the stack cuts."""
    usual = np.median([bead.widths for bead in beads], axis=0) if beads else np.zeros(3)
    return [
        bead
        for bead in beads
        if (np.array(bead.widths) < _CLUMP * usual).all()
        and _nearest(bead, beads) > _APART * usual[1:].max()
        and (np.minimum(bead.peak, np.subtract(shape, 1) - bead.peak) >= usual * (0.5, 1, 1)).all()
    ]


def _nearest(bead: _Bead, beads: list[_Bead]) -> float:
    distances = (math.dist(bead.peak[1:], other.peak[1:]) for other in beads)
    return min((distance for distance in distances if distance > bead.width / 2), default=math.inf)


def _explained(smooth: Array, everything: list[_Bead], sound: list[_Bead]) -> float:
    is_bright = smooth > np.median([bead.height for bead in sound]) / 2
    total, usual = int(is_bright.sum()), np.median([bead.widths for bead in sound], axis=0)
    for bead in everything:
        is_bright[_around(bead.peak, tuple(np.ceil(usual).astype(int)))] = False
    return 1 - int(is_bright.sum()) / total


def _around(middle: Shape, reach: Shape) -> tuple[slice, ...]:
    return tuple(slice(max(at - each, 0), at + each + 1) for at, each in zip(middle, reach, strict=True))


def _mean(values: Array, smooth: Array, beads: list[_Bead], everything: list[_Bead], radius: int | None) -> Array:
    """The least-squares shape for beads of their own heights, each heard only where it is the nearest."""
    from scipy import ndimage

    width = float(np.median([bead.width for bead in beads]))
    room = float(np.median([min(_nearest(bead, everything), 1e6) for bead in beads])) / 2
    radius = radius or math.ceil(min(max(room, _REACH * width), _FARTHEST * width, max(values.shape[1:]) / 2))
    depth = min(max(max(bead.peak[0], len(values) - 1 - bead.peak[0]) for bead in beads), 48)
    reach = np.array([depth, radius, radius])
    total, weight = np.zeros((2, *(2 * reach + 1)))
    for bead in beads:
        core, box = _around(bead.peak, tuple(math.ceil(each) for each in bead.widths)), _around(bead.peak, tuple(reach))
        middle = np.add(ndimage.center_of_mass(np.maximum(smooth[core] - bead.height / 2, 0)), [s.start for s in core])
        patch = ndimage.shift(values[box], np.subtract(bead.peak, middle), mode="nearest")
        rows, columns = np.ogrid[
            box[1].start : box[1].start + patch.shape[1], box[2].start : box[2].start + patch.shape[2]
        ]
        own, is_nearest = np.hypot(rows - bead.peak[1], columns - bead.peak[2]), np.ones(patch.shape[1:], bool)
        for other in everything:
            if bead.width / 2 < math.dist(other.peak[1:], bead.peak[1:]) < 3 * radius:
                is_nearest &= own < np.hypot(rows - other.peak[1], columns - other.peak[2])
        starts = reach - bead.peak + [span.start for span in box]
        place = tuple(slice(start, start + side) for start, side in zip(starts, patch.shape, strict=True))
        total[place] += bead.height * patch * is_nearest
        weight[place] += bead.height**2 * is_nearest
    return beads[0].height * total / np.where(weight > 0, weight, 1)
