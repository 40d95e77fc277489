"""One scale from smoother to sharper, for whichever method, rule and refinement are on."""

import math
from dataclasses import dataclass

from igkt_gui.kinds.base import Changes
from igkt_gui.session.work import Work
from igkt_gui.solvers.refine.catalogue import REFINEMENTS

REACH = 3
PRIORS = REFINEMENTS.keys() - {"nonnegative"}
_BASELINES = {
    "wiener": ("balance", 1e3, 1e-7),
    "richardson-lucy": ("rounds", 1, 1000),
    "fbp": ("cutoff", 0.05, 1),
    "fdk": ("cutoff", 0.05, 1),
}


@dataclass(frozen=True)
class Offset:
    """A setting that is zero at the automatic choice."""

    setting: str
    sign: int
    reach: float
    value: float

    @property
    def position(self) -> float:
        return self.sign * self.value + 0.0  # never minus zero

    def changes(self, position: object) -> Changes:
        return {self.setting: self.sign * position + 0.0 if isinstance(position, int | float) else position or 0.0}


@dataclass(frozen=True)
class Span:
    """A setting with a number of its own, spread evenly by ratio between two ends."""

    setting: str
    smoothest: float
    sharpest: float
    value: float | None
    reach: float = REACH

    @property
    def position(self) -> float | None:
        if not self.value or math.isnan(self.value):
            return None
        share = (math.log(self.value) - math.log(self.smoothest)) / math.log(self.sharpest / self.smoothest)
        return self.reach * (2 * min(max(share, 0), 1) - 1)

    def changes(self, position: float) -> Changes:
        value = self.smoothest * (self.sharpest / self.smoothest) ** ((position / self.reach + 1) / 2)
        rule = {"rule": "fixed"} if self.setting == "alpha" else {}
        return {self.setting: round(value) if self.setting == "rounds" else float(f"{value:.3g}"), **rule}


def knob(work: Work) -> Offset | Span:
    """The setting that has the last word on the result's sharpness."""
    recipe, report = work.recipe, work.result.report if work.result else None
    if recipe.method in _BASELINES:
        name, smoothest, sharpest = _BASELINES[recipe.method]
        chosen = getattr(report, name) if report and report.method == recipe.method else None
        return Span(name, smoothest, sharpest, getattr(recipe, name) or chosen)
    if recipe.refine in PRIORS and recipe.refine_weight:
        middle = 1e3 ** round(math.log(recipe.refine_weight, 1e3))
        return Span("refine_weight", middle * 100, middle / 100, recipe.refine_weight)
    if recipe.refine in PRIORS:
        return Offset("refine_strength", -1, 4, recipe.refine_strength)
    if recipe.rule == "auto":
        return Offset("sharpness", 1, REACH, recipe.sharpness)
    low, high = alpha_range(work)
    return Span("alpha", high, low, recipe.alpha if recipe.rule == "fixed" or not report else report.alpha)


def alpha_range(work: Work) -> tuple[float, float]:
    """From no smoothing to nearly all of it, in whole decades so that the scale stays put."""
    result = work.krylov_result
    sigma = result.largest_sigma if result and result.largest_sigma else 1.0
    top = 10.0 ** math.ceil(math.log10(sigma**2 * (result.report.iterations if result else 1)) + 0.5)
    return top * 1e-8, top
