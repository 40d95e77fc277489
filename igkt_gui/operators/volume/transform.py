"""The transform of a volume that fills only a part of its grid."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.operators.base import Operator
from igkt_gui.operators.threads import fft_workers

Place = tuple[slice, ...]
Sides = tuple[float, float, float]
_PIECE_VALUES = 1 << 16  # so many stay in the cache from one pass over them to the next


class Transform:
    """Between values at a ``place`` in a periodic grid, which is zero elsewhere, and the grid's half spectrum.

    Planes and rows outside the place are never transformed. Neither direction is scaled, except by ``scale``, which is
    one factor or one for each column of the spectrum.
    """

    def __init__(self, grid: Shape) -> None:
        self.grid = grid
        self.half = (grid[0], grid[1], grid[2] // 2 + 1)
        self._work: Array = np.empty(0, bool)

    def spectrum(
        self,
        values: Array,
        place: Place,
        gain: Array | None = None,
        scale: Array | float = 1.0,
        out: Array | None = None,
    ) -> Array:
        """Times the conjugate of ``gain``."""
        from scipy import fft

        found = np.empty(self.half, complex_type(values.dtype)) if out is None else out
        planes, rows, columns = place
        inside = found[planes]

        def across(part: slice) -> None:
            padded = np.zeros((*values[part].shape[:2], self.grid[2]), values.dtype)
            padded[..., columns] = values[part]
            own = inside[part]
            own[:, : rows.start] = own[:, rows.stop :] = 0
            np.multiply(fft.rfft(padded), scale, out=own[:, rows])
            _keep(fft.fft(own, axis=1, overwrite_x=True), own)

        def along(part: slice) -> None:
            own = np.zeros(found[:, part].shape, found.dtype)
            own[planes] = inside[:, part]
            own = fft.fft(own, axis=0, overwrite_x=True)
            if gain is not None:
                own *= gain[:, part].conj()
            found[:, part] = own

        self._in_pieces(across, len(values), self.half[1])
        self._in_pieces(along, self.half[1], self.half[0])
        return found

    def values(
        self, spectrum: Array, place: Place, gain: Array, scale: Array | float = 1.0, out: Array | None = None
    ) -> Array:
        """Of the spectrum times ``gain``."""
        from scipy import fft

        planes, rows, columns = place
        found = np.empty(shape_of(place), spectrum.real.dtype) if out is None else out
        if self._work.dtype != spectrum.dtype or len(self._work) < len(found):
            self._work = np.empty((len(found), *self.half[1:]), spectrum.dtype)
        work = self._work[: len(found)]

        def along(part: slice) -> None:
            own = np.multiply(spectrum[:, part], gain[:, part], dtype=spectrum.dtype)
            np.multiply(fft.ifft(own, axis=0, norm="forward", overwrite_x=True)[planes], scale, out=work[:, part])

        def across(part: slice) -> None:
            own = fft.ifft(work[part], axis=1, norm="forward", overwrite_x=True)[:, rows]
            found[part] = fft.irfft(own, self.grid[2], norm="forward")[..., columns]

        self._in_pieces(along, self.half[1], self.half[0])
        self._in_pieces(across, len(found), self.half[1])
        return found

    def filtered(self, values: Array, source: Place, gain: Array, target: Place, is_back: bool = False) -> Array:
        """``is_back`` takes the conjugate of the gain."""
        spectrum = self.spectrum(values, source, gain if is_back else None, 1 / math.prod(self.grid))
        return self.values(spectrum, target, np.ones((1, self.half[1], 1), np.float32) if is_back else gain)

    def _in_pieces(self, work: Callable[[slice], None], length: int, lines: int) -> None:
        step = max(1, _PIECE_VALUES // (lines * self.half[2]))
        pieces = [slice(start, start + step) for start in range(0, length, step)]
        if (workers := fft_workers(math.prod(self.grid))) == 1:
            list(map(work, pieces))
            return
        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(work, pieces))


class VolumeSynthesis(Operator):
    """Forward: y = crop · F⁻¹ · gain · z, as ``Synthesis`` is for pictures, and with z scaled in the same way."""

    def __init__(self, transform: Transform, gain: Array, place: Place) -> None:
        self._transform, self._gain, self._place = transform, gain, place
        self.domain_shape = (*transform.half[:2], 2 * transform.half[2])
        self.range_shape = shape_of(place)
        self.work_values = 4 * math.prod(transform.grid)

    def forward(self, x: Array) -> Array:
        return self.forward_reusing(x, None)

    def transpose(self, y: Array) -> Array:
        return self.transpose_reusing(y, None)

    def forward_reusing(self, x: Array, spare: Array | None) -> Array:
        spectrum = np.ascontiguousarray(x).view(complex_type(x.dtype))
        out = None if spare is None else spare.reshape(self.range_shape)
        return self._transform.values(spectrum, self._place, self._gain, self._scale(x.dtype, -0.5), out)

    def transpose_reusing(self, y: Array, spare: Array | None) -> Array:
        out = None if spare is None else spare.reshape(self.domain_shape).view(complex_type(y.dtype))
        return self._transform.spectrum(y, self._place, self._gain, self._scale(y.dtype, 0.5), out).view(y.dtype)

    def _scale(self, dtype: np.dtype, power: float) -> Array:
        grid = self._transform.grid
        scale = np.full(self._transform.half[2], math.prod(grid) ** -0.5, dtype)
        scale[1 : (grid[2] + 1) // 2] *= 2**power
        return scale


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
