"""Whether some other blur accounts for a picture better than its PSF does."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.judging.edges import Edges
from igkt_gui.kinds.blur.judging.plain_cases import is_blurred_drawing, is_mostly_too_fine
from igkt_gui.kinds.blur.judging.rivals import (
    extent,
    has_stray_dips,
    likeliest_disc,
    likeliest_streak,
    likeliest_turn_and_zoom,
    zoomed,
)
from igkt_gui.kinds.blur.judging.spectrum import Account, Spectrum
from igkt_gui.kinds.blur.psf import reshaped
from igkt_gui.operators.blur import Psf
from igkt_gui.operators.psf_models import model_psf

_SMALLEST_SIDE = 48
_BETTER, _BETTER_THAN_DEFAULT, _FAR_BETTER = 0.08, 0.05, 1.0  # by which the PSF's loss exceeds a rival's
_SURELY_FLIPPED = 0.05
_LEAST_TURN = 10  # degrees
_CONFIRMED = 0.01
_SOFTER_THAN_DEFAULT = 2.0  # σ, in pixels
_SMALL_DISCS = (1.7, 2.1, 2.6)  # their first dark ring passes for softness
_SAME, _ALIKE = 0.05, 0.25


@dataclass(frozen=True)
class Cause:
    name: Literal["flipped", "model", "turn", "zoom", "narrower", "wider", "dips", "unknown"]
    is_grave: bool = False
    model: str = ""
    amount: float = 0.0
    """Degrees to turn the PSF by, the factor on its size, or the σ of the blur that it leaves."""


@dataclass(frozen=True)
class Evidence:
    against: Cause | None = None
    is_confirmed: bool = False
    """Whether the picture shows the PSF's own dips, or is a drawing under it."""


def examine(plane: Array, psf: Psf, noise: float, is_default: bool, is_interpolated: bool) -> Evidence:
    """``noise`` is one pixel's deviation. An interpolated picture's spectrum is smooth in ways of its own."""
    evidence = _from_spectrum(plane, psf, noise, is_default, is_interpolated)
    if evidence.against:
        return Evidence(None, True) if is_blurred_drawing(plane, psf, noise) else evidence
    if not (evidence.is_confirmed or is_interpolated) and is_mostly_too_fine(plane, psf, noise):
        return Evidence(Cause("narrower", True))
    return evidence


def _from_spectrum(plane: Array, psf: Psf, noise: float, is_default: bool, is_interpolated: bool) -> Evidence:
    reach = extent(psf)
    is_wide = reach > 32 or (is_default and min(plane.shape) >= 512)
    side = min(256 if is_wide else 128, *plane.shape) // 2 * 2
    if side < max(_SMALLEST_SIDE, 1.5 * reach) or not np.ptp(plane):
        return Evidence()
    spectrum, edges = Spectrum(plane, side), Edges(plane, psf, reach, noise)
    passed = spectrum.passed(psf)
    own, smooth = spectrum.account(passed), spectrum.account(1.0)
    needed = 1 + (_BETTER_THAN_DEFAULT if is_default else _BETTER)
    found = likeliest_streak(spectrum, smooth), likeliest_disc(spectrum, smooth)
    loss, rival = _best_rival(spectrum, smooth, psf, found)
    if needed * loss < own.loss and (1 + _BETTER_THAN_DEFAULT / 2) * loss < smooth.loss:
        return Evidence(replace(rival, is_grave=own.loss > (1 + _FAR_BETTER) * loss))
    is_confirmed = (
        (1 + _BETTER) * own.loss < smooth.loss
        or edges.gain_from_phase() > _CONFIRMED
        or any(_difference(spectrum.passed(model_psf(text)), passed, smooth) < _SAME for text in found)
    )
    if needed * smooth.loss < own.loss and not (is_interpolated or is_confirmed):
        return Evidence(_narrower(spectrum, psf, own, smooth))
    if (gain := edges.gain_from_flipping()) > edges.chance:
        return Evidence(Cause("flipped", gain > _SURELY_FLIPPED))
    if not is_confirmed and has_stray_dips(spectrum, own):
        return Evidence(Cause("dips"))
    if is_default and own.softness > _SOFTER_THAN_DEFAULT:
        return Evidence(Cause("wider", amount=own.softness))
    return Evidence(None, is_confirmed)


def _best_rival(spectrum: Spectrum, smooth: Account, psf: Psf, found: tuple[str, ...]) -> tuple[float, Cause]:
    """Among those with dips of their own, which differ enough from the PSF to change the result."""
    turn, zoom = likeliest_turn_and_zoom(spectrum, smooth, psf)
    models = [*found, *(f"defocus:radius={radius}" for radius in _SMALL_DISCS)]
    rivals = [
        *[(Cause("turn", amount=turn), reshaped(psf, turn, None))] * (abs(turn) >= _LEAST_TURN),
        (Cause("zoom", amount=zoom), zoomed(psf, zoom)),
        *((Cause("model", model=text), model_psf(text)) for text in models),
    ]
    passed, losses = spectrum.passed(psf), [(np.inf, Cause("unknown"))]
    for cause, rival in rivals:
        other = spectrum.passed(rival)
        if _difference(other, passed, smooth) > _ALIKE:
            losses.append((spectrum.account(other).loss, cause))
    return min(losses, key=lambda each: each[0])


def _difference(passed: Array, other: Array, smooth: Account) -> float:
    """Between the logarithms of two transfer functions, where there is signal."""
    return float(np.average(np.abs(np.log((other + 1e-4) / (passed + 1e-4))) / 2, weights=smooth.signal + 1e-9))


def _narrower(spectrum: Spectrum, psf: Psf, own: Account, smooth: Account) -> Cause:
    """The widest smaller copy of the PSF that the picture allows, if its detail is too fine for the PSF itself."""
    is_grave = own.loss > (1 + _FAR_BETTER) * smooth.loss
    for zoom in (0.8, 0.63, 0.5, 0.4) if own.softness < 0.1 else ():
        if spectrum.account(spectrum.passed(zoomed(psf, zoom))).loss < 1.03 * smooth.loss:
            return Cause("narrower", is_grave, amount=zoom)
    return Cause("unknown", is_grave)
