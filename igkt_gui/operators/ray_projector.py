"""Projection as the sparse matrix of ray lengths through pixels."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix
from igkt_gui.memory import require_memory
from igkt_gui.operators.base import Operator
from igkt_gui.operators.geometry import Geometry

_PAIRS_PER_BLOCK = 500_000  # of pixel and angle
_BYTES_PER_ENTRY = 12


def matrix_bytes(geometry: Geometry) -> float:
    """On average a pixel's shadow covers |cos θ| + |sin θ| rays."""
    theta = np.radians(geometry.angles)
    return _BYTES_PER_ENTRY * geometry.size**2 * float(np.sum(np.abs(np.cos(theta)) + np.abs(np.sin(theta))))


class RayProjector(Operator):
    """Forward: y[ray] = Σ length(ray ∩ pixel) x[pixel]. Transpose: the same sum over rays.

    The matrix is held as blocks of columns, so that building it can be cancelled and needs no copy.
    """

    def __init__(self, geometry: Geometry) -> None:
        require_memory(
            1.2 * matrix_bytes(geometry),
            "The exact projector's matrix",
            "use the fast projector or a smaller slice",
            Fix("Use the fast projector", {"projector": "fast"}),
        )
        self.geometry = geometry
        self.domain_shape = (geometry.size, geometry.size)
        self.range_shape = (len(geometry.angles), geometry.detectors)
        step = max(1, _PAIRS_PER_BLOCK // len(geometry.angles))
        self._spans = [slice(at, min(at + step, self.columns)) for at in range(0, self.columns, step)]
        self._blocks: list[Any] = []

    def set_up(self) -> Iterator[float]:
        while len(self._blocks) < len(self._spans):
            self._blocks.append(self._block(self._spans[len(self._blocks)]))
            yield len(self._blocks) / len(self._spans)

    def forward(self, x: Array) -> Array:
        pixels = x.reshape(-1)
        y = np.zeros(self.rows)
        for span, block in self._built():
            y += block @ pixels[span]
        return y.reshape(self.range_shape).astype(x.dtype, copy=False)

    def transpose(self, y: Array) -> Array:
        rays = y.reshape(-1).astype(np.float64, copy=False)
        x = np.concatenate([block.T @ rays for _, block in self._built()])
        return x.reshape(self.domain_shape).astype(y.dtype, copy=False)

    def _built(self) -> Iterator[tuple[slice, Any]]:
        for _ in self.set_up():
            pass
        return zip(self._spans, self._blocks, strict=True)

    def _block(self, span: slice) -> Any:
        from scipy import sparse

        geometry = self.geometry
        row, column = np.divmod(np.arange(span.start, span.stop), geometry.size)
        middle = (geometry.size - 1) / 2
        near_rays = _near_fan_rays if geometry.source_distance else _near_parallel_rays
        detector, distance, cos, sin = near_rays(geometry, column - middle, middle - row)
        # The chord is a trapezoid in the distance. The floor on its slope's width shares a ray
        # that runs along an edge equally between the two pixels.
        wide = np.maximum(np.abs(cos), np.abs(sin))
        narrow = np.maximum(np.minimum(np.abs(cos), np.abs(sin)), 1e-7)
        length = np.clip(0.5 + (wide / 2 - distance) / narrow, 0, 1) * (geometry.pixel_size / wide)
        hit = (length > 0) & (detector >= 0) & (detector < geometry.detectors)
        ray = detector + geometry.detectors * np.arange(len(geometry.angles), dtype=np.int32)[:, None]
        starts = np.r_[0, np.cumsum(hit.sum(axis=(1, 2)))].astype(np.int32)
        return sparse.csc_array((length[hit], ray[hit], starts), shape=(self.rows, row.size))


def _near_parallel_rays(geometry: Geometry, x: Array, y: Array) -> tuple[Array, ...]:
    """For each pixel and view, the columns whose rays may cross it, their distances and their normals."""
    theta = np.radians(geometry.angles)
    cos, sin = np.cos(theta), np.sin(theta)
    shadow = (np.outer(x, cos) + np.outer(y, sin) + geometry.axis)[..., None]
    # A shadow is at most √2 wide, so only the two nearest rays can cross the pixel.
    detector = np.floor(shadow).astype(np.int32) + np.arange(2, dtype=np.int32)
    return detector, np.abs(shadow - detector), cos[:, None], sin[:, None]


def _near_fan_rays(geometry: Geometry, x: Array, y: Array) -> tuple[Array, ...]:
    source = geometry.source_distance
    assert source
    beta = np.radians(geometry.angles)
    across, along = (
        np.outer(x, np.cos(beta)) + np.outer(y, np.sin(beta)),
        np.outer(y, np.cos(beta)) - np.outer(x, np.sin(beta)),
    )
    magnification = source / (source + along)
    reach = math.ceil(0.75 * magnification.max() / np.cos(geometry.fan_angles()).min())
    below = np.floor(across * magnification + geometry.axis).astype(np.int32)
    detector = below[..., None] + np.arange(1 - reach, reach + 1, dtype=np.int32)
    gamma = np.arctan((detector - geometry.axis) / source)
    distance = across[..., None] * np.cos(gamma) - (along[..., None] + source) * np.sin(gamma)
    return detector, np.abs(distance), np.cos(beta[:, None] - gamma), np.sin(beta[:, None] - gamma)
