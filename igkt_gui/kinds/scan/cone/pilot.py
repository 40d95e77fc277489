"""A very coarse copy of a cone-beam scan, fitted as closely as a geometry allows."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.kinds.scan.cone.alignment import straightened
from igkt_gui.kinds.scan.cone.reading import Sampling
from igkt_gui.kinds.scan.cone.survey import Survey
from igkt_gui.kinds.scan.judging.pilot import closest_fit, column_weighting, noise_along_views
from igkt_gui.operators.cone.geometry import ConeGeometry
from igkt_gui.operators.cone.projector import ConeProjector
from igkt_gui.operators.geometry import Geometry

_MOST_COLUMNS, _MOST_BANDS, _MOST_VIEWS = 36, 24, 60
_STEPS, _MOST_MOVES = 10, 6
_USUAL_LEAN = 0.07  # radians
_LEAST_SHIFT = 0.1
_MARGINS = 1.15, 1.5  # of the grid over the field of view, for an object that fits it and one that does not


@dataclass(frozen=True)
class Pose:
    """How a scan was taken, in the file's own rows, columns and order of views."""

    degrees: tuple[float, ...]
    distance: float
    axis: float
    tilt: float
    centre: float


class Pilot:
    def __init__(self, survey: Survey, rows: int, aspect: float) -> None:
        from scipy.ndimage import gaussian_filter

        views, bands, columns = survey.values.shape
        across = math.ceil(columns / _MOST_COLUMNS)
        self._survey, self._width = survey, across * survey.sampling.across
        self._down = down = max(1, min(bands, max(math.ceil(bands / _MOST_BANDS), self._width // survey.band_height)))
        self._aspect, self._middle = down * survey.band_height * aspect / self._width, (rows - 1) / 2
        self._views = np.flatnonzero(~survey.lost)[:: math.ceil(views / _MOST_VIEWS)]
        sampling = Sampling(range(bands // down * down), down, across)

        def coarse(views: Array) -> Array:
            smooth = gaussian_filter(views, (0, 0.6 * down, 0.4 * across), mode="nearest")
            return np.array([sampling.binned(view[: len(sampling.rows)]) for view in smooth])

        fine = survey.values[self._views]
        fine /= np.abs(fine).max() or 1
        self._values = values = coarse(fine).astype(np.float32)
        self._margin = _MARGINS[bool(values[..., [0, -1]].mean(axis=(0, 1)).min() > 0.1 * values.mean())]
        self._weighting = column_weighting(values.shape[2])
        self._signal = norm((self._values - self._values.mean()) @ self._weighting) or 1.0
        noise = coarse(np.random.default_rng(0).standard_normal(fine.shape, np.float32)) @ self._weighting
        self.noise = norm(noise) * noise_along_views(fine.reshape(-1, columns)) / self._signal
        """The most misfit that noise can cause."""
        self._misfits: dict[Pose, float] = {}

    def misfit(self, pose: Pose) -> float:
        """The share of the views' detail that no object explains."""
        if pose not in self._misfits:
            self._misfits[pose] = self._fitted(pose)
        return self._misfits[pose]

    def _fitted(self, pose: Pose) -> float:
        _, rows, columns = self._values.shape
        axis, distance = (pose.axis + 0.5) / self._width - 0.5, pose.distance / self._width
        middle, centre = ((self._survey.band_at(row) + 0.5) / self._down - 0.5 for row in (self._middle, pose.centre))
        size = max(2, math.floor(min(2 * self._margin * max(axis + 1, columns - axis), 1.3 * distance)))
        fan = Geometry(tuple(pose.degrees[view] for view in self._views), columns, axis, size, distance)
        # Straightening makes up the outermost rows, which would count against any tilt.
        rim = min(math.ceil(_USUAL_LEAN * columns / 2 / self._aspect) + 1, rows // 4)
        geometry = ConeGeometry(fan, range(0), range(0), centre, self._aspect).with_rows(range(rim, rows - rim))
        values = straightened(self._values, pose.tilt, middle, axis, self._aspect)[:, rim : rows - rim]
        rest, _ = closest_fit(ConeProjector(geometry), values, np.float32(1), self._weighting, _STEPS)
        return norm(rest) / self._signal


def downhill(size_at: Callable[[float], float]) -> tuple[float, float]:
    """Downhill from zero: the least size, and its place between the whole numbers."""
    at = 0
    while (lowest := min((at, at - 1, at + 1), key=size_at)) != at and abs(lowest) <= _MOST_MOVES:
        at = lowest
    before, best, after = (size_at(at + move) ** 2 for move in (-1, 0, 1))
    bend = before - 2 * best + after
    shift = (before - after) / (2 * bend) if lowest == at and bend > 0 else 0
    return min((size_at(place), place) for place in (at, at + shift * (abs(shift) > _LEAST_SHIFT)))
