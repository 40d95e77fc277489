"""The methods' names, and which can stand beside which."""

from typing import NamedTuple

from igkt_gui.solvers.krylov import METHODS
from igkt_gui.solvers.refine import refinement


class Baseline(NamedTuple):
    label: str
    kind: str
    control: str
    """The name of its parameter in reports and captions."""


BASELINES = {
    "fbp": Baseline("FBP", "tomography", "cutoff"),
    "wiener": Baseline("Wiener", "blur", "balance"),
    "richardson-lucy": Baseline("Richardson-Lucy", "blur", "rounds"),
}
ALL_METHODS = {name: method.label for name, method in METHODS.items()} | {
    name: each.label for name, each in BASELINES.items()
}
VARIANTS = {"plain": "i = 1", "unrefined": "Unrefined"}
"""The recipe's own method again, on the same basis: not iterated, or not refined."""
RIVALS = ALL_METHODS | VARIANTS
REFINEMENTS = {"none": "Off", **refinement.REFINEMENTS}


def method_label(method: str, iterations: int | None = None) -> str:
    return METHODS[method].plain_label if iterations == 1 and method in METHODS else RIVALS[method]
