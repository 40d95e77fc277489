"""The sides of a comparison: each turns one prepared problem into a stream of answers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from igkt_gui.errors import Fix, IgktError
from igkt_gui.kinds.base import BaselineRequest
from igkt_gui.kinds.table import BASELINES, KINDS, kind_of
from igkt_gui.operators.preconditioner import PowerLaw, Preconditioner
from igkt_gui.operators.weighted import Weighted
from igkt_gui.solvers.estimate import Estimate
from igkt_gui.solvers.krylov import METHODS
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.records import Progress, Solution
from igkt_gui.solvers.refine.refinement import Refinement
from igkt_gui.solvers.settings import Settings
from igkt_gui.solvers.solver import Solver
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.records import Loaded, Prepared
from igkt_gui.workflow.events import Derived, LaneEvent, Study
from igkt_gui.workflow.methods import VARIANTS
from igkt_gui.workflow.recipe import Recipe

Own = TypeVar("Own", bound=LaneEvent | Study)


@dataclass(frozen=True)
class KrylovLane:
    method: str
    solver: Solver
    settings: Settings
    recipe: Recipe
    kept: Cache

    def own(self, record: Own) -> Own:
        """The record under this lane's name; two lanes may share a solver."""
        named: Any = record
        return (
            record
            if isinstance(record, Progress) or named.method == self.method
            else replace(named, method=self.method)
        )

    def run(self, watch: bool) -> Iterator[LaneEvent]:
        is_refined = self.recipe.refine != "none" and self.method == self.recipe.method
        for record in self.solver.run(self.settings, watch):
            if is_refined and isinstance(record, Solution) and record.ending:
                base = record
            else:
                yield self.own(record)
        if is_refined:
            yield from self._refine(base, watch)

    def _refine(self, base: Solution, watch: bool) -> Iterator[LaneEvent]:
        key = (self.solver, self.settings, self.recipe.of_stage("refinement"))
        if watch and not self.kept.holds("refinement", key):
            yield replace(base, ending=None)
        refinement = self.kept.get(
            "refinement", key, lambda: Refinement(base, self.recipe.seen_by("refinement").refine)
        )
        strength = self.recipe.refine_strength
        if self.recipe.refine_weight:  # it is reached from the automatic weight, which must be found first
            for record in refinement.run():
                if isinstance(record, Estimate):
                    ratio = self.recipe.refine_weight / record.control if record.control else 1
                    strength = round(math.log2(ratio), 9)
                else:
                    yield record
        for record in refinement.run(strength, watch):
            yield Derived(self.method, record, base) if isinstance(record, Estimate) else record


@dataclass(frozen=True)
class BaselineLane:
    method: str
    prepared: Prepared
    recipe: Recipe
    kept: Cache

    def run(self, watch: bool) -> Iterator[LaneEvent]:
        recipe, prepared = self.recipe, self.prepared
        delta = prepared.delta if recipe.delta is None else recipe.delta
        request = BaselineRequest(
            recipe.seen_by(self.method), prepared, prepared.problem.misfit.level(delta), self.kept, watch
        )
        finished: list[Derived] = self.kept.get(self.method, (prepared, delta, recipe.of_stage(self.method)), list)
        for record in () if finished else kind_of(prepared.loaded).baselines[self.method].run(request):
            if isinstance(record, Estimate) and record.ending:
                finished.append(Derived(self.method, record))
            else:
                yield Derived(self.method, record) if isinstance(record, Estimate) else record
        yield finished[0]


def check_methods(recipe: Recipe, loaded: Loaded) -> None:
    own = kind_of(loaded).baselines
    for method in recipe.methods:
        if method in BASELINES and method not in own:
            owner = next((name for name, each in KINDS.items() if method in each.baselines), "volumes")
            owner = "single slices" if owner == loaded.kind else owner
            fitting = next(iter(own), None)
            setting = "method" if method == recipe.method else "compare"
            raise IgktError(
                f"{BASELINES[method].label} is a method for {owner} only",
                "choose another",
                Fix(f"Use {BASELINES[fitting].label}", {setting: fitting}) if fitting else None,
            )
    if recipe.method not in METHODS and (recipe.refine != "none" or recipe.compare in VARIANTS):
        fix = Fix("Use iGKT", {"method": "igkt"})
        raise IgktError(
            f"{BASELINES[recipe.method].label} has no refined, uniterated or preconditioned form",
            "use iGKT or iAT",
            fix,
        )


def lanes(recipe: Recipe, prepared: Prepared, cache: Cache) -> list[KrylovLane | BaselineLane]:
    problem = prepared.problem
    # A new problem drops all that was made for the old one at once, so that two bases are never held.
    kept = cache.get("solvers", (problem, recipe.of_stage("solvers")), Cache)

    def lane(method: str) -> KrylovLane | BaselineLane:
        if method in BASELINES:
            return BaselineLane(method, prepared, recipe, kept)
        actual = recipe.method if method in VARIANTS else method
        is_preconditioned = recipe.is_preconditioned and method != "unpreconditioned"
        if "unpreconditioned" not in recipe.methods:  # the other's basis would only take room
            kept.drop(f"{actual} {not is_preconditioned}")
        solver = kept.get(
            f"{actual} {is_preconditioned}",
            is_preconditioned and (prepared.delta, recipe.of_stage("preconditioner")),
            lambda: _solver(
                recipe.seen_by("solvers"),
                problem,
                actual,
                _preconditioner(recipe.seen_by("preconditioner"), prepared, actual) if is_preconditioned else None,
            ),
        )
        # The truth says nothing of the size of z.
        settings = recipe.for_solver(prepared.delta, None if solver.preconditioner else problem.sought_norm)
        return KrylovLane(
            method, solver, replace(settings, iterations=1) if method == "plain" else settings, recipe, kept
        )

    return [lane(method) for method in recipe.methods]


def _solver(recipe: Recipe, problem: Problem, method: str, preconditioner: Preconditioner | None) -> Solver:
    return Solver(problem, method, recipe.precision, recipe.basis, preconditioner)


def _preconditioner(recipe: Recipe, prepared: Prepared, method: str) -> Preconditioner | None:
    level, fall, operator = recipe.scene_level, recipe.scene_fall, prepared.problem.operator
    if (level is None) != (fall is None):
        fix = Fix("Fit both", {"scene_level": None, "scene_fall": None})
        raise IgktError("The scene's level and fall only make sense together", "give both or neither", fix)
    law = None if level is None or fall is None else PowerLaw(level, fall)
    found = kind_of(prepared.loaded).preconditioner(prepared, METHODS[method].needs_square, law)
    return found.weighted(operator.weights) if found and isinstance(operator, Weighted) else found
