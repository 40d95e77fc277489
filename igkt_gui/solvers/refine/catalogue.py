"""Every refinement's key, what it stands for, and what it is called."""

from dataclasses import dataclass
from typing import NamedTuple

AUTOMATIC = "auto"
SPECTRUM = "spectrum"
SPARSE = "sparse"


class Wording(NamedTuple):
    label: str
    caption: str
    """As in "iGKT + TV"."""
    phrase: str
    """As in "It was then refined under … with weight 0.1"."""


@dataclass(frozen=True)
class Model:
    """One thing that the automatic refinement can choose."""

    prior: str
    is_signed: bool = False
    has_photon_noise: bool = False

    @property
    def key(self) -> str:
        return self.prior + "-signed" * self.is_signed + "-photons" * self.has_photon_noise

    @property
    def wording(self) -> Wording:
        label, caption, phrase = _PRIORS[self.prior]
        if self.is_signed:
            return Wording(f"{label}, any sign", f"signed {caption}", phrase)
        if self.has_photon_noise:
            phrase = f"non-negativity, a misfit weighted for photon noise and {phrase}"
            return Wording(f"{label}, photon noise", f"{caption}, photon noise", phrase)
        return Wording(label, caption, f"non-negativity and {phrase}")


_PRIORS = {
    "edges": Wording("Edges", "edges", "reweighted total variation"),
    "detail": Wording("Edges and shading", "edges and shading", "a locally weighted total-variation and Hessian prior"),
    "smooth": Wording("Smooth shading", "smooth shading", "a Huber-smoothed Hessian-Schatten prior"),
    "points": Wording("Points", "points", "a reweighted ℓ₁ prior about a smooth background"),
    SPECTRUM: Wording("Fitted spectrum", "fitted spectrum", "a Gaussian prior with a spectrum fitted to the data"),
    SPARSE: Wording("Sparse on black", "sparse", "light, reweighted total variation by multiplicative steps"),
}
MODELS = {
    model.key: model
    for prior in _PRIORS
    for model in (Model(prior), Model(prior, is_signed=True), Model(prior, has_photon_noise=True))
    if not (prior == SPARSE and model.is_signed)
}
WORDINGS = {
    AUTOMATIC: Wording("Automatic", "automatic prior", "a prior chosen from the data"),
    "nonnegative": Wording("Non-negative", "non-negativity", "non-negativity"),
    "tv": Wording("Non-negative TV", "TV", "non-negativity and total variation"),
    "tv-signed": Wording("TV, any sign", "signed TV", "total variation"),
} | {key: model.wording for key, model in MODELS.items()}
REFINEMENTS = {key: wording.label for key, wording in WORDINGS.items()}
