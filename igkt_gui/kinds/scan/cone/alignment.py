"""The line that the rotation axis draws on the detector."""

import math
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.cone.survey import Survey
from igkt_gui.kinds.scan.geometry.axis import AxisGuess, find_axis
from igkt_gui.kinds.scan.view_angles import Angles

_MOST_VIEWS, _MOST_ROUNDS = 360, 4
_FEWEST_HEIGHTS = 3
_LEAST_SCATTER = 0.03  # columns
_LEAST_LEAN = 0.2  # columns at the detector's ends; less is not worth resampling the views for
_STEEPEST = 20


@dataclass(frozen=True)
class Line:
    axis: AxisGuess
    """In the detector's middle row."""
    tilt: float = 0.0
    """In degrees, and zero unless the views clearly show one."""
    tilt_uncertainty: float = math.inf


def straightened(views: Array, tilt: float, row: float, column: float, aspect: float, order: int = 3) -> Array:
    """Turned about a point of the axis, so that it runs down a column. Edge values go on beyond the detector."""
    from scipy.ndimage import affine_transform

    if not tilt:
        return views
    cos, sin = math.cos(math.radians(tilt)), math.sin(math.radians(tilt))
    turn, pivot = np.array([[cos, -sin / aspect], [sin * aspect, cos]]), np.array([row, column])
    found = np.empty_like(views)
    for view, place in zip(views, found, strict=True):
        affine_transform(view, turn, pivot - turn @ pivot, output=place, order=order, mode="nearest")
    return found


def find_line(
    survey: Survey, angles: Angles, distance: float, rows: int, aspect: float, given: float | None = None
) -> Line:
    """The axis is found at several heights, and again once the views are straightened. Lengths are the file's.

    With a ``given`` tilt, only the column is sought.
    """
    across, middle = survey.sampling.across, (rows - 1) / 2
    some = slice(None, None, math.ceil(angles.order.size / _MOST_VIEWS) if angles.covered > 200 else 1)
    views, degrees = survey.values[angles.order[some]], angles.degrees[some]
    heights = np.array([survey.heights[bands].mean() - middle for bands in survey.groups]) * aspect / across
    half, vaguest = rows / 2 * aspect / across, max(1, views.shape[2] / 500)
    tilt, column = given or 0.0, (views.shape[2] - 1) / 2
    for _ in range(_MOST_ROUNDS):
        level = straightened(views, tilt, survey.band_at(middle), column, survey.band_height * aspect / across, 1)
        guesses = [
            find_axis(level[:, bands].mean(axis=1, dtype=float), degrees, distance / across) for bands in survey.groups
        ]
        is_sure = np.array([not guess.doubtful for guess in guesses])
        if is_sure.sum() < _FEWEST_HEIGHTS:
            whole = find_axis(level.mean(axis=1, dtype=float), degrees, distance / across)
            return Line(
                _unbinned(min([whole, *guesses], key=lambda each: (each.doubtful, each.uncertainty)), across), tilt
            )
        columns = np.array([guess.column for guess in guesses])[is_sure]
        column, slope, scatter, slope_scatter = _fitted_line(heights[is_sure], columns)
        if given is not None:
            return Line(_unbinned(AxisGuess(column, scatter > vaguest, scatter), across), given)
        tilt = float(np.clip(tilt + math.degrees(math.atan(slope)), -_STEEPEST, _STEEPEST))
        if abs(slope) < max(2 * slope_scatter, _LEAST_LEAN / half):
            break
    uncertainty = math.degrees(slope_scatter)
    if abs(tilt) < max(3 * uncertainty, math.degrees(_LEAST_LEAN / across / half)):
        tilt, column = 0.0, float(np.median(columns))
    return Line(_unbinned(AxisGuess(column, scatter > vaguest, scatter), across), round(tilt, 3), uncertainty)


def _fitted_line(heights: Array, columns: Array) -> tuple[float, float, float, float]:
    """The column at height zero, the slope, and the deviation of each. A stray point does not count."""
    first, second = np.triu_indices(heights.size, 1)
    rest = columns - heights * np.median((columns[second] - columns[first]) / (heights[second] - heights[first]))
    rest = np.abs(rest - np.median(rest))
    is_kept = rest <= max(5 * float(np.median(rest)), np.sort(rest)[_FEWEST_HEIGHTS - 1], 0.2)
    inverse = np.linalg.pinv(np.column_stack([np.ones(heights.size), heights])[is_kept])
    column, slope = inverse @ columns[is_kept]
    misses = (columns - column - slope * heights)[is_kept]
    scatter, slope_scatter = max(misses.std(ddof=2), _LEAST_SCATTER) * np.linalg.norm(inverse, axis=1)
    return float(column), float(slope), float(scatter), float(slope_scatter)


def _unbinned(guess: AxisGuess, across: int) -> AxisGuess:
    return AxisGuess((guess.column + 0.5) * across - 0.5, guess.doubtful, guess.uncertainty * across)
