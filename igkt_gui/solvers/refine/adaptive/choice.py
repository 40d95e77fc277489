"""The prior and the weight that a pilot's traits call for."""

import math

import numpy as np

from igkt_gui.solvers.refine.adaptive.fitted import BLEND, LEAST, LOG_WEIGHTS, MOST, SCORES
from igkt_gui.solvers.refine.adaptive.priors import PRIORS
from igkt_gui.solvers.refine.adaptive.spectral.power import Power
from igkt_gui.solvers.refine.adaptive.traits import Traits

# The speckle and shake reference problems need this much less than the fit gives. It costs the fitted cases 0.02 dB.
_CORRECTIONS = {"detail": 0.8}
_SMOOTH_LEAD = 2
_LEAST_BLEND, MOST_BLEND = 0.05, 0.5
_TRULY_SMOOTH = 2.0  # a weight above which the start is far rougher than the scene, so a blend only adds noise
_EVEN, _FAIRLY_EVEN, _LITTLE_BENDING = 0.55, 0.9, 0.15
_UNEVEN, _BRIGHT = 1.1, 0.8
_STEEP, _VERY_STEEP = 6, 12  # a photograph's power mostly falls with an exponent of 2 to 5


def best_prior(traits: Traits) -> str:
    scores = {prior: _line(*line, traits) for prior, line in SCORES.items()}
    # A missing wedge smears edges into shading, and smoothing them costs more than the opposite mistake.
    if scores["smooth"] < scores["edges"] + _SMOOTH_LEAD:
        del scores["smooth"]
    return max(scores, key=scores.__getitem__)


def is_sparse(traits: Traits) -> bool:
    """A few small things, all brighter than the rest."""
    return traits.edginess > _UNEVEN and traits.skew > _BRIGHT


def may_suit_spectrum(traits: Traits) -> bool:
    """Edges and points are far from Gaussian, whatever their spectrum, and are spared the fit."""
    is_shaded = traits.bending < _LITTLE_BENDING or best_prior(traits) == "smooth"
    return traits.edginess < (_FAIRLY_EVEN if is_shaded else _EVEN)


def suits_spectrum(power: Power, traits: Traits) -> bool:
    """No prior on slopes or bends can follow a spectrum that falls this steeply, or that is mostly peaks."""
    steep = _STEEP if best_prior(traits) == "smooth" else _VERY_STEEP
    return power.fall > steep or power.is_narrow


def relative_weight(prior: str, traits: Traits) -> float:
    """λ over the pilot's error."""
    least, most = PRIORS[prior].weights
    weight = _CORRECTIONS.get(prior, 1) * math.exp(_line(*LOG_WEIGHTS[prior], traits))
    return min(max(weight, least), most)


def unrefined_share(traits: Traits) -> float:
    """Where no prior helps much, as under a wrong PSF, the two results err differently and a blend beats both."""
    if best_prior(traits) == "smooth" and relative_weight("smooth", traits) > _TRULY_SMOOTH:
        return 0.0
    share = _line(*BLEND, traits)
    return min(share, MOST_BLEND) if share > _LEAST_BLEND else 0.0


def _line(constant: float, factors: Traits, traits: Traits) -> float:
    return constant + float(np.dot(factors, np.clip(traits, LEAST, MOST)))
