"""The priors among which the automatic refinement chooses."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Prior:
    slopes: float = 0.0
    """The share of λ on |D x|."""
    bends: float = 0.0
    """On |H x|."""
    heights: float = 0.0
    """On |x − background|, which goes with neither of the others."""
    yielding: float = 0.0
    """Where what is penalised is s times its mean, the weight is (1 + yielding) / (1 + yielding · s) times λ."""
    neighbourhood: int = 1
    """The side of the box over which s is averaged."""
    knee: float = 0.0
    """Huber's, as a multiple of the mean."""
    coupling: float = 0.5
    """ADMM's ρ, as a multiple of λ over the mean."""
    floor_share: float = 0.6
    """A factor on ρ for x ≥ 0, which only slows what lies far above zero."""
    steps: int = 2
    """Conjugate-gradient steps for each x-update."""
    weights: tuple[float, float] = (0.5, 0.5)
    """The range of λ, over the error, that the fit tried."""

    def firmer(self, factor: float) -> "Prior":
        """With a larger ρ on the split that holds x ≥ 0."""
        if self.heights:
            return replace(self, coupling=factor * self.coupling)
        return replace(self, floor_share=factor * self.floor_share)


PILOT = Prior(slopes=1, coupling=0.8, steps=1)
PRIORS = {
    "edges": Prior(slopes=1, yielding=1 / 6, coupling=0.3, weights=(0.35, 5.6)),
    "detail": Prior(slopes=1, bends=0.45, yielding=1 / 0.7, neighbourhood=3, coupling=0.6, weights=(0.08, 2.8)),
    "smooth": Prior(bends=1, knee=1, floor_share=0.1, weights=(0.15, 36)),
    "points": Prior(heights=1, yielding=1 / 3, coupling=0.3, weights=(0.2, 3.1)),
}
