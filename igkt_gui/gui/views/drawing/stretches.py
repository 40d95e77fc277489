"""The curves that lead from black to white."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.session.view import Levels


@dataclass(frozen=True)
class Stretch:
    label: str
    use: str
    curve: Callable[[Array], Array]
    """Rises from (0, 0) to (1, 1)."""


STRETCHES = {
    "linear": Stretch("Linear", "true to the values", lambda share: share),
    "gamma": Stretch("Gamma", "lifts the shadows", lambda share: share ** (1 / 2.2)),
    "asinh": Stretch(
        "Asinh", "faint things beside bright ones", lambda share: np.arcsinh(200 * share) / np.arcsinh(200.0)
    ),
    "log": Stretch("Log", "the very faintest", lambda share: np.log1p(1000 * share) / np.log1p(1000.0)),
}


class Stretched(tuple[float, float]):
    """Levels that carry their stretch, so that whoever passes them on draws alike. A plain pair is linear."""

    stretch: str

    def __new__(cls, levels: Levels, stretch: str = "linear") -> Self:
        made = super().__new__(cls, levels)
        made.stretch = stretch
        return made

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple) and tuple(self) == tuple(other) and self.stretch == stretch_of(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__


def stretch_of(levels: Levels) -> str:
    return levels.stretch if isinstance(levels, Stretched) else "linear"


def brightness(values: Array, levels: Levels) -> Array:
    """From 0 to 1. NaN stays NaN."""
    share = (values - float(levels[0])) / float(levels[1] - levels[0])
    return STRETCHES[stretch_of(levels)].curve(np.clip(share, 0, 1))
