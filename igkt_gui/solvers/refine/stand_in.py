"""A problem whose start holds, outside the frame, what only stands in for matter beyond the domain."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.solvers.problem import Problem


class ProblemWithStandIn(Problem):
    """The stand-in casts the right shadow, but is rough and partly negative, so no prior may be applied to it."""


def scene_start(problem: Problem) -> Array | None:
    """x₀ with any stand-in replaced by the frame's own edge."""
    if problem.start is None or not isinstance(problem, ProblemWithStandIn):
        return problem.start
    margins = [(span.start, side - span.stop) for span, side in zip(problem.frame, problem.start.shape, strict=True)]
    return np.pad(problem.start[problem.frame], margins, "edge")
