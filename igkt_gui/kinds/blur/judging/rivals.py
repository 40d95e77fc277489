"""Other blurs that a picture may show."""

import math

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.judging.spectrum import Account, Spectrum
from igkt_gui.operators.blur import Psf, transfer_function

_DEEP, _ABOVE_CHANCE = 0.33, 15
_TURNS = np.arange(-85, 91, 5)
_ZOOMS = np.geomspace(1 / 2.8, 2.8, 44)


def _cepstrum(spectrum: Spectrum, account: Account) -> Array:
    ripples = np.zeros(spectrum.taken.shape)
    ripples[spectrum.taken] = account.rest * account.signal
    return np.fft.irfft2(ripples) * spectrum.side**2 / (account.signal.sum() + 1e-30)


def has_stray_dips(spectrum: Spectrum, account: Account) -> bool:
    """Whether evenly spaced dips are left. A shake leaves them, whereas a scene's own repeats leave peaks."""
    cepstrum = _cepstrum(spectrum, account)
    length = np.hypot(*np.meshgrid(*[np.fft.fftfreq(spectrum.side, 1 / spectrum.side)] * 2))
    depth = -cepstrum[(length > 2.5) & (length < spectrum.side / 6)].min()
    return bool(depth > max(_DEEP, _ABOVE_CHANCE * cepstrum[length > spectrum.side / 3.5].std()))


def likeliest_streak(spectrum: Spectrum, smooth: Account) -> str:
    """The zeros of a straight streak ripple the log spectrum, with its length and direction."""
    side, cepstrum = spectrum.side, _cepstrum(spectrum, smooth)
    down, across = np.meshgrid(*[np.fft.fftfreq(side, 1 / side)] * 2, indexing="ij")
    length = np.hypot(down, across)
    row, column = np.unravel_index(
        np.where((length >= 4) & (length < side / 3), cepstrum, np.inf).argmin(), length.shape
    )
    near = np.ix_(np.arange(row - 1, row + 2) % side, np.arange(column - 1, column + 2) % side)
    depth = np.maximum(-cepstrum[near], 0) ** 2 + 1e-300
    y, x = (float(np.sum(depth * each[near]) / depth.sum()) for each in (down, across))
    return f"motion:length={max(math.hypot(y, x), 1):.1f},angle={math.degrees(math.atan2(-y, x)) % 180:.0f}"


def likeliest_disc(spectrum: Spectrum, smooth: Account) -> str:
    """The disc whose dark rings best match what a smooth spectrum leaves."""
    from scipy.special import j1

    rings = np.rint(2 * spectrum.side * spectrum.radius).astype(int)
    ripples, counts = (np.bincount(rings, each * smooth.signal) for each in (smooth.rest, smooth.signal))
    radii = np.geomspace(1.5, spectrum.side / 6, 90)
    phase = np.pi * np.outer(radii, np.arange(ripples.size) + 1e-6) / spectrum.side
    envelope = 1 / (1 + np.pi / 4 * phase**3)
    patterns = np.log((2 * j1(phase) / phase) ** 2 / envelope + 0.15)
    patterns -= (patterns @ counts / (counts.sum() + 1e-300))[:, None]
    match = patterns @ ripples / np.sqrt(patterns**2 @ counts + 1e-300)
    return f"defocus:radius={radii[match.argmax()]:.1f}"


def likeliest_turn_and_zoom(spectrum: Spectrum, smooth: Account, psf: Psf) -> tuple[float, float]:
    """The turn (degrees, anticlockwise) and the factor in size that each best lay the PSF's dips on the data's."""
    from scipy.ndimage import gaussian_filter

    side = 2 * spectrum.side
    half = np.abs(transfer_function(psf, (side, side))) ** 2
    logs = np.log(np.hstack([half, np.roll(half[::-1, -2:0:-1], 1, axis=0)]) + 1e-4)
    dips = logs - gaussian_filter(logs, min(side / 12, 0.4 * side / extent(psf)), mode="wrap", truncate=2.5)
    points = (spectrum.across - 1j * spectrum.down) * side

    def best(factors: Array) -> int:
        at = factors[:, None] * points
        patterns = dips[np.rint(-at.imag).astype(int) % side, np.rint(at.real).astype(int) % side] * smooth.signal
        patterns *= np.maximum(np.abs(at.real), np.abs(at.imag)) <= side / 2
        return int(np.argmax(patterns @ smooth.rest / np.sqrt(np.sum(patterns**2, axis=1) + 1e-30)))

    return float(_TURNS[best(np.exp(-1j * np.radians(_TURNS)))]), float(_ZOOMS[best(_ZOOMS + 0j)])


def extent(psf: Psf) -> float:
    """The length of a streak that spreads its bright part as far."""
    bright = np.maximum(psf.values - 0.02 * psf.values.max(), 0).ravel()
    places = np.indices(psf.shape).reshape(2, -1)
    places = places - (places @ bright / bright.sum())[:, None]
    return max(1.0, math.sqrt(12 * np.linalg.eigvalsh((places * bright) @ places.T / bright.sum())[-1]))


def zoomed(psf: Psf, factor: float) -> Psf:
    """Each value is spread over as many points as it takes to fill the new grid, or gathered into it."""

    def spreading(length: int) -> Array:
        edges = np.arange(math.ceil(length * factor) + 1)[:, None] / factor - np.arange(length)
        return np.diff(edges.clip(0, 1), axis=0)

    row, column = (int((at + 0.5) * factor) for at in psf.centre)
    return Psf(spreading(psf.shape[0]) @ psf.values @ spreading(psf.shape[1]).T, (row, column))
