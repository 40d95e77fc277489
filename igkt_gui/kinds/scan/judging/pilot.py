"""A coarse copy of a scan, fitted as closely as a geometry allows. What is left, no object can explain."""

import math
from dataclasses import dataclass, replace

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.operators.base import Operator
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.projectors import PROJECTORS
from igkt_gui.prepare.regions import binned

_MOST_COLUMNS = 64
_MOST_VIEWS = 120
SHORT_ARC = 166  # degrees
STEPS, _STEPS_FOR_SHORT_ARC = 16, 40
_SMOOTHING = 1.0  # coarse columns; pixels cannot fit finer detail


@dataclass(frozen=True, eq=False)
class Misfit:
    geometry: Geometry
    rest: Array
    """Weighted, as are all sizes here."""
    slopes: Array
    """The change in each fitted view as it moves by one coarse column."""

    @property
    def size(self) -> float:
        return norm(self.rest)

    def shifts(self) -> Array:
        """How far each view seems to lie from its place, in coarse columns."""
        power = np.sum(self.slopes**2, axis=1)
        return np.sum(self.rest * self.slopes, axis=1) / (power + 1e-3 * power.mean() + 1e-30)

    def share_from_shifts(self) -> float:
        return (norm(self.shifts()[:, None] * self.slopes) / (self.size or 1)) ** 2


class Pilot:
    def __init__(self, sinogram: Array, geometry: Geometry, delta: float, left_out: Array | None) -> None:
        self.factor = factor = math.ceil(geometry.detectors / _MOST_COLUMNS)
        self.stride = math.ceil(len(sinogram) / _MOST_VIEWS)
        values = self._coarse(sinogram)
        scale = float(np.abs(values).max()) or 1.0
        self.values = (values / scale).astype(np.float32)
        self._kept = np.float32(1) if left_out is None else self._coarse(left_out.astype(np.float32)) < 0.3
        self._filter = column_weighting(values.shape[1])
        distance = geometry.source_distance and geometry.source_distance / factor
        self.geometry = Geometry(
            geometry.angles[:: self.stride],
            values.shape[1],
            (geometry.axis - (factor - 1) / 2) / factor,
            math.ceil(geometry.size / factor) + 4,
            distance,
        )
        noise = self._coarse(np.random.default_rng(0).standard_normal(sinogram[:: self.stride].shape), 1)
        # Views that jump about raise δ, but not the noise along the detector.
        level = min(delta / math.sqrt(sinogram.size), noise_along_views(sinogram[:: self.stride]))
        self.noise = norm(self._weighted(noise)) * level / scale
        self.signal = norm(self._weighted(self.values - self.values.mean())) or 1.0

    def fit(self, geometry: Geometry, steps: int | None = None) -> Misfit:
        """Conjugate gradients on a grid that holds every ray, so that the slice's size is never to blame."""
        reach = max(geometry.axis, geometry.detectors - 1 - geometry.axis)
        projector = PROJECTORS["fast"].build(replace(geometry, size=max(geometry.size, math.ceil(2 * reach) + 4)))
        steps = steps or (STEPS if np.ptp(self.geometry.angles) > SHORT_ARC else _STEPS_FOR_SHORT_ARC)
        rest, fitted = closest_fit(projector, self.values, self._kept, self._filter, steps)
        return Misfit(geometry, rest, self._weighted(-np.gradient(fitted, axis=1)))

    def _weighted(self, views: Array) -> Array:
        return (views * self._kept) @ self._filter

    def _coarse(self, sinogram: Array, stride: int | None = None) -> Array:
        from scipy.ndimage import uniform_filter1d

        views = np.asarray(sinogram[:: stride or self.stride], np.float64)
        # An odd width keeps the axis in its place.
        return binned(uniform_filter1d(views, self.factor | 1, axis=1, mode="nearest"), self.factor)


def closest_fit(
    projector: Operator, values: Array, kept: Array | np.float32, weighting: Array, steps: int
) -> tuple[Array, Array]:
    """The weighted rest, and the fitted views."""
    rest, fitted = (values * kept) @ weighting, np.zeros_like(values)
    direction, previous = np.zeros(projector.domain_shape, np.float32), 1.0
    for _ in range(steps):
        gradient = projector.transpose(rest @ weighting * kept)
        power = norm(gradient) ** 2
        direction = gradient + power / previous * direction
        views = projector.forward(direction)
        change = (views * kept) @ weighting
        if not (power and norm(change)):
            break
        length, previous = power / norm(change) ** 2, power
        rest -= length * change
        fitted += length * views
    return rest, fitted


def noise_along_views(views: Array) -> float:
    """Too high for a sharp object."""
    return math.sqrt(np.mean(np.diff(np.asarray(views, np.float64), 4, axis=1) ** 2) / math.comb(8, 4))


def column_weighting(columns: int) -> Array:
    """The root of a ramp, which makes the fit converge in a few steps, times a low pass. A symmetric matrix."""
    from scipy.fft import dct

    omega = np.pi * np.arange(columns) / columns
    cosines = dct(np.eye(columns), axis=0, norm="ortho")
    response = np.sqrt(omega + 0.5 * np.pi / columns) * np.exp(-((_SMOOTHING * omega) ** 2) / 2)
    return (cosines.T * response @ cosines).astype(np.float32)
