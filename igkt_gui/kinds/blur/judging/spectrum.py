"""A picture's power spectrum, and how well a blur of some scene, plus noise, accounts for it."""

import math
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.operators.blur import Psf, transfer_function

_MOST_PIXELS = 600_000
_ROUNDS = 15
_OUTLYING = 2.0  # in the power's logarithm; a scene's own periods stand out by more
_FLOOR = 1e-9
# The scene's level, slope, softness and leanings, then the noise's level and colour: least, most, and stiffness.
_TERMS = np.array(
    [(-np.inf, np.inf, 0), (-4, 0.3, 0), (0, np.inf, 0), *[(-3, 3, 0.01)] * 11, (-np.inf, np.inf, 0), (0, 5, 0)]
)


@dataclass(frozen=True, eq=False)
class Account:
    loss: float
    rest: Array
    """The logarithm of the power over the model's, at each sampled frequency."""
    signal: Array
    """The share of the model's power that is not noise."""
    softness: float
    """The σ of the Gaussian blur that the scene itself was allowed."""


class Spectrum:
    """Averaged over tiles of ``side`` pixels, and sampled more thinly at the finest frequencies."""

    def __init__(self, plane: Array, side: int) -> None:
        from scipy import fft

        self.side = side
        most = max(2, math.isqrt(_MOST_PIXELS // side**2))
        tops, lefts = (
            np.linspace(0, length - side, min(most, math.ceil(3 * (length - side) / side) + 1)).astype(int)
            for length in plane.shape
        )
        tiles = np.array([plane[top : top + side, left : left + side] for top in tops for left in lefts], np.float64)
        tiles -= tiles.mean(axis=(1, 2), keepdims=True)
        hann = np.sin(np.pi * (np.arange(side) + 0.5) / side) ** 2
        tiles *= np.outer(hann, hann) / (np.abs(tiles).max() or 1)
        power = np.square(np.abs(fft.rfft2(tiles.astype(np.float32))), dtype=np.float64).mean(axis=0)
        down, across = np.meshgrid(np.fft.fftfreq(side), np.fft.rfftfreq(side), indexing="ij")
        radius = np.hypot(down, across)
        chance = np.minimum(1, (30 / side / np.maximum(radius, 1e-9)) ** 2)
        self.taken = (radius > 2.5 / side) & (np.random.default_rng(0).random(radius.shape) < chance)
        self.down, self.across, self.radius = down[self.taken], across[self.taken], radius[self.taken]
        self._logs = np.log(power[self.taken] / (power.max() or 1) + 1e-14)
        self._by_radius = np.argsort(self.radius)
        angle, fine = np.arctan2(self.down, self.across), 4 * self.radius**2
        is_upright = np.minimum(np.abs(self.down), self.across) < 1.5 / side
        leanings = [is_upright, *(wave(order * angle) for order in range(2, 12, 2) for wave in (np.cos, np.sin))]
        self._scene = np.column_stack([np.ones_like(fine), np.log(self.radius * side / 5), -fine, *leanings])
        self._noise = np.column_stack([np.ones_like(fine), 1 - fine])

    def passed(self, psf: Psf) -> Array:
        """|H|², as the window spreads it."""
        from scipy.ndimage import convolve1d

        power = np.abs(transfer_function(psf, (self.side, self.side))) ** 2
        for axis, mode in enumerate(("wrap", "mirror")):
            power = convolve1d(power, np.array([1, 4, 1]) / 6, axis, mode=mode)
        return power[self.taken]

    def account(self, passed: Array | float) -> Account:
        """The best fit of a power law that may soften, times ``passed``, plus nearly white noise."""
        blur = np.log(passed + _FLOOR)
        starts = [self._start(blur, loud, colour) for loud, colour in ((0.05, 0), (0.15, 0), (0.5, 0), (0.15, 3))]
        best, terms = min(((self._account(start, blur), start) for start in starts), key=lambda each: each[0].loss)
        damping = 1e-3
        low, high, stiffness = _TERMS.T
        for _ in range(_ROUNDS):
            weights = 1 / np.maximum(1, np.abs(best.rest) / _OUTLYING) / best.rest.size
            slopes = np.hstack([self._scene * best.signal[:, None], self._noise * (1 - best.signal[:, None])])
            pull = (weights * best.rest) @ slopes - stiffness * terms
            is_free = ~(((terms <= low) & (pull < 0)) | ((terms >= high) & (pull > 0)))
            curvature = ((slopes.T * weights) @ slopes + np.diag(stiffness + 1e-9)) * np.outer(is_free, is_free)
            curvature += np.diag(damping * np.diag(curvature) + ~is_free)
            tried = np.clip(terms + np.linalg.solve(curvature, pull * is_free), low, high)
            account = self._account(tried, blur)
            if account.loss < best.loss:
                gain, terms, best, damping = 1 - account.loss / best.loss, tried, account, damping / 3
                if gain < 1e-3:
                    break
            else:
                damping = max(10 * damping, 0.03)
        return best

    def _start(self, blur: Array, loud: float, colour: float) -> Array:
        """From the coarsest frequencies, a share ``loud`` of all, which are taken to hold no noise."""
        terms = np.zeros(len(_TERMS))
        terms[-2:] = np.median((self._logs - colour * self._noise[:, 1])[self.radius > 0.3]), colour
        coarse = self._by_radius[: max(8, int(loud * self.radius.size))]
        scene, logs = self._scene[coarse], (self._logs - blur)[coarse]
        terms[:3] = np.clip(np.linalg.lstsq(scene[:, :3], logs)[0], *_TERMS[:3, :2].T)
        terms[0] += np.median(logs - scene @ terms[:-2])
        return terms

    def _account(self, terms: Array, blur: Array) -> Account:
        signal = self._scene @ terms[:-2] + blur
        model = np.logaddexp(signal, self._noise @ terms[-2:])
        rest = self._logs - model
        size = np.abs(rest)
        loss = (
            np.mean(np.where(size < _OUTLYING, size**2, _OUTLYING * (2 * size - _OUTLYING))) + _TERMS[:, 2] @ terms**2
        )
        return Account(float(loss), rest, np.exp(signal - model), math.sqrt(terms[2]) / math.pi)
