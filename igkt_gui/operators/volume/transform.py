"""Filtering a volume that fills only a part of its grid."""

import math
from collections.abc import Callable

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.operators.base import Operator
from igkt_gui.operators.threads import fft_workers, in_pieces

Place = tuple[slice, ...]
Sides = tuple[float, float, float]
Gain = Array | tuple[Array, ...]
"""A half spectrum, or several whose product is too large to be worth holding."""
_PIECE_VALUES = 1 << 16  # so many stay in the cache from one pass over them to the next


class Transform:
    """Filters values at one place in a periodic grid, which is zero elsewhere, and reads them at another.

    Planes and rows outside those places are never transformed, and all passes along z are made while a piece of the
    spectrum is in the cache.
    """

    def __init__(self, grid: Shape) -> None:
        self.grid = grid
        self._half = (grid[0], grid[1], grid[2] // 2 + 1)
        self._work: Array = np.empty(0, bool)

    def filtered(
        self,
        values: Array,
        source: Place,
        gain: Gain,
        target: Place,
        *,
        is_back: bool = False,
        scaling: Array | None = None,
        out: Array | None = None,
    ) -> Array:
        """``scaling`` multiplies the values first.

        ``is_back`` takes the conjugate of the gain, and scales the result instead. ``out`` may be the values.
        """
        from scipy import fft

        found = np.empty(shape_of(target), values.dtype) if out is None else out.reshape(shape_of(target))
        if self._work.dtype != complex_type(values.dtype):
            self._work = np.empty(self._half, complex_type(values.dtype))
        work, fills_rows = self._work, values.shape[2] == self.grid[2]

        def into(part: slice) -> None:
            given = (
                values[part]
                if scaling is None or is_back
                else np.multiply(values[part], scaling[part], dtype=found.dtype)
            )
            padded = given if fills_rows else np.zeros((*given.shape[:2], self.grid[2]), given.dtype)
            if not fills_rows:
                padded[..., source[2]] = given
            own = work[source[0]][part]
            own[:, : source[1].start] = own[:, source[1].stop :] = 0
            own[:, source[1]] = fft.rfft(padded)
            _keep(fft.fft(own, axis=1, overwrite_x=True), own)

        def along(part: slice) -> None:
            own = np.empty(work[:, part].shape, work.dtype)
            own[: source[0].start] = own[source[0].stop :] = 0
            own[source[0]] = work[source[0], part]
            own = fft.fft(own, axis=0, overwrite_x=True)
            for factor in gain if isinstance(gain, tuple) else (gain,):
                own *= factor[:, part].conj() if is_back else factor[:, part]
            work[target[0], part] = fft.ifft(own, axis=0, overwrite_x=True)[target[0]]

        def out_of(part: slice) -> None:
            own = fft.ifft(work[target[0]][part], axis=1, overwrite_x=True)[:, target[1]]
            own = fft.irfft(own, self.grid[2])[..., target[2]]
            if scaling is not None and is_back:
                np.multiply(own, scaling[part], out=found[part])
            else:
                found[part] = own

        self._in_pieces(into, len(values), self._half[1])
        self._in_pieces(along, self._half[1], self._half[0])
        self._in_pieces(out_of, len(found), self._half[1])
        return found

    def _in_pieces(self, work: Callable[[slice], None], length: int, lines: int) -> None:
        step = max(1, _PIECE_VALUES // (lines * self._half[2]))
        in_pieces(work, length, step, fft_workers(math.prod(self.grid)))


class Filter(Operator):
    """Forward: y = crop · F⁻¹ · gain · F · pad · scaling · x, from one place in a grid to another."""

    def __init__(
        self, transform: Transform, source: Place, gain: Gain, target: Place, scaling: Array | None = None
    ) -> None:
        self._transform, self._source, self._gain, self._target = transform, source, gain, target
        self._scaling = scaling
        self.domain_shape, self.range_shape = shape_of(source), shape_of(target)
        self.work_values = 5 * math.prod(transform.grid)

    def forward(self, x: Array) -> Array:
        return self.forward_reusing(x, None)

    def transpose(self, y: Array) -> Array:
        return self.transpose_reusing(y, None)

    def forward_reusing(self, x: Array, spare: Array | None) -> Array:
        return self._transform.filtered(x, self._source, self._gain, self._target, scaling=self._scaling, out=spare)

    def transpose_reusing(self, y: Array, spare: Array | None) -> Array:
        return self._transform.filtered(
            y, self._target, self._gain, self._source, is_back=True, scaling=self._scaling, out=spare
        )


def complex_type(dtype: np.typing.DTypeLike) -> np.dtype:
    return np.result_type(dtype, np.complex64)


def shape_of(place: Place) -> Shape:
    return tuple(span.stop - span.start for span in place)


def place_of(shape: Shape) -> Place:
    return tuple(slice(0, length) for length in shape)


def frequencies(grid: Shape, voxel: Sides) -> tuple[Array, Array]:
    """Their sizes along z and across it, for a half spectrum, in cycles for each length of a voxel's side along x."""
    along, down = (np.abs(np.fft.fftfreq(grid[axis], voxel[axis] / voxel[2])) for axis in (0, 1))
    across = np.hypot(down[:, None], np.fft.rfftfreq(grid[2]))
    return along.astype(np.float32)[:, None, None], across.astype(np.float32)


def _keep(result: Array, place: Array) -> None:
    """SciPy may transform in place, but does not promise to."""
    if not np.may_share_memory(result, place):
        place[...] = result
