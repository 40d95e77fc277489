"""What the search for a picture's blur hands back."""

from dataclasses import dataclass

import numpy as np

from igkt_gui.facts import Finding
from igkt_gui.kinds.blur.psf import Position
from igkt_gui.operators.blur import Psf

Region = tuple[int, int, int, int]
"""Top, left, height and width."""
Streak = tuple[Position, Position]
"""The row and column of each end."""


@dataclass(frozen=True, eq=False)
class Candidate:
    label: str
    psf: Psf
    model: str | None = None
    """The text that draws this PSF, where a model does."""
    error: float = 0.0
    """The kernel's own relative error, for the solver to allow for."""

    @property
    def is_gaussian(self) -> bool:
        return (self.model or "").startswith("gaussian")


NO_BLUR = Candidate("Already sharp", Psf(np.ones((1, 1)), (0, 0)))


@dataclass(frozen=True, eq=False)
class FoundBlur:
    candidates: tuple[Candidate, ...]
    """The best first. ``NO_BLUR`` is always among them."""
    findings: tuple[Finding, ...] = ()
    inside: Region | None = None
    """What lies within the picture's plain border, if it has one."""

    @property
    def is_sharp(self) -> bool:
        """Whether the picture is best left as it is; the findings say so if that is only because no kernel helps."""
        return self.candidates[0] is NO_BLUR
