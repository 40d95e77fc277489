"""Refine a finished solution, at the automatic weight or a multiple of it."""

import time
from collections.abc import Iterator

from igkt_gui.arrays import norm
from igkt_gui.memory import require_memory
from igkt_gui.solvers.estimate import Estimate
from igkt_gui.solvers.records import Progress, Solution
from igkt_gui.solvers.refine.circulant import Circulant
from igkt_gui.solvers.refine.differences import differences, lengths
from igkt_gui.solvers.refine.scaled import ScaledProblem
from igkt_gui.solvers.refine.splitting import Penalty, Splitting

REFINEMENTS = {"nonnegative": "Non-negative", "tv": "Non-negative TV", "tv-signed": "TV, any sign"}
ROUNDS = 80


class Refinement:
    def __init__(self, solution: Solution, kind: str) -> None:
        self.solution, self.kind = solution, kind
        operator = solution.problem.operator
        require_memory(24 * operator.columns * solution.basis.dtype.itemsize, "Refining", "use smaller data")
        self._results: dict[float, Estimate] = {}

    def run(self, strength: float = 0.0, watch: bool = False) -> Iterator[Progress | Estimate]:
        if strength not in self._results:
            began = time.perf_counter()
            problem = ScaledProblem(self.solution)
            x, misfit = problem.start()
            slope = float(lengths(differences(x)).mean()) or 1.0
            weight = 0.5 * max(problem.noise, 1e-3) * 2**strength
            edge = weight / slope
            penalty = Penalty(weight, slope, edge, edge, True)
            if self.kind != "nonnegative":
                penalty = Penalty(weight, 0, edge, edge * (self.kind == "tv"))
            state = Splitting(problem, Circulant(problem), x, misfit, penalty)
            for done in range(ROUNDS):
                yield Progress("Refining", done, ROUNDS)
                state.advance()
            self._results[strength] = Estimate(
                problem.picture(state.feasible()),
                weight * problem.data_unit * problem.gain,
                ROUNDS,
                norm(state.misfit) * problem.data_unit,
                problem.applications,
                time.perf_counter() - began,
                "limit",
            )
        yield self._results[strength]
