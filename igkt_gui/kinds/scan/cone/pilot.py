"""A very coarse copy of a cone-beam scan, fitted as closely as a geometry allows."""

import math
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import norm
from igkt_gui.kinds.scan.cone.alignment import straightened
from igkt_gui.kinds.scan.cone.reading import Sampling
from igkt_gui.kinds.scan.cone.survey import Survey
from igkt_gui.kinds.scan.judging.pilot import closest_fit, column_weighting
from igkt_gui.operators.cone.geometry import ConeGeometry
from igkt_gui.operators.cone.projector import ConeProjector
from igkt_gui.operators.geometry import Geometry

_MOST_COLUMNS, _MOST_BANDS, _MOST_VIEWS = 36, 24, 60
_STEPS = 10
_MARGIN = 1.15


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
        smooth = gaussian_filter(survey.values[self._views], (0, 0.6 * down, 0.4 * across), mode="nearest")
        values = np.array([sampling.binned(view[: len(sampling.rows)]) for view in smooth])
        self._values = (values / (np.abs(values).max() or 1)).astype(np.float32)
        self._weighting = column_weighting(values.shape[2])
        self._signal = norm((self._values - self._values.mean()) @ self._weighting) or 1.0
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
        size = max(2, math.floor(min(2 * _MARGIN * max(axis + 1, columns - axis), 1.3 * distance)))
        fan = Geometry(tuple(pose.degrees[view] for view in self._views), columns, axis, size, distance)
        geometry = ConeGeometry(fan, range(0), range(0), centre, self._aspect).with_rows(range(rows))
        values = straightened(self._values, pose.tilt, middle, axis, self._aspect)
        rest, _ = closest_fit(ConeProjector(geometry), values, np.float32(1), self._weighting, _STEPS)
        return norm(rest) / self._signal
