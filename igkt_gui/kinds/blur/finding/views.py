"""A picture's spectrum at a few scales, since a blur's dips show best where it is some 5 to 30 pixels wide."""

import math
from dataclasses import dataclass, replace

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.finding.fitting import Fit, Fitter
from igkt_gui.kinds.blur.finding.parts import Part
from igkt_gui.kinds.blur.judging.rivals import extent, zoomed
from igkt_gui.operators.blur import Psf

_TILE = 128
_VIEW = 512
_LEAST_REDUCED = 96
_SHORTEST_STREAK, _SMALLEST_RADIUS = 3.5, 1.4  # in a view's pixels; anything less has no dips


@dataclass(frozen=True, eq=False)
class Sighting:
    left: float
    """The share of a smooth spectrum's misfit that the blur leaves: the criterion, and 1 for no evidence at all."""
    depth: float
    sizes: Array
    """As in a ``Fit``, in the picture's pixels."""


class View:
    def __init__(self, picture: Part, factor: int, side: int = _VIEW) -> None:
        self.factor = factor
        self.part = picture.best(side * factor).reduced(factor)
        self.fitter = Fitter(self.part.grey, min(_TILE, self.part.shortest // 3 * 2))

    def streak(self, drawn: Array | None = None) -> Sighting | None:
        fit = self.fitter.streak(None if drawn is None else drawn / self.factor)
        if not _SHORTEST_STREAK <= np.hypot(*fit.sizes) <= self.fitter.side / 2.5:
            return None
        # A streak that leaves the scene soft in every direction is not the whole blur.
        seen = self._sighting(fit)
        return replace(seen, left=seen.left + 0.1 * max(fit.softness - 1, 0))

    def disc(self) -> Sighting | None:
        fit = self.fitter.disc()
        return self._sighting(fit) if _SMALLEST_RADIUS <= fit.sizes[0] <= self.fitter.side / 5 else None

    def kernel(self, psf: Psf) -> Sighting:
        return self._sighting(self.fitter.kernel(shrunk(psf, self.factor)))

    def _sighting(self, fit: Fit) -> Sighting:
        return Sighting(self.fitter.left(fit), fit.depth, fit.sizes * self.factor)


def shrunk(psf: Psf, factor: int) -> Psf:
    return psf if factor == 1 else zoomed(psf, 1 / factor)


def factors(picture: Part) -> list[int]:
    return [1] + [
        factor for factor in (2, 4, 8) if picture.shortest // factor >= _LEAST_REDUCED * math.sqrt(factor / 2)
    ]


def factor_for(psf: Psf) -> int:
    """The reduction that leaves this blur at most about 30 pixels wide."""
    return 2 ** max(0, math.ceil(math.log2(extent(psf) / 30)))


def clearest(sightings: list[Sighting | None]) -> Sighting | None:
    """Of one model's, finest view first. The size is from the finest view that agrees and shows it nearly as well."""
    seen = [each for each in sightings if each]
    if not seen:
        return None
    best = min(seen, key=lambda each: each.left)
    for each in seen:
        apart = min(np.linalg.norm(each.sizes - best.sizes), np.linalg.norm(each.sizes + best.sizes))
        if apart < 0.1 * np.linalg.norm(best.sizes) and each.left < (1 + best.left) / 2 and each.depth >= best.depth:
            return Sighting(best.left, each.depth, each.sizes)
    return best
