"""Parallel projection through the Fourier slice theorem."""

import math
from typing import Any

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.operators.base import Operator
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.threads import fft_workers

# The band limit already costs about 1 % against ray lengths, so more digits would buy nothing.
# The transpose is exact at any tolerance: both directions use one kernel.
_TOLERANCE = 1e-3


class FourierProjector(Operator):
    """Line integrals of a slice of square pixels, band-limited to the detector's sampling.

    Forward:    y = crop · irfft · w · N x, where N samples the slice's spectrum on radial lines and
                w is the pixel's own spectrum times the phase that puts the axis in its column.
    Transpose:  x = Re Nᴴ · w̄ · c · rfft · pad y, where c counts each frequency and its mirror image.
    """

    def __init__(self, geometry: Geometry, rays_per_column: int = 1) -> None:
        from scipy.fft import next_fast_len

        self.geometry = geometry
        self.domain_shape = (geometry.size, geometry.size)
        self.range_shape = (len(geometry.angles), geometry.detectors * rays_per_column)
        # Long enough that no periodic copy of the slice's shadow reaches the detector.
        farthest = max(geometry.axis, geometry.detectors - 1 - geometry.axis)
        shadow = math.ceil(geometry.size / math.sqrt(2) + farthest) + 8
        self._period = next_fast_len(max(shadow, geometry.detectors), True)
        self._samples = self._period * rays_per_column
        self._workers = fft_workers(self.columns)
        # Each frequency has a place, a weight, a sort index and two values; the grid is oversampled.
        self.work_values = len(geometry.angles) * (5 * self._period + self._samples) + 6 * self.columns
        self._plans: dict[np.dtype, tuple[Any, Array]] = {}

    def forward(self, x: Array) -> Array:
        from scipy import fft

        plan, weights = self._plan(x.dtype)
        lines = plan.execute(np.ascontiguousarray(x, weights.dtype)).reshape(weights.shape)
        lines *= weights
        views = fft.irfft(lines, self._samples, norm="forward", overwrite_x=True, workers=self._workers)
        return np.ascontiguousarray(views[:, : self.range_shape[1]])

    def transpose(self, y: Array) -> Array:
        from scipy import fft

        plan, weights = self._plan(y.dtype)
        lines = fft.rfft(y, self._samples, workers=self._workers)[:, : weights.shape[1]] * weights.conj()
        lines[:, 1 : (self._samples + 1) // 2] *= 2
        return np.ascontiguousarray(plan.execute_adjoint(lines.reshape(-1)).real)

    def _plan(self, dtype: np.dtype) -> tuple[Any, Array]:
        if dtype not in self._plans:
            import finufft

            geometry = self.geometry
            theta = np.radians(geometry.angles)[:, None]
            omega = 2 * np.pi * np.fft.rfftfreq(self._period)
            down, across = ((direction * omega).astype(dtype) for direction in (-np.sin(theta), np.cos(theta)))
            # finufft counts pixels from size // 2, the geometry from (size − 1) / 2.
            half_pixel = geometry.size // 2 - (geometry.size - 1) / 2
            complex_type = np.result_type(dtype, np.complex64)
            phase = (omega * geometry.axis % (2 * np.pi)).astype(dtype) + half_pixel * (down + across)
            weights = np.empty(phase.shape, complex_type)
            weights.real, weights.imag = np.cos(phase), -np.sin(phase)
            weights *= (
                np.sinc(down / (2 * np.pi)) * np.sinc(across / (2 * np.pi)) * (geometry.pixel_size / self._period)
            )
            plan = finufft.Plan(
                2,
                self.domain_shape,
                eps=_TOLERANCE,
                isign=-1,
                dtype=complex_type,
                nthreads=self._workers,
                upsampfac=1.25,
            )
            plan.setpts(down.ravel(), across.ravel())
            self._plans[dtype] = plan, weights
        return self._plans[dtype]
