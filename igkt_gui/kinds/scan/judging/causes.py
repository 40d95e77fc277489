"""Why a scan's views disagree: each other geometry is tried on a coarse copy, and the one that fits is named."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.geometry.axis import find_axis
from igkt_gui.kinds.scan.geometry.evidence import axis_evidence
from igkt_gui.kinds.scan.geometry.turn import guess_range
from igkt_gui.kinds.scan.judging.pilot import SHORT_ARC, STEPS, Misfit, Pilot
from igkt_gui.operators.geometry import Geometry

_FEWEST_VIEWS, _FEWEST_COLUMNS = 8, 16
_ABOVE_NOISE = 1.1
_CLEARLY_LESS = 0.7  # of the misfit, for another geometry to be believed
_GROSS, _FAR_ABOVE_NOISE = 0.1, 3.0
_AXIS_OUT, _AXIS_FAR_OUT = 0.7, 2.0  # columns
_SHIFTS_SHARE = 0.3  # of the misfit's power; noise gives under 0.1
_LEAST_SHIFT, _LEAST_COARSE_SHIFT = 0.35, 0.04
_STRETCHES = (0.7, 0.8, 0.9, 1.1, 1.25, 1.4)
_LEAST_STRETCH = 0.025
_SHORTEST_ARC = 100  # degrees; over less, moving the axis is almost moving the object
_MOST_AXIS_STEPS = 8
_UNCONVERGED = 0.01  # of the signal, which the pilot's few steps can leave


@dataclass(frozen=True)
class Cause:
    name: Literal["axis", "range", "half turn", "sense", "shifts", "unknown"]
    value: float
    """The axis's column; the factor on the range; the views' scatter in columns; else the share left unexplained."""
    is_grave: bool


def find_cause(
    sinogram: Array, geometry: Geometry, delta: float, left_out: Array | None, covered: float, is_axis_searched: bool
) -> Cause | None:
    """``covered`` is the whole scan's range in degrees. An axis that was searched for is not searched for again."""
    if len(sinogram) < _FEWEST_VIEWS or geometry.detectors < _FEWEST_COLUMNS or not np.ptp(geometry.angles):
        return None
    pilot = Pilot(sinogram, geometry, delta, left_out)
    own = pilot.fit(pilot.geometry)
    is_gross = own.size > max(_GROSS * pilot.signal, _FAR_ABOVE_NOISE * pilot.noise)
    rivals = [] if is_axis_searched else _other_axis(pilot, own, sinogram, geometry)
    floor = max(_ABOVE_NOISE * pilot.noise, math.hypot(pilot.noise, _UNCONVERGED * pilot.signal))
    if own.size > floor and not any(size < floor for size, _ in rivals):
        rivals += _other_angles(pilot, own, covered, is_axis_searched)
    shifts = _unaligned(pilot, own)
    if not (rivals or shifts):
        rivals = _half_turn(pilot, own, covered) or _axis_of_short_arc(pilot, geometry)
    if rivals:
        size, cause = min(rivals, key=lambda rival: rival[0])
        if not shifts or cause.name == "axis" or size < max(0.45 * own.size, _ABOVE_NOISE * pilot.noise):
            return replace(cause, is_grave=bool(cause.is_grave or is_gross))
    if shifts:
        return replace(shifts, is_grave=is_gross)
    return Cause("unknown", own.size / pilot.signal, True) if is_gross else None


def _other_axis(pilot: Pilot, own: Misfit, sinogram: Array, geometry: Geometry) -> list[tuple[float, Cause]]:
    evidence = axis_evidence(sinogram, geometry)
    offset = evidence.value - geometry.axis
    if abs(offset) < _AXIS_OUT or not 0 <= evidence.value <= geometry.detectors - 1:
        return []
    size = pilot.fit(replace(own.geometry, axis=own.geometry.axis + offset / pilot.factor)).size
    # The coarse copy hardly shows a small offset, so there it need only not object.
    allowed = 1.01 if abs(offset) < 0.25 * pilot.factor else 0.95
    is_better = size < (allowed if evidence.contradicts else _CLEARLY_LESS) * own.size
    return [(size, Cause("axis", evidence.value, abs(offset) > _AXIS_FAR_OUT))] * is_better


def _other_angles(pilot: Pilot, own: Misfit, covered: float, moves_axis: bool) -> list[tuple[float, Cause]]:
    sizes = {1.0: own.size}

    def attempt(stretch: float) -> None:
        geometry = _stretched(own.geometry, stretch)
        sizes[stretch] = pilot.fit(geometry).size
        if moves_axis:  # it was found under the angles in doubt
            order = slice(None, None, 1 if stretch > 0 else -1)
            guess = find_axis(pilot.values[order], np.array(geometry.angles)[order], geometry.source_distance)
            if not guess.doubtful and abs(guess.column - geometry.axis) > 0.1:
                sizes[stretch] = min(sizes[stretch], pilot.fit(replace(geometry, axis=guess.column)).size)

    def best() -> float:
        return min(sizes, key=sizes.__getitem__)

    usual = [turn / covered for turn in (180, 360) if abs(turn / covered - 1) > _LEAST_STRETCH]
    for stretch in usual + [-1.0] * bool(own.geometry.source_distance):
        attempt(stretch)
    is_settled = sizes[best()] < max(_ABOVE_NOISE * pilot.noise, 0.15 * own.size)
    if not is_settled and own.size > 0.02 * pilot.signal:
        plain = best()
        for stretch in _STRETCHES:
            attempt(stretch)
        for step in (0.05, 0.025, 0.012) if sizes[best()] < 0.9 * own.size and best() > 0 else ():
            middle = best()
            attempt(middle * (1 - step))
            attempt(middle * (1 + step))
        if sizes[plain] < 1.15 * sizes[best()]:  # a whole or half turn is likelier than an odd range
            sizes = {plain: sizes[plain]}
    if sizes[best()] > _CLEARLY_LESS * own.size or abs(best() - 1) < _LEAST_STRETCH:
        return []
    return [(sizes[best()], Cause("sense" if best() < 0 else "range", best(), abs(best() - 1) > 0.3))]


def _half_turn(pilot: Pilot, own: Misfit, covered: float) -> list[tuple[float, Cause]]:
    """A short arc fits almost any range. But if its last view mirrors its first, it is half a turn."""
    geometry, columns = own.geometry, np.arange(own.geometry.detectors)
    if geometry.source_distance or covered > SHORT_ARC or np.ptp(geometry.angles) < 0.9 * covered:
        return []
    apart = np.std(pilot.values - np.interp(2 * geometry.axis - columns, columns, pilot.values[0]), axis=1)
    if apart[-1] > 0.4 * np.median(apart) or not guess_range(pilot.values).is_sure:
        return []
    size = pilot.fit(_stretched(geometry, 180 / covered)).size
    return [(size, Cause("half turn", 180 / covered, False))] * (size < 1.12 * own.size)


def _axis_of_short_arc(pilot: Pilot, geometry: Geometry) -> list[tuple[float, Cause]]:
    """With no opposite views the axis shows only faintly, so this is tried only where little but noise is left."""
    if not _SHORTEST_ARC < np.ptp(geometry.angles) <= SHORT_ARC:
        return []
    step, sizes = max(2.0, pilot.factor / 2), dict[int, float]()

    def size_at(place: int) -> float:
        if place not in sizes:
            # More steps would fit noise, and some axes let more of it be fitted than others.
            moved = replace(pilot.geometry, axis=pilot.geometry.axis + place * step / pilot.factor)
            sizes[place] = pilot.fit(moved, STEPS).size
        return sizes[place]

    if size_at(0) > 2 * pilot.noise:
        return []
    at = 0
    while (lowest := min((at, at - 1, at + 1), key=size_at)) != at and abs(lowest) <= _MOST_AXIS_STEPS:
        at = lowest
    if lowest != at or sizes[at] > 0.98 * sizes[0]:
        return []
    before, best, after = sizes[at - 1], sizes[at], sizes[at + 1]
    axis = geometry.axis + step * (at + (before - after) / (2 * (before - 2 * best + after) or 1))
    return [(best, Cause("axis", axis, False))] * (0 <= axis <= geometry.detectors - 1)


def _stretched(geometry: Geometry, stretch: float) -> Geometry:
    first = geometry.angles[0]
    return replace(geometry, angles=tuple(first + stretch * (angle - first) for angle in geometry.angles))


def _unaligned(pilot: Pilot, own: Misfit) -> Cause | None:
    scatter = float(own.shifts().std())
    is_visible = scatter > max(_LEAST_SHIFT / pilot.factor, _LEAST_COARSE_SHIFT)
    # With few columns, noise too looks in part like a shift.
    is_clear = own.share_from_shifts() > _SHIFTS_SHARE * math.sqrt(max(1, 32 / own.geometry.detectors))
    return Cause("shifts", scatter * pilot.factor, False) if is_visible and is_clear else None
