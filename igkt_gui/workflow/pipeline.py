"""file ─ read ─▶ Loaded ─ prepare ─▶ Prepared ─ decompose, choose α ─▶ Solution

Each stage is cached by the part of the recipe that it depends on.
"""

from collections.abc import Callable, Generator, Iterator

from igkt_gui.arrays import norm
from igkt_gui.errors import IgktError
from igkt_gui.operators.threads import single_threaded_blas
from igkt_gui.solvers.records import Progress, Record, Solution
from igkt_gui.solvers.settings import Settings
from igkt_gui.solvers.solver import Solver
from igkt_gui.workflow.blur_problem import prepare_blur
from igkt_gui.workflow.cache import Cache
from igkt_gui.workflow.loading import load
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.reconstruction import Reconstruction
from igkt_gui.workflow.scan_problem import prepare_scan
from igkt_gui.workflow.stages import Loaded, Prepared

Event = Loaded | Prepared | Record


def solver_settings(recipe: Recipe, delta: float, true_norm: float | None = None) -> Settings:
    """``delta`` and ``true_norm`` stand in where the recipe gives no δ or E."""
    known_norm = true_norm if recipe.use_true_norm else None
    return Settings(
        steps=recipe.steps,
        iterations=recipe.iterations,
        rule=recipe.rule,
        delta=delta if recipe.delta is None else recipe.delta,
        alpha=recipe.alpha,
        tau=recipe.tau,
        h=recipe.h,
        solution_norm=known_norm if recipe.solution_norm is None else recipe.solution_norm,
        noise_factor=recipe.noise_factor,
        norm_factor=recipe.norm_factor,
    )


class Pipeline:
    """For one thread at a time. To cancel a run, stop iterating; the work done so far is kept."""

    def __init__(self) -> None:
        self._cache = Cache()

    def load(self, recipe: Recipe) -> Loaded:
        return load(recipe, self._cache)

    def run(self, recipe: Recipe, watch: bool = False) -> Generator[Event, None, None]:
        try:
            yield from self._run(recipe, watch)
        except MemoryError as error:
            self._cache = Cache()
            raise IgktError("The memory ran out", "lower ℓ or use smaller data") from error

    def solve(self, recipe: Recipe, on_progress: Callable[[Progress], None] | None = None) -> Reconstruction:
        for event in self.run(recipe):
            if isinstance(event, Prepared):
                prepared = event
            elif isinstance(event, Solution):
                solution = event
            elif isinstance(event, Progress) and on_progress:
                on_progress(event)
        return Reconstruction.of(recipe, prepared, solution)

    def _run(self, recipe: Recipe, watch: bool) -> Iterator[Event]:
        loaded = self.load(recipe)
        yield loaded
        with single_threaded_blas():
            if loaded.kind == "blur":
                prepared = prepare_blur(recipe, loaded, self._cache)
            else:
                prepared = yield from prepare_scan(recipe, loaded, self._cache)
            yield prepared
            problem = prepared.problem
            key = (problem, recipe.method, recipe.precision)
            solver = self._cache.get("solver", key, lambda: Solver(*key))
            true_norm = self._cache.get(
                "true norm", problem, lambda: None if problem.sought is None else norm(problem.sought)
            )
            yield from solver.run(solver_settings(recipe, prepared.delta, true_norm), watch)
