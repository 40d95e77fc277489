"""Blur of a (Z, H, W) volume by FFT under any boundary."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.operators.base import Operator
from igkt_gui.operators.boundaries import Margins
from igkt_gui.operators.threads import fft_workers
from igkt_gui.operators.volume.transform import Place, Transform, complex_type, place_of

_CORE = 0.02  # of the peak


@dataclass(frozen=True, eq=False)
class VolumePsf:
    """The stack that one bright point gives. Its sides are odd, and the point stood in the middle."""

    values: Array

    @property
    def shape(self) -> Shape:
        return self.values.shape

    @property
    def reach(self) -> Shape:
        return tuple(side // 2 for side in self.shape)

    @cached_property
    def core(self) -> Shape:
        """How far along each axis it is still bright."""
        bright = np.nonzero(self.values >= _CORE * self.values.max())
        return tuple(int(np.abs(at - middle).max()) for at, middle in zip(bright, self.reach, strict=True))

    def flipped(self) -> "VolumePsf":
        return VolumePsf(self.values[::-1, ::-1, ::-1])

    def transfer(self, grid: Shape, dtype: np.typing.DTypeLike = np.float64) -> Array:
        """Its half spectrum on a periodic grid, with its centre at the origin."""
        from scipy import fft

        kernel = self.values.astype(dtype)
        for axis in (2, 1, 0):  # so that only the lines that hold some of it are transformed
            wrapped = np.zeros((*kernel.shape[:axis], grid[axis], *kernel.shape[axis + 1 :]), kernel.dtype)
            for index, line in enumerate(np.moveaxis(kernel, axis, 0)):
                np.moveaxis(wrapped, axis, 0)[(index - self.reach[axis]) % grid[axis]] += line
            kernel = (
                fft.rfft(wrapped)
                if axis == 2
                else fft.fft(wrapped, axis=axis, overwrite_x=True, workers=fft_workers(wrapped.size))
            )
        return kernel.astype(complex_type(dtype), copy=False)


def grid_for(psf: VolumePsf, shape: Shape, boundary: str) -> Shape:
    """Under the unknown boundary two opposite faces share one margin, which halves what a wide halo costs.

    It is wide enough that no light wraps from face to face, and that each face has the PSF's core to itself.
    """
    from scipy.fft import next_fast_len

    if boundary == "periodic":
        return tuple(shape)
    margins = [
        max(reach, 2 * core) if boundary == "unknown" else 2 * reach
        for reach, core in zip(psf.reach, psf.core, strict=True)
    ]
    return tuple(next_fast_len(length + margin, True) for length, margin in zip(shape, margins, strict=True))


class VolumeBlur(Operator):
    """Forward: y = crop(psf ∗ E x) on a periodic ``grid``, where E extends x by the boundary rule.

    With the unknown boundary E is the identity and x fills the grid; ``frame`` is the part of x that is seen.
    """

    def __init__(self, psf: VolumePsf, shape: Shape, boundary: str) -> None:
        self.psf, self.range_shape, self.boundary = psf, tuple(shape), boundary
        self.grid = grid_for(psf, shape, boundary)
        self.transform = Transform(self.grid)
        self.work_values = 5 * math.prod(self.grid)
        starts = [(side - length) // 2 for side, length in zip(self.grid, shape, strict=True)]
        self.seen: Place = tuple(slice(start, start + length) for start, length in zip(starts, shape, strict=True))
        """Where the data lie in the grid."""
        self.domain_shape = self.grid if self.has_unknown_boundary else self.range_shape
        self.unknowns = place_of(self.grid) if self.has_unknown_boundary else self.seen
        """Where x lies in the grid."""
        self.frame = self.seen if self.has_unknown_boundary else place_of(shape)
        self._margins = [
            Margins(boundary, length, start, side - length - start)
            for side, length, start in zip(self.grid, shape, starts, strict=True)
            if boundary not in ("unknown", "periodic") and side > length
        ]
        self._extended_axes = [axis for axis in range(3) if self._margins and self.grid[axis] > shape[axis]]
        self._transfers: dict[np.dtype, Array] = {}

    @property
    def has_unknown_boundary(self) -> bool:
        return self.boundary == "unknown"

    def forward(self, x: Array) -> Array:
        if self._margins:
            inside, x = x, np.zeros(self.grid, x.dtype)
            x[self.seen] = inside
            for axis, margins in zip(self._extended_axes, self._margins, strict=True):
                margins.fill(np.moveaxis(x, axis, 0))
        return self.transform.filtered(x, place_of(self.grid), self.transfer(x.dtype), self.seen)

    def transpose(self, y: Array) -> Array:
        x = self.transform.filtered(y, self.seen, self.transfer(y.dtype), place_of(self.grid), is_back=True)
        for axis, margins in zip(self._extended_axes, self._margins, strict=True):
            margins.fold(np.moveaxis(x, axis, 0))
        return x[self.seen].copy() if self._margins else x

    def transfer(self, dtype: np.dtype) -> Array:
        """H on the grid, made once."""
        if dtype not in self._transfers:
            self._transfers[dtype] = self.psf.transfer(self.grid, dtype)
        return self._transfers[dtype]

    def continued(self, y: Array) -> Array:
        """The observation on the whole grid, each face fading across the margin into the opposite one."""
        whole = np.empty(self.grid, y.dtype)
        whole[self.seen] = y
        for axis in (2, 1, 0):
            lines, span = np.moveaxis(whole[self.seen[:axis]], axis, 0), self.seen[axis]
            outside = np.r_[span.stop : self.grid[axis], : span.start]
            share = np.sin(np.pi / 2 * (np.arange(outside.size) + 0.5) / max(outside.size, 1)) ** 2
            last, first = lines[span.stop - 1], lines[span.start]
            rise = first - last
            for at, part in zip(outside, share.tolist(), strict=True):
                lines[at] = last + part * rise
        return whole

    def edge_padded(self, y: Array) -> Array:
        """The observation as a point of the domain."""
        return self.continued(y) if self.has_unknown_boundary else y
