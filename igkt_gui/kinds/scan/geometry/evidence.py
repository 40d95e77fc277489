"""What a sinogram says of the geometry in force, whether that was typed, read or guessed.

Each function takes a sinogram of attenuation whose views are in the order of the geometry's ascending angles.
"""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.geometry.axis import find_axis
from igkt_gui.kinds.scan.geometry.sense import CLEARLY_BETTER, reversed_mismatch
from igkt_gui.kinds.scan.geometry.turn import guess_range
from igkt_gui.operators.geometry import Geometry


@dataclass(frozen=True)
class Evidence:
    value: float
    """What the data suggest."""
    is_sure: bool
    """Whether they determine it well."""
    contradicts: bool
    """Whether they are sure of it, and the geometry has another."""


def axis_evidence(sinogram: Array, geometry: Geometry) -> Evidence:
    """The value is a column of this sinogram. It presumes that the angles are right."""
    guess = find_axis(sinogram, np.array(geometry.angles), geometry.source_distance)
    is_far = abs(guess.column - geometry.axis) > max(0.5, 4 * guess.uncertainty)
    return Evidence(guess.column, not guess.doubtful, is_far and not guess.doubtful)


def range_evidence(sinogram: Array, geometry: Geometry) -> Evidence:
    """The value is the degrees that the views cover, 180 or 360. Only evenly spaced views can tell."""
    gaps = np.diff(geometry.angles)
    covered = float(gaps.sum() + gaps.mean()) if gaps.size else 0.0
    if not gaps.size or np.ptp(gaps) > 0.5 * gaps.mean() or covered > 400:
        return Evidence(covered, False, False)
    guess = guess_range(sinogram, geometry.source_distance)
    return Evidence(guess.stop, guess.is_sure, guess.is_sure and abs(covered / guess.stop - 1) > 0.25)


def sense_evidence(sinogram: Array, geometry: Geometry) -> Evidence:
    """The value is 1 for the geometry's sense of rotation and −1 for the other. Only a fan can tell."""
    distance = geometry.source_distance
    ratio = reversed_mismatch(sinogram, np.array(geometry.angles), distance) if distance else 1.0
    is_sure = not CLEARLY_BETTER <= ratio <= 1 / CLEARLY_BETTER
    return Evidence(-1 if ratio < 1 else 1, is_sure, ratio < CLEARLY_BETTER)
