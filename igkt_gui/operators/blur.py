"""Blur by FFT under any boundary."""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.operators.base import Operator
from igkt_gui.operators.boundaries import Margins
from igkt_gui.operators.spectral import Synthesis
from igkt_gui.operators.threads import fft_workers


@dataclass(frozen=True, eq=False)
class Psf:
    """The picture of one bright point, which stood at ``centre`` (row, column): (h, w), or one for each channel."""

    values: Array
    centre: tuple[int, int]

    @property
    def shape(self) -> Shape:
        return self.values.shape[-2:]

    def of_channel(self, channel: tuple[int, ...]) -> "Psf":
        return Psf(self.values[channel], self.centre) if self.values.ndim == 3 else self

    def trimmed(self) -> "Psf":
        """Without its border of zeros. The centre stays inside, so that no margin is negative."""
        lit = np.asarray((self.values != 0).reshape(-1, *self.shape).any(axis=0))
        lit[self.centre] = True
        rows, columns = np.flatnonzero(lit.any(axis=1)), np.flatnonzero(lit.any(axis=0))
        top, left = int(rows[0]), int(columns[0])
        values = self.values[..., top : rows[-1] + 1, left : columns[-1] + 1]
        return Psf(values, (self.centre[0] - top, self.centre[1] - left))

    def flipped(self) -> "Psf":
        height, width = self.shape
        return Psf(self.values[..., ::-1, ::-1], (height - 1 - self.centre[0], width - 1 - self.centre[1]))


class Blur(Operator):
    """Convolution of each channel of a (H, W) or (C, H, W) picture.

    Forward:    y[m] = Σₖ psf[k] (E x)[m + centre − k], where E extends x by the boundary rule.
    Transpose:  correlate with the PSF, then Eᵀ adds each margin back onto the pixels it came from.

    With the unknown boundary E is the identity and x is larger than y; ``frame`` is the part seen.
    """

    def __init__(self, psf: Psf, shape: Shape, boundary: str) -> None:
        from scipy.fft import next_fast_len

        self.psf = psf.trimmed()
        *channels, height, width = shape
        below, right = self.psf.centre
        above, left = self.psf.shape[0] - 1 - below, self.psf.shape[1] - 1 - right
        self._extent = (above + height + below, left + width + right)
        self.grid = (next_fast_len(self._extent[0], True), next_fast_len(self._extent[1], True))
        self._seen = np.s_[above : above + height, left : left + width]
        self._spectra: dict[tuple[object, ...], Array] = {}
        self._buffer = np.empty(0, bool)
        self.work_values = 5 * self.grid[0] * self.grid[1]
        self.range_shape = tuple(shape)
        self._margins: tuple[Margins, Margins] | None
        self._unknowns: tuple[slice, slice]
        if boundary == "unknown":
            self.domain_shape = (*channels, *self._extent)
            self.frame = (..., *self._seen)
            self._padding = [(above, below), (left, right)]
            self._unknowns = np.s_[0 : self._extent[0], 0 : self._extent[1]]
            self._margins = None
        else:
            self.domain_shape = tuple(shape)
            self.frame = (..., slice(None), slice(None))
            self._padding = [(0, 0), (0, 0)]
            self._unknowns = self._seen
            self._margins = (Margins(boundary, height, above, below), Margins(boundary, width, left, right))

    def forward(self, x: Array) -> Array:
        y = np.empty(self.range_shape, x.dtype)
        for channel in np.ndindex(self.range_shape[:-2]):
            padded = self._padded(x[channel], self._unknowns)
            if self._margins:
                self._margins[0].fill(padded)
                self._margins[1].fill(padded.T)
            y[channel] = self._filter(padded, channel, conjugate=False)[self._seen]
        return y

    def transpose(self, y: Array) -> Array:
        x = np.empty(self.domain_shape, y.dtype)
        for channel in np.ndindex(self.range_shape[:-2]):
            padded = self._filter(self._padded(y[channel], self._seen), channel, conjugate=True)
            if self._margins:
                self._margins[1].fold(padded.T)
                self._margins[0].fold(padded)
            x[channel] = padded[self._unknowns]
        return x

    @property
    def has_unknown_boundary(self) -> bool:
        return self._margins is None

    def of_spectrum(self, blurred_gain: Array, gain: Array) -> tuple[Operator, Operator]:
        """T M and M under the unknown boundary, where M is a filter of a spectrum on the grid and H M is one too."""
        channels = self.range_shape[:-2]
        return Synthesis(blurred_gain, self.grid, self._seen, channels), Synthesis(
            gain, self.grid, self._unknowns, channels
        )

    def transfer(self, channel: tuple[int, ...], dtype: np.dtype, conjugate: bool = False) -> Array:
        """H on the grid, made once."""
        key = (dtype, self.psf.values.ndim == 3 and channel, conjugate)
        if key not in self._spectra:
            self._spectra[key] = (
                self.transfer(channel, dtype).conj()
                if conjugate
                else transfer_function(self.psf.of_channel(channel), self.grid, dtype)
            )
        return self._spectra[key]

    def edge_padded(self, y: Array) -> Array:
        """The observation as a point of the domain."""
        return np.pad(y, [(0, 0)] * (y.ndim - 2) + self._padding, mode="edge")

    def _padded(self, plane: Array, place: tuple[slice, slice]) -> Array:
        """In one buffer for all calls, since fresh memory costs about as much as a transform."""
        if self._buffer.dtype != plane.dtype:
            self._buffer = np.empty(self.grid, plane.dtype)
        padded, (rows, columns) = self._buffer, place
        padded[place] = plane
        padded[: rows.start] = padded[rows.stop :] = padded[rows, : columns.start] = padded[rows, columns.stop :] = 0
        return padded

    def _filter(self, padded: Array, channel: tuple[int, ...], conjugate: bool) -> Array:
        from scipy import fft

        workers = fft_workers(padded.size)
        transformed = fft.rfft2(padded, workers=workers)
        transformed *= self.transfer(channel, padded.dtype, conjugate)
        # One axis at a time, because irfft2 would copy its input first.
        transformed = fft.ifft(transformed, axis=0, overwrite_x=True, workers=workers)
        return fft.irfft(transformed, self.grid[1], overwrite_x=True, workers=workers)


def transfer_function(psf: Psf, shape: Shape, dtype: np.typing.DTypeLike = np.float64) -> Array:
    """The half spectrum of the PSF on a periodic grid, with its centre at the origin."""
    from scipy import fft

    rows = (np.arange(psf.values.shape[0]) - psf.centre[0]) % shape[0]
    columns = (np.arange(psf.values.shape[1]) - psf.centre[1]) % shape[1]
    # Only the rows that hold the PSF need a transform of their own.
    lit, rows = np.unique(rows, return_inverse=True)
    kernel = np.zeros((lit.size, shape[1]), dtype)
    np.add.at(kernel, np.ix_(rows, columns), psf.values)
    across = fft.rfft(kernel)
    spectrum = np.zeros((shape[0], across.shape[1]), across.dtype)
    spectrum[lit] = across
    return fft.fft(spectrum, axis=0, overwrite_x=True, workers=fft_workers(shape[0] * shape[1]))
