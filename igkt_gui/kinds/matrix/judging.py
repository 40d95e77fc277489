"""Whether T can explain the data. δ is read from the residual here, so a wrong T shows as a large δ."""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.errors import Fix
from igkt_gui.facts import Finding
from igkt_gui.kinds.base import Fit
from igkt_gui.kinds.judging import large_residual, once_for_each
from igkt_gui.kinds.matrix.settings import MatrixSettings
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.settings import Settings
from igkt_gui.solvers.solver import Solver
from igkt_gui.stages.records import Prepared

_NOTABLE, _LARGE, _MOST = 0.05, 0.5, 0.8  # δ over the data's norm
_STEPS = 40
_LIKENESS = 0.6
_FEWEST_DATA = 30


@dataclass(frozen=True)
class _Evidence:
    is_patterned: bool
    fits_other_order: bool


def judge_matrix(settings: MatrixSettings, prepared: Prepared, fit: Fit) -> tuple[Finding, ...]:
    share = prepared.delta / prepared.problem.data_norm
    if share > _NOTABLE and prepared.problem.data.size >= _FEWEST_DATA:
        evidence = _evidence(prepared)
        opening = f"T leaves {100 * min(share, 1):.0f} % of the data unexplained"
        if evidence.fits_other_order:
            order = "rows" if settings.column_major else "columns"
            fix = Fix(f"Stack by {order}", {"column_major": not settings.column_major})
            return (Finding(f"{opening}, and far less if they are stacked by {order}.", "poor", fix),)
        if evidence.is_patterned or share > _LARGE:
            pattern = ", in a pattern unlike noise" * evidence.is_patterned
            sentence = f"{opening}{pattern}; check that T and the data belong together, in the same order."
            return (Finding(sentence, "poor" if share > _MOST else "doubtful"),)
    return large_residual(prepared, fit, "check that T and the data belong together")


@once_for_each
def _evidence(prepared: Prepared) -> _Evidence:
    problem = prepared.problem
    rest = _unexplained(problem, problem.data)
    likeness = max(_likeness(np.moveaxis(rest, axis, 0)) for axis in range(rest.ndim))
    is_patterned = likeness > _LIKENESS and norm(rest) > _NOTABLE * problem.data_norm
    if problem.data.ndim != 2:
        return _Evidence(is_patterned, False)
    shape = problem.data.shape
    # One order is right if T now reads rows, and the other if it reads columns.
    orders = problem.data.T.reshape(shape), problem.data.reshape(shape[::-1]).T
    others = (norm(_unexplained(problem, data)) for data in orders[: 1 + (shape[0] != shape[1])])
    return _Evidence(is_patterned, any(other < 0.5 * norm(rest) for other in others))


def _unexplained(problem: Problem, data: Array) -> Array:
    """By a few steps with next to no smoothing."""
    solver = Solver(Problem(problem.operator, np.ascontiguousarray(data)), "igkt", "double")
    while solver.decomposition.steps < _STEPS and not solver.decomposition.exhausted:
        solver.extend()
    steps = solver.decomposition.steps
    if not steps:
        return data
    alpha = 1e-8 * float(solver.projected(steps).sigma.max()) ** 2
    return solver.solution(Settings(steps=steps, iterations=1, rule="fixed", delta=0, alpha=alpha), steps).unexplained()


def _likeness(rest: Array) -> float:
    """The correlation between neighbours along the first axis, which is near zero for noise."""
    return float(np.sum(rest[1:] * rest[:-1])) / (norm(rest) ** 2 or 1)
