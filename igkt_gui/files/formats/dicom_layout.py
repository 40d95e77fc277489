"""Where and when DICOM pictures were taken, and the axes that follow from it."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from igkt_gui.errors import counted
from igkt_gui.facts import Finding, note
from igkt_gui.measurement import Axis

AXIAL = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0)
_SAME_PLACE = 1e-4  # mm


class Place(NamedTuple):
    position: tuple[float, ...]
    """Of the first pixel, in mm; empty if it is not stated."""
    orientation: tuple[float, ...]
    moment: tuple[float, ...]
    """Sorts the pictures of one position by time."""
    seconds: float | None


class Layout(NamedTuple):
    order: Sequence[int]
    axes: tuple[Axis, ...]
    findings: tuple[Finding, ...] = ()


def group(header: Any, name: str, plane: int) -> Any:
    """Where a setting is kept: with the frame, with all frames, or at the top as in older files."""
    for groups, index in (("PerFrameFunctionalGroupsSequence", plane), ("SharedFunctionalGroupsSequence", 0)):
        if len(items := header.get(groups) or ()) > index and items[index].get(name):
            return items[index].get(name)[0]
    return header


def numbers(header: Any, name: str) -> tuple[float, ...]:
    """Empty if the element is missing or holds anything but finite numbers."""
    try:
        value = header.get(name)
        found = () if value is None else tuple(map(float, np.ravel(value)))
    except (TypeError, ValueError):
        return ()
    return found if all(map(math.isfinite, found)) else ()


def place_of(header: Any, plane: int = 0) -> Place:
    position = numbers(group(header, "PlanePositionSequence", plane), "ImagePositionPatient")
    orientation = numbers(group(header, "PlaneOrientationSequence", plane), "ImageOrientationPatient")
    phase = numbers(group(header, "FrameContentSequence", plane), "TemporalPositionIndex")
    phase = phase or numbers(header, "TemporalPositionIdentifier")
    trigger, clock = numbers(header, "TriggerTime"), numbers(header, "AcquisitionTime")
    keys = phase, trigger, numbers(header, "AcquisitionDate"), clock, numbers(header, "AcquisitionNumber")
    seconds = trigger[0] / 1000 if trigger else _seconds(clock[0]) if clock else None
    return Place(
        position if len(position) == 3 else (),
        orientation if len(orientation) == 6 else AXIAL,
        tuple(key[0] if key else 0.0 for key in (*keys, numbers(header, "InstanceNumber"))),
        seconds,
    )


def _seconds(clock: float) -> float:
    """From HHMMSS."""
    return clock // 10_000 * 3600 + clock // 100 % 100 * 60 + clock % 100


def frame_layout(header: Any, count: int) -> Layout:
    """Of the frames in one file. Those that are stored by position keep their direction."""
    order = range(count)
    if count > 1 and len(header.get("PerFrameFunctionalGroupsSequence") or ()) == count:
        places = [place_of(header, plane) for plane in order]
        if are_parallel(places):
            return by_position(places, keeps_direction=True)
    if count > 1 and len(offsets := numbers(header, "GridFrameOffsetVector")) == count:
        return by_position([Place((0, 0, offset), AXIAL, (), None) for offset in offsets], keeps_direction=True)
    if interval := numbers(header, "FrameTime"):
        return Layout(order, (Axis("time", count, abs(interval[0]) / 1000 or None, "s"),))
    measures = group(header, "PixelMeasuresSequence", 0)
    if spacing := numbers(measures, "SpacingBetweenSlices") or numbers(header, "SpacingBetweenSlices"):
        return Layout(order, (Axis("z", count, abs(spacing[0]) or None),))
    if thickness := numbers(measures, "SliceThickness"):
        remark = note("The file gives no positions, so the slices' thickness is taken as their spacing.")
        return Layout(order, (Axis("z", count, abs(thickness[0]) or None),), (remark,))
    return Layout(order, (Axis("slice", count),))


def are_parallel(places: Sequence[Place]) -> bool:
    return all(place.position and face_alike(place, places[0]) for place in places)


def face_alike(one: Place, other: Place) -> bool:
    return math.dist(one.orientation, other.orientation) < 0.01


def by_position(places: Sequence[Place], keeps_direction: bool = False) -> Layout:
    """Parallel pictures as (time, z), ascending along their normal."""
    normal = np.cross(places[0].orientation[:3], places[0].orientation[3:])
    positions = np.array([place.position for place in places], float)
    depths = positions @ normal
    if keeps_direction and depths[-1] < depths[0] and depths[0] == depths.max():
        depths = -depths
    ascending = np.argsort(depths, kind="stable")
    levels = [
        sorted(level.tolist(), key=lambda index: (places[index].moment, index))
        for level in np.split(ascending, np.flatnonzero(np.diff(depths[ascending]) > _SAME_PLACE) + 1)
    ]
    firsts, times = [level[0] for level in levels], max(map(len, levels))
    if times * len(levels) != len(places):
        ranked = sorted((time, depth, index) for depth, level in enumerate(levels) for time, index in enumerate(level))
        sentence = (
            f"The {len(places):,} pictures lie at {len(levels):,} positions, some more often than others, "
            "so they form no volume and have no z spacing."
        )
        return Layout([index for *_, index in ranked], (Axis("slice", len(places)),), (Finding(sentence),))
    spacing, findings = _spacing(np.diff(depths[firsts]))
    travel = positions[firsts[-1]] - positions[firsts[0]]
    tilt = math.degrees(math.atan2(np.linalg.norm(np.cross(travel, normal)), abs(travel @ normal)))
    if tilt > 0.5:
        findings += (Finding(f"The slices are sheared by {tilt:.1f}°, as by a tilted gantry; that is not corrected."),)
    axes = Axis("time", times, _interval([places[index] for index in levels[0]]), "s"), Axis("z", len(levels), spacing)
    return Layout([level[time] for time in range(times) for level in levels], axes, findings)


def _spacing(gaps: Any) -> tuple[float | None, tuple[Finding, ...]]:
    if not gaps.size:
        return None, ()
    step = float(np.sort(gaps)[(gaps.size - 1) // 2])
    steps = np.rint(gaps / step)
    if steps.min() < 1 or np.abs(gaps / step - steps).max() > 0.05:
        sentence = f"The slices are unevenly spaced, by {gaps.min():.4g} to {gaps.max():.4g} mm; {step:.4g} mm is used."
        return step, (Finding(sentence),)
    step, missing = round(float(gaps.sum() / steps.sum()), 9), int(steps.sum()) - gaps.size
    sentence = (
        f"The positions show {counted(missing, 'slice')} missing, the first after slice {np.argmax(steps > 1)}; "
        "the others are stacked without a gap."
    )
    return step, (Finding(sentence),) * (missing > 0)


def _interval(places: Sequence[Place]) -> float | None:
    gaps = np.diff([np.nan if place.seconds is None else place.seconds for place in places])
    return float(gaps.mean()) if gaps.size and gaps.min() > 0 and np.ptp(gaps) < 0.1 * gaps.mean() else None
