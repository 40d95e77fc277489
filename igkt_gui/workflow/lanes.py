"""The sides of a comparison: each turns one prepared problem into a stream of answers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from igkt_gui.errors import Fix, IgktError
from igkt_gui.solvers.baselines.fbp import filtered_back_projection
from igkt_gui.solvers.baselines.richardson_lucy import RichardsonLucy
from igkt_gui.solvers.baselines.wiener import wiener
from igkt_gui.solvers.estimate import Estimate
from igkt_gui.solvers.krylov import METHODS
from igkt_gui.solvers.records import Solution
from igkt_gui.solvers.refine.refinement import Refinement
from igkt_gui.solvers.settings import Settings
from igkt_gui.solvers.solver import Solver
from igkt_gui.workflow.cache import Cache
from igkt_gui.workflow.methods import BASELINES, VARIANTS
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.settings import solver_settings
from igkt_gui.workflow.stages import Prepared


@dataclass(frozen=True, eq=False)
class Derived:
    """A baseline's estimate, or a refinement's with the solution that it began from."""

    method: str
    estimate: Estimate
    base: Solution | None = None

    @property
    def ending(self) -> str | None:
        return self.estimate.ending


Answer = Solution | Derived


@dataclass(frozen=True)
class KrylovLane:
    method: str
    solver: Solver
    settings: Settings
    recipe: Recipe
    kept: Cache

    def own(self, record: Any) -> Any:
        """The record under this lane's name; two lanes may share a solver."""
        is_foreign = getattr(record, "method", self.method) != self.method
        return replace(record, method=self.method) if is_foreign else record

    def run(self, watch: bool) -> Iterator[Any]:
        is_refined = self.recipe.refine != "none" and self.method == self.recipe.method
        for record in self.solver.run(self.settings, watch):
            if is_refined and isinstance(record, Solution) and record.ending:
                base = record
            else:
                yield self.own(record)
        if is_refined:
            yield from self._refine(base, watch)

    def _refine(self, base: Solution, watch: bool) -> Iterator[Any]:
        key = (self.solver, self.settings, self.recipe.refine)
        if watch and not self.kept.holds("refinement", key):
            yield replace(base, ending=None)
        refinement = self.kept.get("refinement", key, lambda: Refinement(base, self.recipe.refine))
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

    def run(self, watch: bool) -> Iterator[Any]:
        settings = self.recipe.values("fbp_filter", "cutoff", "balance", "rounds", "delta")
        finished: list[Derived] = self.kept.get(self.method, (self.prepared, settings), list)
        for record in () if finished else self._records(watch):
            if isinstance(record, Estimate) and record.ending:
                finished.append(Derived(self.method, record))
            else:
                yield Derived(self.method, record) if isinstance(record, Estimate) else record
        yield finished[0]

    def _records(self, watch: bool) -> Iterator[Any]:
        recipe, prepared = self.recipe, self.prepared
        problem = prepared.unweighted or prepared.problem
        if prepared.geometry:
            yield filtered_back_projection(problem, prepared.geometry, recipe.fbp_filter, recipe.cutoff)
        elif self.method == "wiener" and prepared.psf:
            yield from wiener(problem.data, prepared.psf, prepared.resolved["boundary"] == "periodic", recipe.balance)
        else:
            solver = self.kept.get("lucy", problem, lambda: RichardsonLucy(problem))
            yield from solver.run(recipe.rounds, prepared.delta if recipe.delta is None else recipe.delta, watch)


def check_methods(recipe: Recipe, kind: str) -> None:
    for method in recipe.methods:
        if method in BASELINES and BASELINES[method].kind != kind:
            fitting = next((name for name, each in BASELINES.items() if each.kind == kind), None)
            setting = "method" if method == recipe.method else "compare"
            raise IgktError(
                f"{BASELINES[method].label} is a method for {BASELINES[method].kind} only",
                "choose another",
                Fix(f"Use {BASELINES[fitting].label}", {setting: fitting}) if fitting else None,
            )
    if recipe.method not in METHODS and (recipe.refine != "none" or recipe.compare in VARIANTS):
        fix = Fix("Use iGKT", {"method": "igkt"})
        raise IgktError(f"{BASELINES[recipe.method].label} has no refined or uniterated form", "use iGKT or iAT", fix)


def lanes(recipe: Recipe, prepared: Prepared, cache: Cache) -> list[KrylovLane | BaselineLane]:
    problem = prepared.problem
    # A new problem drops all that was made for the old one at once, so that two bases are never held.
    kept = cache.get("solvers", (problem, recipe.precision, recipe.basis), Cache)
    settings = solver_settings(recipe, prepared.delta, problem.sought_norm)

    def lane(method: str) -> KrylovLane | BaselineLane:
        if method in BASELINES:
            return BaselineLane(method, prepared, recipe, kept)
        actual = recipe.method if method in VARIANTS else method
        solver = kept.get(actual, None, lambda: Solver(problem, actual, recipe.precision, recipe.basis))
        return KrylovLane(
            method, solver, replace(settings, iterations=1) if method == "plain" else settings, recipe, kept
        )

    return [lane(method) for method in recipe.methods]
