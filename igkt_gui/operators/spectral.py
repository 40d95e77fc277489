"""A filtered picture, from its spectrum."""

import math

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.operators.base import Operator
from igkt_gui.operators.threads import fft_workers

_BAND_VALUES = 1 << 18  # rows are transformed so many values at a time, which stay in the cache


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
        self.work_values = 4 * math.prod(grid)
        self._workers = fft_workers(math.prod(grid))
        self._gains: dict[tuple[np.dtype, bool], Array] = {}
        self._work: Array = np.empty(0, bool)
        height, band = self.range_shape[-2], max(1, _BAND_VALUES // grid[1])
        self._bands = [slice(top, min(top + band, height)) for top in range(0, height, band)]

    def forward(self, x: Array) -> Array:
        return self.forward_reusing(x, None)

    def transpose(self, y: Array) -> Array:
        return self.transpose_reusing(y, None)

    def forward_reusing(self, x: Array, spare: Array | None) -> Array:
        from scipy import fft

        spectra, gains = self._complex(np.ascontiguousarray(x)), self._scaled(x.dtype, False)
        y = np.empty(self.range_shape, x.dtype) if spare is None else spare.reshape(self.range_shape)
        if self._work.dtype != spectra.dtype:
            self._work = np.empty(spectra.shape[-2:], spectra.dtype)
        rows, columns = self._place
        for channel in np.ndindex(self.range_shape[:-2]):
            work = np.multiply(spectra[channel], gains[channel], out=self._work)
            work = fft.ifft(work, axis=0, norm="forward", overwrite_x=True, workers=self._workers)[rows]
            for band in self._bands:
                y[channel][band] = fft.irfft(work[band], self._grid[1], norm="forward", workers=self._workers)[
                    :, columns
                ]
        return y

    def transpose_reusing(self, y: Array, spare: Array | None) -> Array:
        from scipy import fft

        x = np.empty(self.domain_shape, y.dtype) if spare is None else spare.reshape(self.domain_shape)
        spectra, gains = self._complex(x), self._scaled(y.dtype, True)
        rows, columns = self._place
        padded = np.zeros((self._bands[0].stop, self._grid[1]), y.dtype)
        for channel in np.ndindex(self.range_shape[:-2]):
            own = spectra[channel]
            own[: rows.start] = own[rows.stop :] = 0
            for band in self._bands:
                part = padded[: band.stop - band.start]
                part[:, columns] = y[channel][band]
                own[rows][band] = fft.rfft(part, workers=self._workers)
            np.multiply(fft.fft(own, axis=0, overwrite_x=True, workers=self._workers), gains[channel], out=own)
        return x

    def _complex(self, pairs: Array) -> Array:
        return pairs.view(np.result_type(pairs, np.complex64))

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
