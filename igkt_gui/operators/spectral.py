"""A filtered picture, from its spectrum."""

import math

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.operators.base import Operator
from igkt_gui.operators.threads import fft_workers


class Synthesis(Operator):
    """Forward: y = crop · F⁻¹ · gain · z. Transpose: z = conj(gain) · F · pad y, with F the unitary transform.

    z is the half spectrum of a real picture on ``grid``, as pairs of real numbers, scaled to have the picture's
    norm. A basis that is kept in this form needs one transform for each product, where pictures need two.
    """

    def __init__(self, gain: Array, grid: Shape, place: tuple[slice, slice], channels: Shape = ()) -> None:
        """``gain`` is a half spectrum, or one for each channel."""
        self._gain, self._grid, self._place = gain, grid, place
        self.domain_shape = (*channels, grid[0], 2 * gain.shape[-1])
        self.range_shape = (*channels, *(span.stop - span.start for span in place))
        self.work_values = 6 * math.prod(grid)
        self._workers = fft_workers(math.prod(grid))
        self._gains: dict[tuple[np.dtype, bool], Array] = {}
        self._buffers: dict[tuple[np.dtype, Shape], Array] = {}

    def forward(self, x: Array) -> Array:
        from scipy import fft

        spectra, gains = self._complex(np.ascontiguousarray(x)), self._scaled(x.dtype, False)
        y = np.empty(self.range_shape, x.dtype)
        rows, columns = self._place
        for channel in np.ndindex(self.range_shape[:-2]):
            work = np.multiply(spectra[channel], gains[channel], out=self._buffer(spectra.dtype, spectra.shape[-2:]))
            work = fft.ifft(work, axis=0, norm="forward", overwrite_x=True, workers=self._workers)
            y[channel] = fft.irfft(work[rows], self._grid[1], norm="forward", workers=self._workers)[:, columns]
        return y

    def transpose(self, y: Array) -> Array:
        from scipy import fft

        x = np.empty(self.domain_shape, y.dtype)
        spectra, gains = self._complex(x), self._scaled(y.dtype, True)
        padded = self._buffer(y.dtype, self._grid)
        for channel in np.ndindex(self.range_shape[:-2]):
            padded[self._place] = y[channel]
            np.multiply(fft.rfft2(padded, workers=self._workers), gains[channel], out=spectra[channel])
        return x

    def _complex(self, pairs: Array) -> Array:
        return pairs.view(np.result_type(pairs, np.complex64))

    def _buffer(self, dtype: np.dtype, shape: Shape) -> Array:
        """Fresh memory costs about as much as a transform."""
        if (dtype, shape) not in self._buffers:
            self._buffers[dtype, shape] = np.zeros(shape, dtype)
        return self._buffers[dtype, shape]

    def _scaled(self, dtype: np.dtype, is_back: bool) -> Array:
        """A column that stands for its mirror image too carries √2."""
        if (dtype, is_back) not in self._gains:
            scale = np.full(self._gain.shape[-1], math.prod(self._grid) ** -0.5, dtype)
            scale[1 : (self._grid[1] + 1) // 2] *= 2 ** (0.5 if is_back else -0.5)
            gain = self._gain * scale
            if is_back:
                np.conjugate(gain, out=gain)
            gain = gain.astype(np.result_type(dtype, np.complex64) if np.iscomplexobj(gain) else dtype, copy=False)
            self._gains[dtype, is_back] = np.broadcast_to(gain, (*self.domain_shape[:-1], gain.shape[-1]))
        return self._gains[dtype, is_back]


def radii(grid: Shape) -> Array:
    """Each frequency's size in cycles a pixel, for a half spectrum."""
    down, across = np.fft.fftfreq(grid[0]).astype(np.float32), np.fft.rfftfreq(grid[1]).astype(np.float32)
    return np.sqrt(down[:, None] ** 2 + across**2)
