"""Each kind of blur as a candidate, with how well the picture bears it out."""

import math
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.finding.records import Candidate
from igkt_gui.kinds.blur.finding.views import Sighting
from igkt_gui.kinds.blur.judging.rivals import extent
from igkt_gui.operators.blur import Psf
from igkt_gui.operators.psf_models import MODELS, model_psf, model_text

SOFT = 0.9
"""The σ, in pixels, from which a picture is soft. A sharp one has up to about 0.7 of its own."""
ROUGH = 0.115
"""The error of a blur whose dips the picture barely shows."""
_OWN_SOFTNESS = 0.45
_FREEDOM = 0.03  # what a free kernel explains by having been fitted to this picture
_SOFTNESS_LEFT = 0.93  # a Gaussian has no dips, so this is only what a rival must beat


@dataclass(frozen=True, eq=False)
class Option:
    candidate: Candidate
    left: float
    """As in a ``Sighting``; the least is best."""
    is_shown: bool
    """Whether there is enough evidence to use it unasked."""
    is_clear: bool = False
    """Whether there is so much that no free kernel could do better."""


def streak_option(seen: Sighting) -> Option:
    down, across = seen.sizes
    angle = round(math.degrees(math.atan2(-down, across)), 1) % 180
    candidate = _modelled("Straight motion", "motion", _error(seen), length=math.hypot(down, across), angle=angle)
    return Option(candidate, seen.left, _is_shown(seen), seen.left < 0.6 and seen.depth > 0.95)


def disc_option(seen: Sighting, softness: float) -> Option:
    candidate = _modelled("Defocus", "defocus", _error(seen), radius=seen.sizes[0])
    # A small disc differs from a Gaussian only in a ring that noise half hides.
    if softness > SOFT and seen.left < 0.98 and seen.depth > 0.95:
        return Option(candidate, min(seen.left, _SOFTNESS_LEFT - 0.01), True, seen.left < 0.85)
    return Option(candidate, seen.left, _is_shown(seen), seen.left < 0.7 and seen.depth > 0.4)


def gaussian_option(softness: float, widths: Array) -> Option:
    """A scene can be smooth without being blurred, but then its edges are sharper than its spectrum suggests."""
    sigma = min(math.sqrt(max(softness**2 - _OWN_SOFTNESS**2, 0)), 1.3 * widths.max())
    candidate = _modelled("Softness", "gaussian", 0.05, sigma=max(sigma, 0.5))
    return Option(candidate, _SOFTNESS_LEFT if sigma > SOFT else 1.0, bool(sigma > SOFT))


def shake_option(psf: Psf, seen: Sighting, widths: Array, is_sure: bool) -> Option:
    """Where the edges look sharp, the spectrum must be the more convincing."""
    is_wide, is_soft = extent(psf) > 6, widths.max() > 1.2
    most = (0.97 if is_soft else 0.85) if is_wide else (0.9 if is_soft else 0.6)
    is_shown = extent(psf) > 3 and seen.left < most and seen.depth > (0.6 if seen.left > 0.7 else 0)
    error = max(0.03 + _error(seen), 0 if is_sure else ROUGH + 0.005)
    return Option(Candidate("Camera shake", psf, None, round(error, 3)), seen.left + _FREEDOM, is_shown)


def _is_shown(seen: Sighting) -> bool:
    return seen.left < 0.7 or (seen.left < 0.9 and seen.depth > 0.65)


def _error(seen: Sighting) -> float:
    """Dips that are partly filled in mean a blur that is not quite this one, or not everywhere."""
    return round(0.02 + 0.15 * (1 - seen.depth), 3)


def _modelled(label: str, name: str, error: float, **values: float) -> Candidate:
    ranges = {parameter.name: (parameter.low, parameter.high) for parameter in MODELS[name].parameters}
    text = model_text(name, {key: round(float(np.clip(value, *ranges[key])), 1) for key, value in values.items()})
    return Candidate(label, model_psf(text), text, error)
