"""What speaks against a result whose α or method the user chose."""

import math

from igkt_gui.errors import Fix
from igkt_gui.facts import Finding
from igkt_gui.solvers.records import Solution

_FAR = 0.35  # of the automatic solution's size
_STALLED, _STEPS_TO_SETTLE = 4, 15
_AUTOMATIC = Fix("Choose α automatically", {"rule": "auto", "alpha": None, "sharpness": 0.0, "iterations": None})


def far_from_automatic(solution: Solution) -> tuple[Finding, ...]:
    if solution.departure > _FAR:
        return (Finding("α is so small that much of the picture may be amplified noise.", "doubtful", _AUTOMATIC),)
    if solution.departure < -_FAR:
        return (Finding("α is so large that much of what the data show is smoothed away.", "doubtful", _AUTOMATIC),)
    unexplained = solution.residual / (solution.settings.delta or math.inf)
    if solution.method == "iat" and solution.steps >= _STEPS_TO_SETTLE and unexplained > _STALLED:
        sentence = f"iAT leaves {unexplained:.2g} times the noise unexplained, as it does under a lopsided blur."
        return (Finding(sentence, "doubtful", Fix("Use iGKT", {"method": "igkt"})),)
    return ()
