"""The methods' names, and which can stand beside which."""

from igkt_gui.solvers.krylov import METHODS

RIVALS = {name: method.label for name, method in METHODS.items()} | {"plain": "i = 1"}
"""What a result can be compared with. "plain" is the same method, not iterated."""


def method_label(method: str, iterations: int | None = None) -> str:
    return METHODS[method].plain_label if iterations == 1 and method in METHODS else RIVALS[method]
