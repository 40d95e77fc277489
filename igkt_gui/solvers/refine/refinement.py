"""Refine a finished solution, at the automatic weight or a multiple of it."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from igkt_gui.arrays import norm
from igkt_gui.errors import IgktError
from igkt_gui.memory import require_memory
from igkt_gui.solvers.estimate import Estimate
from igkt_gui.solvers.records import Progress, Solution
from igkt_gui.solvers.refine.adaptive.adaptive_plan import AdaptivePlan
from igkt_gui.solvers.refine.adaptive.overfit import noise_share
from igkt_gui.solvers.refine.catalogue import AUTOMATIC, MODELS, REFINEMENTS
from igkt_gui.solvers.refine.plain_plan import PlainPlan
from igkt_gui.solvers.refine.plan import Plan, State
from igkt_gui.solvers.refine.scaled import ScaledProblem

_PREVIEW_EVERY = 5  # a picture costs far less than half a round
_PLAIN_VECTORS, _ADAPTIVE_VECTORS = (26, 28), (50, 62)  # for a picture and for a volume
_RANGE_VECTORS = 4
_KEPT_BYTES = 256e6


def held_vectors(kind: str, is_volume: bool) -> int:
    """Of the solution's size."""
    return (_ADAPTIVE_VECTORS if kind == AUTOMATIC or kind in MODELS else _PLAIN_VECTORS)[is_volume]


@dataclass
class _Course:
    """The rounds made so far at one strength."""

    strength: float
    state: State
    rounds: int
    first_judged: int
    last: int
    applications: int
    """Those that led to this state, so that the count does not depend on what else was asked for."""

    @property
    def ending(self) -> str | None:
        if self.state.converged and self.rounds > self.first_judged:
            return "converged"
        return "limit" if self.rounds >= self.last else None


class Refinement:
    """Keeps its rounds between runs. A run may be abandoned after any record without losing one."""

    def __init__(self, solution: Solution, kind: str) -> None:
        if kind not in REFINEMENTS:
            raise IgktError(f"There is no refinement '{kind}'", f"choose one of {', '.join(REFINEMENTS)}")
        operator = solution.problem.operator
        self._is_adaptive = kind == AUTOMATIC or kind in MODELS
        vectors = held_vectors(kind, solution.problem.voxel is not None)
        values = vectors * operator.columns + _RANGE_VECTORS * operator.rows + operator.work_values
        require_memory(values * solution.basis.dtype.itemsize, "Refining", "use smaller data or turn Refine off")
        self.solution, self.kind = solution, kind
        self._automatic: _Course | None = None
        self._warm: _Course | None = None
        self._results: dict[float, Estimate] = {}
        self._seconds = 0.0

    def run(self, strength: float = 0.0, watch: bool = False) -> Iterator[Progress | Estimate]:
        """Yield progress and the final estimate, at 2**strength times the automatic weight; to a watcher, previews."""
        result = self._results.get(strength)
        if result is None:
            plan = AdaptivePlan if self._is_adaptive else PlainPlan
            total = plan.usual_rounds + plan.warm_rounds * (strength != 0)
            if self._automatic is None:
                yield Progress("Refining", 0, total)
            course = self._automatic = self._automatic or self._begin()
            yield from self._finish(course, total, watch)
            if strength:
                course = self._restarted(course, strength)
                yield from self._finish(course, course.last, watch)
            result = self._keep(strength, self._estimate(course))
        yield result

    @cached_property
    def _problem(self) -> ScaledProblem:
        return ScaledProblem(self.solution)

    @cached_property
    def _plan(self) -> Plan[Any]:
        if self._is_adaptive:
            return AdaptivePlan(self._problem, MODELS.get(self.kind))
        return PlainPlan(self._problem, self.kind)

    def _begin(self) -> _Course:
        began = time.perf_counter()
        state = self._plan.begin()
        self._start = (state.x.copy(), state.misfit.copy()) if self._is_adaptive else None
        self._seconds += time.perf_counter() - began
        return _Course(0.0, state, 0, self._plan.pilot_rounds, self._plan.usual_rounds, self._problem.applications)

    def _restarted(self, automatic: _Course, strength: float) -> _Course:
        """Always from the automatic weight's last state, so that no result depends on what was asked before."""
        if self._warm is None or self._warm.strength != strength:
            self._warm = None  # so that two are never held together
            state, rounds = automatic.state, automatic.rounds
            warm = self._plan.strengthened(state, 2.0**strength)
            last = rounds + self._plan.warm_rounds
            self._warm = _Course(strength, warm, rounds, rounds, last, automatic.applications)
        return self._warm

    def _finish(self, course: _Course, total: int, watch: bool) -> Iterator[Progress | Estimate]:
        while not course.ending:
            began, before = time.perf_counter(), self._problem.applications
            course.state.advance()
            course.rounds += 1
            if course.rounds == course.last:
                course.last += self._plan.extension(course.state, course.rounds - course.first_judged)
            if not course.ending:
                course.state = self._plan.steered(course.state, course.rounds)
            course.applications += self._problem.applications - before
            self._seconds += time.perf_counter() - began
            yield Progress("Refining", course.rounds, max(total, course.last))
            if watch and self._plan.kind and course.rounds % _PREVIEW_EVERY == 0 and not course.ending:
                yield self._estimate(course)

    def _estimate(self, course: _Course) -> Estimate:
        began = time.perf_counter()
        problem, state = self._problem, course.state
        x, misfit, before = state.x, state.misfit, problem.applications
        # Whoever moves the strength wants the prior's effect, so the blend fades.
        share = self._plan.unrefined_share / 2 ** abs(course.strength)
        if self._is_adaptive and self._start and self._automatic:
            prior = MODELS[str(self._plan.kind)].prior
            judged = state if course.strength > 0 else self._automatic.state
            share = max(share, noise_share(problem, judged.x, *self._start, prior) * 2 ** min(course.strength, 0))
        if share and self._start:
            x, misfit = x + share * (self._start[0] - x), misfit + share * (self._start[1] - misfit)
        if not self._plan.is_signed:
            unclipped, x = x, problem.clipped(x)
            if course.ending:  # a preview makes do with the residual from before the clipping
                misfit = misfit + problem.forward(x - unclipped)
        picture = problem.picture(x)
        self._seconds += time.perf_counter() - began
        return Estimate(
            picture,
            state.weight * self._plan.weight_unit,
            course.rounds,
            norm(misfit) * problem.data_unit,
            course.applications + problem.applications - before,
            self._seconds,
            course.ending,
            misfit * -problem.data_unit if course.ending else None,
            self._plan.kind,
            share,
        )

    def _keep(self, strength: float, result: Estimate) -> Estimate:
        """The oldest results make way; the automatic one stays."""
        others = [kept for kept in self._results if kept]
        if len(others) >= max(2, _KEPT_BYTES // result.picture.nbytes):
            del self._results[others[0]]
        self._results[strength] = result
        return result
