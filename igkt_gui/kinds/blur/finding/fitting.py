"""Streaks, discs and Gaussians, fitted to a picture's power spectrum."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.judging.rivals import likeliest_disc, likeliest_streak
from igkt_gui.kinds.blur.judging.spectrum import Spectrum
from igkt_gui.operators.blur import Psf
from igkt_gui.operators.psf_models import parse_model

Shape = Callable[[Array], tuple[Array, Array]]
"""From a blur's sizes to its |H|², with the dips and with them filled in."""

_ROUNDS = 20
_OUTLYING = 1.0  # in the power's logarithm
_GRID_POINTS = 900
_USUAL_SLOPE = -2.5
# The scene's level, slope, softness and leanings, the noise's level and colour, and the depth of the dips: least,
# most, usual and stiffness.
_TERMS = np.array(
    [
        (-np.inf, np.inf, 0, 0),
        (-4, 0.3, _USUAL_SLOPE, 0.002),
        (0, np.inf, 0, 0),
        *[(-3, 3, 0, 0.01)] * 11,
        (-np.inf, np.inf, 0, 0),
        (0, 8, 0, 0),
        (0.3, 0.999, 1, 0.005),
    ]
)


@dataclass(frozen=True, eq=False)
class Fit:
    loss: float
    sizes: Array
    """A streak's reach down and across, or a disc's radius."""
    softness: float
    """The σ of the Gaussian blur that is left to the scene."""
    depth: float
    """How much of the blur's dips the spectrum shows, to 1."""


class Fitter(Spectrum):
    """Fits a blur together with the scene and the noise, since its size trades off against both."""

    def __init__(self, plane: Array, side: int) -> None:
        super().__init__(plane, side)
        self.plain = self.account(1.0)
        self.smooth = self._fitted(lambda _: (np.ones(1), np.ones(1)), np.zeros(0))

    def streak(self, drawn: Array | None = None) -> Fit:
        """Near ``drawn``, a reach down and across, where that is given."""
        if drawn is None:
            guess = parse_model(likeliest_streak(self, self.plain))[1]
            turn = math.radians(guess["angle"])
            starts = [guess["length"] * np.array([-math.sin(turn), math.cos(turn)])]
            lengths, turns = np.geomspace(3, self.side / 4, 14), np.radians(np.arange(0, 180, 6))
        else:
            starts = [drawn]
            lengths = np.hypot(*drawn) * np.geomspace(0.75, 1.33, 13)
            turns = math.atan2(-drawn[0], drawn[1]) + np.radians(np.arange(-9, 10, 3))
        grid = np.stack([-np.outer(lengths, np.sin(turns)).ravel(), np.outer(lengths, np.cos(turns)).ravel()], axis=1)
        starts.append(grid[self._rough_losses(self._streak, grid).argmin()])
        return min((self._fitted(self._streak, start) for start in starts), key=lambda fit: fit.loss)

    def disc(self) -> Fit:
        radii = np.geomspace(1.2, self.side / 6, 50)[:, None]
        starts = [
            np.array([parse_model(likeliest_disc(self, self.plain))[1]["radius"]]),
            radii[self._rough_losses(self._disc, radii).argmin()],
        ]
        return min((self._fitted(self._disc, start) for start in starts), key=lambda fit: fit.loss)

    def kernel(self, psf: Psf) -> Fit:
        """Of a kernel that is given. Its finest detail is the least sure, so its dips may be filled in too."""
        from scipy.ndimage import gaussian_filter

        side = self.side
        places = np.ix_(*(np.arange(length) % side for length in psf.shape))
        wrapped = np.zeros((side, side))
        np.add.at(wrapped, places, psf.values)
        power = np.abs(np.fft.fft2(wrapped)) ** 2
        dipped, filled = (
            gaussian_filter(power, sigma, mode="wrap")[:, : side // 2 + 1][self.taken] for sigma in (0.6, side / 24)
        )
        return self._fitted(lambda _: (dipped, filled), np.zeros(0))

    def left(self, fit: Fit) -> float:
        """The share of the smooth spectrum's misfit that a blur leaves unexplained."""
        return fit.loss / (self.smooth.loss + 1e-12)

    def _streak(self, reach: Array, at: slice = np.s_[:]) -> tuple[Array, Array]:
        phase = np.pi * (reach[..., :1] * self.down[at] + reach[..., 1:] * self.across[at]).astype(np.float32) + 1e-6
        return self._windowed((np.sin(phase) / phase) ** 2, 1 / (1 + 2 * phase**2), np.linalg.norm(reach, axis=-1))

    def _disc(self, radius: Array, at: slice = np.s_[:]) -> tuple[Array, Array]:
        from scipy.special import j1

        phase = 2 * np.pi * np.abs(radius) * self.radius[at] + 1e-6
        return self._windowed((2 * j1(phase) / phase) ** 2, 1 / (1 + np.pi / 4 * phase**3), 2 * radius[..., 0])

    def _windowed(self, dipped: Array, filled: Array, width: Array) -> tuple[Array, Array]:
        """The tiles' window fills in the dips of a wide blur."""
        kept = (2 + np.cos(2 * np.pi * np.minimum(np.abs(width[..., None]) / self.side, 0.5))) / 3
        return filled + kept.astype(np.float32) * (dipped - filled), filled

    def _rough_losses(self, shape: Callable[[Array, slice], tuple[Array, Array]], grid: Array) -> Array:
        """For many sizes at once, on fewer frequencies, with only the scene's level and slope free."""
        at = np.s_[:: max(1, self.radius.size // _GRID_POINTS)]
        logs, along = self._logs[at].astype(np.float32), self._scene[at, :2].astype(np.float32)
        dipped, filled = shape(grid, at)
        passed = (dipped + 1e-3 * filled).astype(np.float32)
        model = (self._logs - self.plain.rest)[at]
        noise = (np.exp(model) * (1 - self.plain.signal[at]) + 1e-14).astype(np.float32)
        coarse = np.argsort(self.radius[at])[:30]
        level = np.mean((logs - _USUAL_SLOPE * along[:, 1])[coarse] - np.log(passed[:, coarse]), axis=1)
        terms = np.column_stack([level, np.full(len(grid), _USUAL_SLOPE)]).astype(np.float32)
        products = (along[:, :, None] * along[:, None]).reshape(-1, 4)
        for _ in range(4):
            signal = np.exp(terms @ along.T) * passed
            share, rest = signal / (signal + noise), logs - np.log(signal + noise)
            curvature = (share**2 @ products).reshape(-1, 2, 2) + np.eye(2, dtype=np.float32)
            terms += np.linalg.solve(curvature, ((share * rest) @ along)[..., None])[..., 0].clip(-2, 2)
        return np.asarray(np.mean(rest**2, axis=1))

    def _fitted(self, shape: Shape, sizes: Array) -> Fit:
        """Levenberg-Marquardt within bounds."""
        count = len(_TERMS)
        low, high, usual, stiffness = np.vstack([_TERMS, *[(-np.inf, np.inf, 0, 0)] * len(sizes)]).T

        def blur(terms: Array) -> Array:
            dipped, filled = shape(terms[count:])
            return np.asarray(np.log(filled + terms[count - 1] * (dipped - filled) + 1e-9))

        def judged(terms: Array) -> tuple[float, Array, Array, Array]:
            signal = self._scene @ terms[: count - 3] + blur(terms)
            model = np.logaddexp(signal, self._noise @ terms[count - 3 : count - 1])
            size = np.abs(self._logs - model)
            loss = np.mean(np.where(size < _OUTLYING, size**2, _OUTLYING * (2 * size - _OUTLYING)))
            return float(loss + stiffness @ (terms - usual) ** 2), terms, self._logs - model, np.exp(signal - model)

        tail = np.concatenate([[0.9], sizes])
        first = np.broadcast_to(blur(np.concatenate([np.zeros(count - 1), tail])), self.radius.shape)
        starts = (self._start(first, loud, colour) for loud, colour in ((0.05, 0), (0.15, 0), (0.5, 0), (0.15, 3)))
        loss, terms, rest, share = min((judged(np.concatenate([each, tail])) for each in starts), key=lambda x: x[0])
        damping = 1e-3
        for _ in range(_ROUNDS):
            here = blur(terms)
            own = [(here - blur(terms - 1e-3 * step)) / 1e-3 * share for step in np.eye(len(terms))[count - 1 :]]
            slopes = np.vstack([self._scene.T * share, self._noise.T * (1 - share), *own])
            weighted = slopes / (np.maximum(1, np.abs(rest) / _OUTLYING) * rest.size)
            pull = weighted @ rest - stiffness * (terms - usual)
            is_free = ~(((terms <= low) & (pull < 0)) | ((terms >= high) & (pull > 0)))
            curvature = (weighted @ slopes.T + np.diag(stiffness + 1e-9)) * np.outer(is_free, is_free)
            curvature += np.diag(damping * np.diag(curvature) + ~is_free)
            tried = judged(np.clip(terms + np.linalg.solve(curvature, pull * is_free), low, high))
            if tried[0] < loss:
                gain, damping = 1 - tried[0] / loss, damping / 3
                loss, terms, rest, share = tried
                if gain < 5e-4:
                    break
            else:
                damping = max(10 * damping, 0.03)
        return Fit(loss, terms[count:], math.sqrt(terms[2]) / math.pi, float(terms[count - 1]))
