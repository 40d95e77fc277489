"""One decomposition, and every solution that it can give."""

import math
import time
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.errors import Fix, IgktError, NoRootError
from igkt_gui.memory import require_memory
from igkt_gui.operators.preconditioner import Preconditioner
from igkt_gui.solvers.budget import is_replayed, peak_bytes, step_limit
from igkt_gui.solvers.cross_validation import TraceProbe
from igkt_gui.solvers.diagnostics import AssumptionGap, Diagnostics, GapCurve, diagnose
from igkt_gui.solvers.endings import ending_findings
from igkt_gui.solvers.krylov import METHODS
from igkt_gui.solvers.lifted import LiftedBasis
from igkt_gui.solvers.model_error import PROBES, ModelErrorEstimate
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.projected import Projected
from igkt_gui.solvers.records import ModelErrorCurve, Progress, Record, Solution, StepCurves
from igkt_gui.solvers.replay import ReplayedBasis, ReplayedGolubKahan
from igkt_gui.solvers.rules import RULES
from igkt_gui.solvers.settings import DEFAULT_ITERATIONS, MAX_STEPS, Settings
from igkt_gui.solvers.step_choice import MOST_AUTOMATIC_STEPS, StepChoice
from igkt_gui.solvers.truth import ErrorGauge, FrameGram

PRECISIONS: dict[str, np.dtype] = {"single": np.dtype(np.float32), "double": np.dtype(np.float64)}
_WORK_VECTORS = 10
_SEMI_ORTHOGONAL = 1e-4  # under √ε, which keeps B exact to rounding; a preconditioned step loses 1e-5 at once


def _spread(last: int, most: int) -> list[int]:
    """Up to ``most`` values from 1 to ``last``, which change rarely as ``last`` grows."""
    stride = 1 << max(0, math.ceil(math.log2(max(last, 1) / most)))
    return sorted({1, *range(stride, last, stride), last}) if last else []


class Solver:
    """Keeps its basis between runs. A run may be abandoned after any record without losing a step."""

    def __init__(
        self,
        problem: Problem,
        method: str,
        precision: str,
        basis: str = "stored",
        preconditioner: Preconditioner | None = None,
    ) -> None:
        if preconditioner and preconditioner.start is not None:
            problem = replace(problem, start=preconditioner.start, is_start_meant=True)
        self.problem = problem
        self.method = method
        dtype = PRECISIONS[precision]
        self.preconditioner = preconditioner
        operator, lift = (preconditioner.operator, preconditioner.lift) if preconditioner else (problem.operator, None)
        self.is_replayed = method == "igkt" and is_replayed(basis, operator, dtype.itemsize, lift is not None)
        left = preconditioner.left if preconditioner else None
        self.decomposition = (ReplayedGolubKahan if self.is_replayed else METHODS[method])(
            operator, problem.unexplained if left is None else left * problem.unexplained, dtype
        )
        right = self.decomposition.right
        self._basis = LiftedBasis(right, preconditioner) if preconditioner else right
        if preconditioner:
            right.tolerated = _SEMI_ORTHOGONAL
        gram = FrameGram(problem, right, lift)
        self._lifted_gram = gram if lift and not self.is_replayed else None
        self.gauge = None if problem.truth is None or self.is_replayed else ErrorGauge(gram)
        self._projected: dict[int, Projected] = {}
        self._costs = [(0, 0.0)]  # applications and seconds after each step
        self._model_error: ModelErrorEstimate | None = None
        self._probe: TraceProbe | None = None
        self._step_choice: StepChoice | None = None
        self._gap: AssumptionGap | None = None
        self._points: dict[object, dict[int, tuple[float, ...]]] = {}

    def run(self, settings: Settings, watch: bool = False) -> Iterator[Record]:
        """Yield progress and the final solution; to a watcher, also each step's solution and the curves."""
        waits_for_h = RULES[settings.rule].needs_h and settings.h is None
        if waits_for_h and self.is_replayed:
            raise IgktError(
                "hℓ cannot be estimated without a stored basis",
                "give hℓ, or store the basis",
                Fix("Store the basis", {"basis": "stored"}),
            )
        steps, ending = yield from self._grow(settings, watch, previews=watch and not waits_for_h)
        if waits_for_h:
            yield from self.estimate_model_error(steps, watch)
        if RULES[settings.rule].needs_probe:
            yield from self.prepare_cross_validation(steps)
        try:
            solution = self._final_solution(settings, steps, ending)
        except NoRootError:
            if watch:  # the curves show at which ℓ there is a root
                yield from self._curves(settings, steps)
            raise
        if isinstance(right := self.decomposition.right, ReplayedBasis):
            yield from (Progress("Second pass, step", done, steps) for done in right.replay(solution.coefficients))
        yield solution
        if watch:
            yield from self._curves(settings, steps)

    def steps_for(self, settings: Settings) -> int:
        """The ℓ at which a finished run with these settings ended."""
        return min(settings.steps or self._choose_steps(settings.delta) or MAX_STEPS, self.decomposition.steps)

    def diagnostics(self, settings: Settings) -> Diagnostics:
        steps = self.steps_for(settings)
        return diagnose(self.method, self.projected(steps), self._completed(settings, steps), self.gauge)

    def assumption_gap(self, steps: int) -> GapCurve:
        self._gap = self._gap or AssumptionGap(self.problem, self.decomposition.right)
        return self._gap.curve(self.method, self.projected, _spread(steps, 128))

    def extend(self) -> None:
        began = time.perf_counter()
        self.decomposition.extend()
        if self.decomposition.steps == len(self._costs):
            seconds = self._costs[-1][1] + time.perf_counter() - began
            self._costs.append((self.decomposition.applications, seconds))

    def projected(self, steps: int) -> Projected:
        if steps not in self._projected:
            if len(self._projected) >= 400:  # each holds an ℓ × ℓ matrix
                del self._projected[max(self._projected)]
            self._projected[steps] = Projected.of(self.decomposition.matrix(steps), self.decomposition.beta)
        return self._projected[steps]

    def solution(self, settings: Settings, steps: int) -> Solution:
        """The solution in the leading ``steps`` vectors. It applies T zero times."""
        small = self.projected(steps)
        complete = self._completed(settings, steps)
        alpha = RULES[settings.rule].choose(small, complete) if steps else math.inf
        return Solution(
            self.method,
            settings,
            alpha,
            small.residual(alpha, settings.iterations),
            complete.h,
            float(small.sigma.max(initial=0)),
            small.coefficients(alpha, settings.iterations),
            self._basis,
            self.problem,
            *self._costs[steps],
            peak_bytes(self.decomposition, steps),
        )

    def estimate_model_error(self, steps: int, watch: bool = False) -> Iterator[Record]:
        if self._model_error is None or self._model_error.steps < steps:
            require_memory(
                (PROBES + _WORK_VECTORS) * self.problem.operator.columns * self.decomposition.dtype.itemsize,
                "Estimating hℓ",
                "give hℓ or use smaller data",
            )
            self._model_error = ModelErrorEstimate(self.decomposition)
        estimate = self._model_error
        while not estimate.settled:
            estimate.probe()
            yield Progress("Estimating hℓ", estimate.probes_done, PROBES)
            if watch and not estimate.settled:
                yield self._model_error_curve(estimate, _spread(steps, 16 if steps > 64 else 64))
        if watch:
            for point in range(1, steps + 1):
                estimate.at(point)
                if point % 32 == 0 and estimate.steps > 100:  # slow enough to want cancelling
                    yield Progress("Estimating hℓ", PROBES, PROBES)
            yield self._model_error_curve(estimate, list(range(1, steps + 1)))

    def prepare_cross_validation(self, steps: int) -> Iterator[Record]:
        """Afterwards GCV applies T zero times at any ℓ up to ``steps``. It can be abandoned and resumed."""
        probe = self._probe = self._probe or TraceProbe(self.decomposition)
        if probe.reaches(steps):
            return
        vectors = _WORK_VECTORS + probe.keeps_basis * (steps - probe.decomposition.steps)
        require_memory(vectors * probe.decomposition.bytes_per_step, "GCV", "lower ℓ or choose another rule")
        while not probe.reaches(steps):
            probe.decomposition.extend()
            if not probe.reaches(steps):
                yield Progress("Preparing GCV", probe.decomposition.steps, steps)

    def _grow(self, settings: Settings, watch: bool, previews: bool) -> Generator[Record, None, tuple[int, str]]:
        """Extend the basis as far as the settings need, and return that ℓ with the reason for it."""
        decomposition = self.decomposition
        limit = step_limit(decomposition, settings.steps or MOST_AUTOMATIC_STEPS, is_negotiable=settings.steps is None)
        while True:
            done = decomposition.steps
            if settings.steps is None and (chosen := self._choose_steps(settings.delta)) is not None:
                return chosen, "limit" if chosen == MOST_AUTOMATIC_STEPS else "converged"
            if done >= limit:
                return limit, "limit" if settings.steps is None else "reached"
            if decomposition.exhausted:
                return done, "breakdown"
            yield Progress("Step", done, settings.steps or 0)
            if previews and done:
                if RULES[settings.rule].needs_probe:
                    yield from self.prepare_cross_validation(done)
                with suppress(NoRootError):
                    yield from () if self.is_replayed else (self.solution(settings, done),)
                yield from self._curves(settings, done)
            if watch and not self.is_replayed and done > 1 and (done < 64 or done % 8 == 0):
                # B alone bounds hℓ from below at no cost, until the probes can sharpen it.
                yield self._model_error_curve(ModelErrorEstimate(decomposition), _spread(done - 1, 16))
            if decomposition.steps == done and not decomposition.exhausted:  # another run may share the basis
                self.extend()

    def _choose_steps(self, delta: float) -> int | None:
        level = self.problem.misfit.level(delta)
        if self._step_choice is None or self._step_choice.delta != level:
            settled = self.preconditioner.settled if self.preconditioner else None
            self._step_choice = StepChoice(self.projected, level, self._least_cut(level), settled)
        return self._step_choice.among(self.decomposition.steps)

    def _least_cut(self, level: float) -> float:
        """It yields to a δ that is typed below the estimate."""
        misfit = self.problem.misfit
        share = min(level / (misfit.level(misfit.noise) or math.inf), 1)
        return self.preconditioner.least_cut * share**2 if self.preconditioner else 0.0

    def _final_solution(self, settings: Settings, steps: int, ending: str) -> Solution:
        if self.decomposition.beta and not self.projected(steps).reach:
            raise IgktError(
                f"The {self.decomposition.label} basis broke down before it could fit any part of the data",
                "check that T and the data belong together"
                + (", or use iGKT" if self.decomposition.needs_square else ""),
            )
        solution = self.solution(settings, steps)
        return replace(
            solution, ending=ending, findings=ending_findings(solution, ending), departure=self._departure(solution)
        )

    def _departure(self, solution: Solution) -> float:
        settings = replace(solution.settings, rule="auto", sharpness=0.0, iterations=DEFAULT_ITERATIONS)
        if settings == solution.settings or not (solution.steps and math.isfinite(settings.delta)):
            return 0.0
        own, automatic = solution.coefficients, self.solution(settings, solution.steps).coefficients
        # With a starting guess the coefficients hold only the change, and ‖x₀‖ or ‖y‖ / ‖T‖ stands for the whole.
        whole = self._start_norm if self._lifted_gram else self.problem.data_norm / (solution.largest_sigma or math.inf)
        size = max(self._length(automatic), whole)
        return math.copysign(
            self._length(own - automatic) / (size or math.inf), math.hypot(*own) - math.hypot(*automatic)
        )

    @cached_property
    def _start_norm(self) -> float:
        return 0.0 if self.problem.start is None else norm(self.problem.start[self.problem.frame])

    def _length(self, coefficients: Array) -> float:
        """Of the change in x."""
        gram = self._lifted_gram
        return math.sqrt(max(gram.squared_length(coefficients), 0)) if gram else math.hypot(*coefficients)

    def _completed(self, settings: Settings, steps: int) -> Settings:
        """The settings with what the solver has worked out for this ℓ."""
        level = self.problem.misfit.level(settings.delta)
        settings = replace(settings, misfit=level, least_cut=self._least_cut(level))
        if RULES[settings.rule].needs_probe and self._probe and self._probe.reaches(steps):
            settings = replace(settings, probe=self._probe.projected(steps))
        estimate = self._model_error
        if settings.h is None and estimate and estimate.settled and steps <= estimate.steps:
            return replace(settings, h=estimate.at(steps))
        return settings

    def _curves(self, settings: Settings, last: int) -> Iterator[Record]:
        key = (replace(settings, steps=None), self._model_error if RULES[settings.rule].needs_h else None)
        points = self._points.setdefault(key, {})
        if len(self._points) > 2:  # two, because a comparison with i = 1 shares this solver
            del self._points[next(iter(self._points))]
        steps = _spread(last, 128)
        for point in steps:
            if point not in points:
                room = self.projected(point).reach - settings.noise_factor * settings.delta
                points[point] = (*self._curve_point(settings, point), room / (settings.solution_norm or math.nan))
        columns = np.array([points[point] for point in steps]).reshape(-1, 4).T
        yield StepCurves(self.method, np.array(steps), *columns)

    def _curve_point(self, settings: Settings, steps: int) -> tuple[float, float, float]:
        try:
            solution = self.solution(settings, steps)
        except NoRootError:
            return math.nan, math.nan, math.nan
        error = self.gauge.relative_error(solution.coefficients) if self.gauge else math.nan
        return solution.alpha, solution.residual, error

    def _model_error_curve(self, estimate: ModelErrorEstimate, steps: list[int]) -> ModelErrorCurve:
        h = np.array([estimate.at(point) for point in steps])
        return ModelErrorCurve(self.method, np.array(steps), h, estimate.at(0), estimate.settled)
