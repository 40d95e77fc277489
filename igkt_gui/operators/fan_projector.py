"""Fan-beam projection by interpolation among parallel rays."""

import math
from typing import Any

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.operators.base import Operator
from igkt_gui.operators.fourier_projector import FourierProjector
from igkt_gui.operators.geometry import Geometry

_RAYS_PER_PIXEL = 2


class FanProjector(Operator):
    """Forward: y = M P x, with P a dense set of parallel views and M bilinear weights. Transpose: Pᵀ Mᵀ y.

    The views are so close that the slice's rim moves under a pixel from one to the next.
    """

    def __init__(self, geometry: Geometry) -> None:
        from scipy import sparse

        self.domain_shape = (geometry.size, geometry.size)
        self.range_shape = (len(geometry.angles), geometry.detectors)
        theta, offset = geometry.rays()
        half_turns, theta = np.divmod(theta, np.pi)
        reach = math.ceil(np.abs(offset).max()) + 1
        views = max(math.ceil(0.55 * np.pi * geometry.size), 360)
        view, later = np.divmod(theta * (views / np.pi), 1)
        # Half a turn on, a view is the same one mirrored.
        ray, farther = np.divmod(_RAYS_PER_PIXEL * (reach + np.where(half_turns % 2, -offset, offset)), 1)
        is_used = np.zeros(views + 2, bool)
        is_used[view.astype(int)] = True
        is_used[1:] |= is_used[:-1].copy()
        angles = tuple((np.flatnonzero(is_used) * (180 / views)).tolist())
        parallel = Geometry(angles, 2 * reach + 1, reach, geometry.size, pixel_size=geometry.pixel_size)
        self._parallel = FourierProjector(parallel, _RAYS_PER_PIXEL)
        self.work_values = self._parallel.work_values + 2 * self._parallel.rows + 9 * self.rows
        width = self._parallel.range_shape[1]
        first = (np.cumsum(is_used) - 1)[view.astype(int)] * width + ray.astype(int)
        corners = first[..., None] + [0, 1, width, width + 1]
        weights = np.stack([a * b for a in (1 - later, later) for b in (1 - farther, farther)], -1, dtype=np.float32)
        starts = np.arange(0, weights.size + 1, 4)
        self._weights: Any = sparse.csr_matrix(
            (weights.ravel(), corners.ravel(), starts), (self.rows, self._parallel.rows)
        )

    def forward(self, x: Array) -> Array:
        return (self._weights @ self._parallel.forward(x).reshape(-1)).reshape(self.range_shape)

    def transpose(self, y: Array) -> Array:
        return self._parallel.transpose((self._weights.T @ y.reshape(-1)).reshape(self._parallel.range_shape))
