"""A circulant stand-in for TᵀT, measured with impulses, as a preconditioner."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from igkt_gui.arrays import Array, Shape, norm
from igkt_gui.operators.threads import fft_workers
from igkt_gui.solvers.refine.differences import laplacian_symbol
from igkt_gui.solvers.refine.scaled import ScaledProblem

# Several places, as shares of the sides, because a mask or a noise map may hide any one of them.
_IMPULSES = ((0.5, 0.5, 0.5), (0.36, 0.6, 0.4), (0.62, 0.39, 0.61))
_REACH = 0.36  # of the taper, which must end inside the picture
_FIRMNESS = 0.7  # of the symbol's root mean square


def _window(spans: Iterable[slice]) -> tuple[Any, ...]:
    return (..., *spans)


class Circulant:
    def __init__(self, problem: ScaledProblem) -> None:
        from scipy import fft

        self._sides = problem.grid.sides(problem.shape)
        self._padded = tuple(fft.next_fast_len(side, True) for side in self._sides)
        self._axes = problem.grid.axes(problem.shape)
        self._workers = fft_workers(math.prod(problem.shape))
        kernel = sum(self._response(problem, place) for place in _IMPULSES) / len(_IMPULSES)
        self.symbol = np.abs(fft.rfftn(kernel, axes=self._axes, workers=self._workers).real)
        # The mean should be T's squared column length, one. Make up for what the impulses missed.
        mean = float(self.symbol.mean())
        self.symbol += max(0.0, 0.5 - mean)
        self.laplacian = laplacian_symbol(self._padded, problem.dtype, problem.grid)
        size = norm(self.symbol) / math.sqrt(self.symbol.size)
        self.firmness = max(_FIRMNESS * size, 1.0) if problem.grid.is_volume else 1.0
        """A factor on ρ for x ≥ 0. A volume's TᵀT can lie in so few frequencies that the usual ρ cannot hold them."""

    def apply(self, spectrum: Array, x: Array) -> Array:
        from scipy import fft

        transformed = fft.rfftn(x, self._padded, self._axes, workers=self._workers)
        transformed *= spectrum
        filtered = fft.irfftn(transformed, self._padded, self._axes, overwrite_x=True, workers=self._workers)
        return np.ascontiguousarray(filtered[_window(map(slice, self._sides))])

    def resampled(self, sides: Shape) -> Array:
        """The channels' mean symbol, on a periodic grid that is no smaller than the domain."""
        from scipy import fft

        symbol = self.symbol.reshape(-1, *self.laplacian.shape).mean(axis=0)
        kernel, wider = fft.irfftn(symbol, self._padded, workers=self._workers), np.zeros(sides, symbol.dtype)
        offsets = np.ix_(*(np.arange(side) - side // 2 for side in self._sides))
        wider[offsets] = kernel[offsets]
        return np.abs(fft.rfftn(wider, workers=self._workers).real)

    def _response(self, problem: ScaledProblem, place: tuple[float, ...]) -> Array:
        """TᵀT of an impulse, moved to the origin and tapered, or its spectrum would leak into a missing wedge."""
        # A volume's domain may reach far beyond what the data see.
        spans = problem.spans if problem.grid.is_volume else [slice(0, side) for side in self._sides]
        at = [span.start + int(share * (span.stop - span.start)) for share, span in zip(place, spans, strict=False)]
        impulse = np.zeros(problem.shape, problem.dtype)
        impulse[_window(slice(centre, centre + 1) for centre in at)] = 1
        response = problem.transpose(problem.forward(impulse))
        for axis, centre, side in zip(self._axes, at, self._sides, strict=True):
            taper = np.cos(np.pi / 2 * ((np.arange(side) - centre) / (_REACH * side)).clip(-1, 1)) ** 2
            response *= taper.reshape(-1, *[1] * (-1 - axis)).astype(problem.dtype)
        kernel = np.zeros((*problem.shape[: -len(at)], *self._padded), problem.dtype)
        kernel[_window(map(slice, self._sides))] = response
        return np.roll(kernel, [-centre for centre in at], self._axes)
