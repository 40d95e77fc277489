"""Whether undoing a blur would fill a picture with echoes."""

import math

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.faults.grain import grain
from igkt_gui.kinds.blur.finding.parts import Part
from igkt_gui.kinds.blur.finding.records import NO_BLUR, Candidate
from igkt_gui.kinds.blur.finding.views import factor_for, shrunk
from igkt_gui.operators.blur import Psf, transfer_function

_MOST, _MOST_IF_SHARP = 5, 2.2  # times the cost under no blur; the right blur costs up to about 3
_PART = 256
_ROUNDS = 10
_LEAST_NOISE = 0.02  # of the picture's contrast, which stands for the error of any kernel
_FAINT = 0.05
_PRICE = 2


def would_echo(picture: Part, candidate: Candidate, looks_sharp: bool) -> bool:
    """A Gaussian has no dips to echo from."""
    if candidate.is_gaussian:
        return False
    factor = min(factor_for(candidate.psf), max(1, picture.shortest // 128))
    psf = shrunk(candidate.psf, factor).trimmed()
    trial = _Trial(picture.best(_PART * factor).reduced(factor), math.ceil(max(psf.shape) / 2))
    return trial.cost(psf) > (_MOST_IF_SHARP if looks_sharp else _MOST) * trial.cost(NO_BLUR.psf)


class _Trial:
    """A scene has few edges, and a wrong blur adds echoes of each. The measure leans to no blur, so it only vetoes."""

    def __init__(self, part: Part, reach: int) -> None:
        from scipy import fft

        grey = part.grey
        picture = (grey - grey.mean()) / (grey.std() or 1)
        self._noise = math.hypot(grain(picture), _LEAST_NOISE)
        self._shape = tuple(fft.next_fast_len(length + 2 * reach + 8, True) for length in grey.shape)
        margins = [(0, whole - length) for whole, length in zip(self._shape, grey.shape, strict=True)]
        self._picture = _bridged(_bridged(picture, self._shape[0]).T, self._shape[1]).T.astype(np.float32, order="C")
        self._seen = np.pad(part.usable | ~part.usable.any(), margins)
        down, across = np.fft.fftfreq(self._shape[0])[:, None], np.fft.rfftfreq(self._shape[1])
        self._roughness = (4 * (np.sin(np.pi * down) ** 2 + np.sin(np.pi * across) ** 2)).astype(np.float32)

    def cost(self, psf: Psf) -> float:
        """The least misfit plus a price for each edge that grows with its logarithm, for each pixel."""
        from scipy import fft

        blur = transfer_function(psf, self._shape, np.float32)
        power, picture = np.abs(blur) ** 2, self._picture.copy()
        price = _PRICE * self._noise**2
        spectrum = blur.conj() * fft.rfft2(picture) / (power + 10 * price * self._roughness)
        for coupling in price * np.geomspace(3, 1 / _FAINT**2, _ROUNDS, dtype=np.float32):
            np.copyto(picture, fft.irfft2(blur * spectrum, self._shape), where=~self._seen)
            down, across = _slopes(fft.irfft2(spectrum, self._shape))
            size = np.sqrt(down**2 + across**2) + 1e-9
            kept = np.maximum(1 - price / (2 * coupling) / (size * (size + _FAINT)), 0)
            down, across = down * kept, across * kept
            edges = np.roll(down, 1, 0) - down + np.roll(across, 1, 1) - across
            spectrum = (blur.conj() * fft.rfft2(picture) + coupling * fft.rfft2(edges)) / (
                power + coupling * self._roughness
            )
        misfit = (fft.irfft2(blur * spectrum, self._shape) - picture) ** 2
        down, across = _slopes(fft.irfft2(spectrum, self._shape))
        return float(np.mean((misfit / price + np.log1p(np.sqrt(down**2 + across**2) / _FAINT))[self._seen]))


def _slopes(plane: Array) -> tuple[Array, Array]:
    return np.roll(plane, -1, 0) - plane, np.roll(plane, -1, 1) - plane


def _bridged(picture: Array, height: int) -> Array:
    share = np.linspace(0, 1, height - len(picture) + 2)[1:-1, None]
    return np.vstack([picture, (1 - share) * picture[-1] + share * picture[0]])
