"""The methods' names, and which can stand beside which."""

from igkt_gui.kinds.table import BASELINES
from igkt_gui.solvers.krylov import METHODS

ALL_METHODS = {name: method.label for name, method in METHODS.items()} | {
    name: each.label for name, each in BASELINES.items()
}
VARIANTS = {"plain": "i = 1", "unrefined": "Unrefined", "unpreconditioned": "Plain"}
"""The recipe's own method again: not iterated, not refined, or with no preconditioner."""
RIVALS = ALL_METHODS | VARIANTS


def method_label(method: str, iterations: int | None = None) -> str:
    return METHODS[method].plain_label if iterations == 1 and method in METHODS else RIVALS[method]
