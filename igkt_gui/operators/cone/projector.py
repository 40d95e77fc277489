"""Cone-beam projection, voxel by voxel."""

from collections.abc import Callable
from functools import cache

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.operators.base import Operator
from igkt_gui.operators.cone.geometry import ConeGeometry
from igkt_gui.operators.threads import fft_workers, in_pieces

_VIEWS_AT_ONCE, _LINES_AT_ONCE = 4, 8
_UPDATES_PER_SAMPLE = 8  # of voxels, that take as long as a transform does for one sample


@cache
def missing_compiler() -> str:
    """Why the projector cannot run, or nothing."""
    try:
        import numba  # noqa: F401
    except ImportError as error:
        return "is not installed" if isinstance(error, ModuleNotFoundError) else f"does not load ({error})"
    return ""


class ConeProjector(Operator):
    """From (z, y, x) to (view, row, column). Each value is the mean line integral over a detector pixel.

    No two threads add to one value, so the result does not depend on their number.
    """

    def __init__(self, geometry: ConeGeometry) -> None:
        fan = geometry.fan
        self.domain_shape, self.range_shape = geometry.volume_shape, geometry.data_shape
        self.work_values = max(self.rows, self.columns)
        self._lengths = geometry.obliquity() * fan.pixel_size
        self._cosines, self._sines = np.cos(np.radians(fan.angles)), np.sin(np.radians(fan.angles))
        lowest = (float(span.start - 0.5 - geometry.centre) for span in (geometry.slices, geometry.rows))
        self._orbit = (float(geometry.distance), float(fan.axis), next(lowest), next(lowest))

    def forward(self, x: Array) -> Array:
        from igkt_gui.operators.cone import kernels

        (depth, size, _), (views, rows, columns) = self.domain_shape, self.range_shape
        x = np.ascontiguousarray(x).reshape(depth, -1)
        sums, y = np.empty((size, size, depth + 2), x.dtype), np.empty(self.range_shape, x.dtype)
        kernels.running_sums(x, sums.reshape(-1, depth + 2))
        lengths = self._lengths.astype(x.dtype)

        def project(some: slice) -> None:
            shadows = np.zeros((len(y[some]), columns, rows), x.dtype)
            kernels.project(sums, self._cosines[some], self._sines[some], self._orbit, shadows)
            np.multiply(shadows.transpose(0, 2, 1), lengths, out=y[some])

        self._in_pieces(project, views, _VIEWS_AT_ONCE)
        return y

    def transpose(self, y: Array) -> Array:
        from igkt_gui.operators.cone import kernels

        (depth, size, _), (views, rows, columns) = self.domain_shape, self.range_shape
        sums, x = np.empty((views, columns, rows + 2), y.dtype), np.empty(self.domain_shape, y.dtype)
        lengths = self._lengths.astype(y.dtype)
        for view, own in zip(y.reshape(self.range_shape), sums, strict=True):
            kernels.running_sums(np.multiply(view, lengths, order="C"), own)

        def back_project(some: slice) -> None:
            pillars = np.zeros((len(x[0, some]), size, depth), y.dtype)
            kernels.back_project(sums, self._cosines, self._sines, self._orbit, some.start, pillars)
            x[:, some] = pillars.transpose(2, 0, 1)

        self._in_pieces(back_project, size, _LINES_AT_ONCE)
        return x

    def _in_pieces(self, work: Callable[[slice], None], count: int, step: int) -> None:
        in_pieces(work, count, step, fft_workers(self.columns * self.range_shape[0] // _UPDATES_PER_SAMPLE))
