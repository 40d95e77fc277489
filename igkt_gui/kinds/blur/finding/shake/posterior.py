"""What is known of the sharp picture under a kernel: its mean, and one random departure from that mean.

The slopes are Gaussian, with a variance that changes from place to place and is learnt along the way. Values are in
units of the noise, and pictures are kept as spectra.
"""

from collections.abc import Callable

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.finding.shake.frame import Frame, slopes, slopes_transposed

_STEPS, _FIRST_STEPS = 6, 15
_NEIGHBOURHOOD = 1.0
_LEAST_SLOPE = 0.008
_TEMPER = 0.87  # at 1 the variances cling to the echoes of a wrong kernel


class Posterior:
    def __init__(self, frame: Frame, noise: float, transfer: Array, usual_slope: float) -> None:
        self._frame, self._least = frame, np.float32((_LEAST_SLOPE / noise) ** 2)
        self._seen, self._data = frame.seen.astype(np.float32), frame.values / np.float32(noise)
        random = np.random.default_rng(0)
        self._data_draw = frame.spectrum(random.standard_normal(frame.shape, np.float32))
        self._slope_draw = random.standard_normal((2, *frame.shape), np.float32)
        self._weights = np.full(frame.shape, (noise / usual_slope) ** 2, np.float32)
        inverse = self._inverse(transfer)
        self.mean = transfer.conj() * frame.spectrum(self._data) * inverse
        self.departure = self._disturbance(transfer) * inverse / 2
        for _ in range(2):
            self._reweigh()
            self._fit_seen(transfer)
            self._solve(transfer, self._disturbance(transfer), self.departure)
        self.update(transfer)

    def update(self, transfer: Array) -> None:
        """The margins are taken from the last mean, which halves the transforms."""
        frame = self._frame
        self._reweigh()
        np.copyto(self._data, frame.plane(transfer * self.mean), where=~frame.seen)
        self._solve(transfer, transfer.conj() * frame.spectrum(self._data), self.mean)
        self._solve(transfer, self._disturbance(transfer), self.departure)

    def pull(self, transfer: Array) -> Array:
        """The gradient of the data's log-likelihood by the transfer function, with the picture integrated out."""
        frame = self._frame
        misfit = frame.spectrum(self._seen * (self._data - frame.plane(transfer * self.mean)))
        spread = frame.spectrum(self._seen * frame.plane(transfer * self.departure))
        return self.mean.conj() * misfit - self.departure.conj() * spread

    def power(self) -> Array:
        """The sharp picture's, for each pixel seen."""
        return (np.abs(self.mean) ** 2 + np.abs(self.departure) ** 2) * (self._seen.mean() / self._seen.size)

    def shift(self, by: Array) -> None:
        height, width = self._frame.shape
        phase = by[0] * np.fft.fftfreq(height)[:, None] + by[1] * np.fft.rfftfreq(width)
        wave = np.exp(-2j * np.pi * phase).astype(np.complex64)
        self.mean *= wave
        self.departure *= wave
        self._slope_draw = np.roll(self._slope_draw, tuple(by), (1, 2))

    def _reweigh(self) -> None:
        from scipy import ndimage

        energy = sum((slopes(self._frame.plane(each)) ** 2).sum(axis=0) for each in (self.mean, self.departure))
        weights = (ndimage.gaussian_filter(energy, _NEIGHBOURHOOD, mode="wrap", truncate=2.5) + self._least) ** -_TEMPER
        self._weights = weights / np.mean(weights * (energy + self._least))

    def _disturbance(self, transfer: Array) -> Array:
        """Solving for this, whose covariance is the precision, draws from the posterior."""
        from_prior = slopes_transposed(self._slope_draw * np.sqrt(self._weights))
        return transfer.conj() * self._data_draw + self._frame.spectrum(from_prior)

    def _prior(self, spectrum: Array) -> Array:
        field = slopes(self._frame.plane(spectrum))
        field *= self._weights
        return self._frame.spectrum(slopes_transposed(field))

    def _inverse(self, transfer: Array) -> Array:
        return (1 / (np.abs(transfer) ** 2 + self._weights.mean() * self._frame.roughness)).astype(np.complex64)

    def _solve(self, transfer: Array, target: Array, spectrum: Array) -> None:
        passed = transfer * transfer.conj()
        _improve(spectrum, lambda each: passed * each + self._prior(each), target, self._inverse(transfer), _STEPS)

    def _fit_seen(self, transfer: Array) -> None:
        frame, back = self._frame, transfer.conj()

        def precision(each: Array) -> Array:
            return back * frame.spectrum(self._seen * frame.plane(transfer * each)) + self._prior(each)

        target = back * frame.spectrum(self._seen * self._data)
        _improve(self.mean, precision, target, self._inverse(transfer), _FIRST_STEPS)


def _improve(spectrum: Array, product: Callable[[Array], Array], target: Array, inverse: Array, steps: int) -> None:
    """Preconditioned conjugate gradients, in place."""
    residual = target - product(spectrum)
    direction = inverse * residual
    energy = _dot(residual, direction)
    for _ in range(steps):
        image = product(direction)
        if not (curvature := _dot(direction, image)) > 0 or not energy > 0:
            return
        spectrum += energy / curvature * direction
        residual -= energy / curvature * image
        eased = inverse * residual
        previous, energy = energy, _dot(residual, eased)
        direction *= energy / previous
        direction += eased


def _dot(one: Array, other: Array) -> float:
    """Of half spectra, in which every column but the first stands for two."""
    return float(2 * np.vdot(one, other).real - np.vdot(one[:, 0], other[:, 0]).real)
