"""Cuts and projections of a stack, read a plane at a time so that it need not fit in memory."""

from collections.abc import Callable

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.measurement import Axis, Measurement
from igkt_gui.session.cuts import cut_across, spacings

OnProgress = Callable[[int, int], None]
"""Told the planes done and their number. It may raise to cancel."""
_BAND_VALUES = 1 << 24


def depth_axis(measurement: Measurement) -> Axis | None:
    axis = measurement.axis("z") or measurement.axis("slice")
    return axis if axis and axis.length > 1 and measurement.is_stack else None


class Volume:
    """The planes along z that go through one plane of a stack: those of its channel and time. Axes count z, y, x."""

    def __init__(self, measurement: Measurement, plane: int) -> None:
        depth, stacked = depth_axis(measurement), measurement.stack_axes
        assert depth
        self.measurement = measurement
        self.axes = (depth, *measurement.axes[-2:])
        self.shape = tuple(axis.length for axis in self.axes)
        stride = int(np.prod([axis.length for axis in stacked[stacked.index(depth) + 1 :]]))
        first = plane - plane // stride % depth.length * stride
        self.planes = range(first, first + depth.length * stride, stride)
        self._bands: dict[int, tuple[int, Array]] = {}
        self._maxima: tuple[Array, Array, Array] | None = None

    @property
    def is_calibrated(self) -> bool:
        return all(axis.spacing and axis.unit == self.axes[2].unit for axis in self.axes[::2])

    @property
    def spacings(self) -> tuple[float, float, float]:
        return spacings(self.axes)

    def cut(self, axis: int, index: int, on_progress: OnProgress) -> Array:
        """A cut along z costs a reading of every plane, so its neighbours are kept with it."""
        if axis == 0:
            return np.asarray(self.measurement.values[self.planes[index]])
        width = max(1, _BAND_VALUES // (self.shape[0] * self.shape[3 - axis]))
        number, within = divmod(index, width)
        band = self._bands.get(axis)
        if band is None or band[0] != number:
            band = self._bands[axis] = (
                number,
                self._band(axis, slice(number * width, (number + 1) * width), on_progress),
            )
        return band[1].take(within, axis)

    def maxima(self, on_progress: OnProgress) -> tuple[Array, Array, Array]:
        """Along z, y and x, from one reading. Missing values are passed over."""
        if self._maxima is None:
            top, fronts, sides = self.cut(0, 0, on_progress), [], []
            for index in range(self.shape[0]):
                on_progress(index, self.shape[0])
                plane = self.cut(0, index, on_progress)
                top = np.fmax(top, plane)
                fronts.append(np.fmax.reduce(plane, axis=0))
                sides.append(np.fmax.reduce(plane, axis=1))
            self._maxima = top, np.array(fronts), np.array(sides)
        return self._maxima

    def _band(self, axis: int, part: slice, on_progress: OnProgress) -> Array:
        band, inside = None, (part,) if axis == 1 else (slice(None), part)
        for index, plane in enumerate(self.planes):
            on_progress(index, self.shape[0])
            piece = np.asarray(self.measurement.values[(plane, *inside)])
            if band is None:
                band = np.empty((self.shape[0], *piece.shape), piece.dtype)
            band[index] = piece
        assert band is not None
        return band


class HeldVolume(Volume):
    """One in memory, whose cuts take no time."""

    def __init__(self, values: Array, axes: tuple[Axis, ...]) -> None:
        super().__init__(Measurement("", values, axes), 0)
        self.values = values

    def cut(self, axis: int, index: int, on_progress: OnProgress) -> Array:
        return cut_across(self.values, axis, index)

    def maxima(self, on_progress: OnProgress) -> tuple[Array, Array, Array]:
        top, front, side = (cut_across(self.values, axis, None) for axis in range(3))
        return top, front, side
