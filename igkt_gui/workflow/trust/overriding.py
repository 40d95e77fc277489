"""What speaks against a result whose α the user chose."""

from igkt_gui.errors import Fix
from igkt_gui.facts import Finding
from igkt_gui.solvers.records import Solution

_FAR = 0.35  # of the automatic solution's size
_AUTOMATIC = Fix("Choose α automatically", {"rule": "auto", "alpha": None, "sharpness": 0.0, "iterations": None})


def far_from_automatic(solution: Solution) -> tuple[Finding, ...]:
    if solution.departure > _FAR:
        return (Finding("α is so small that much of the picture may be amplified noise.", "doubtful", _AUTOMATIC),)
    if solution.departure < -_FAR:
        return (Finding("α is so large that much of what the data show is smoothed away.", "doubtful", _AUTOMATIC),)
    return ()
