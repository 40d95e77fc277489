"""file ─ read ─▶ Loaded ─ prepare ─▶ Prepared ─ decompose, choose α ─▶ Solution

Each stage is cached by the part of the recipe that it depends on.
"""

from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from igkt_gui.errors import IgktError, NoRootError
from igkt_gui.operators.threads import single_threaded_blas
from igkt_gui.solvers.records import Progress
from igkt_gui.workflow.blur_problem import prepare_blur
from igkt_gui.workflow.cache import Cache
from igkt_gui.workflow.lanes import Answer, BaselineLane, KrylovLane, check_methods, lanes
from igkt_gui.workflow.loading import load
from igkt_gui.workflow.matrix_problem import prepare_matrix
from igkt_gui.workflow.methods import method_label
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.reconstruction import Reconstruction
from igkt_gui.workflow.scan_problem import prepare_scan
from igkt_gui.workflow.stages import Loaded, Prepared
from igkt_gui.workflow.weighting import masked


def side_by_side(streams: list[Iterator[Any]]) -> Iterator[Any]:
    for records in zip_longest(*streams):
        yield from (record for record in records if record is not None)


class Pipeline:
    """For one thread at a time. To cancel a run, stop iterating; the work done so far is kept."""

    def __init__(self) -> None:
        self.cache = Cache()

    def load(self, recipe: Recipe) -> Loaded:
        return load(recipe, self.cache)

    def stamps(self, recipe: Recipe) -> list[object]:
        """They change when any of the recipe's files does."""
        return [self.cache.stamp(path) for path in recipe.input_files().values()]

    def prepare(self, recipe: Recipe) -> Generator[Any, None, Prepared]:
        loaded = self.load(recipe)
        yield loaded
        check_methods(recipe, loaded.kind)
        if loaded.kind == "blur":
            prepared = prepare_blur(recipe, masked(recipe, loaded, self.cache), self.cache)
        elif loaded.kind == "matrix":
            prepared = prepare_matrix(recipe, loaded, self.cache)
        else:
            prepared = yield from prepare_scan(recipe, masked(recipe, loaded, self.cache), self.cache)
        yield prepared
        return prepared

    def run(self, recipe: Recipe, watch: bool = False) -> Generator[Any, None, None]:
        """Yield Loaded, Prepared and the solvers' records. One lane's rule failing does not end the other."""
        failures: list[NoRootError] = []

        def records(lane: KrylovLane | BaselineLane) -> Iterator[Any]:
            try:
                yield from lane.run(watch)
            except NoRootError as error:
                name = f"{method_label(lane.method)}: " * (len(recipe.methods) > 1)
                failures.append(NoRootError(name + error.cause, error.remedy, error.fix))

        with self.working():
            prepared = yield from self.prepare(recipe)
            yield from side_by_side([records(lane) for lane in lanes(recipe, prepared, self.cache)])
        if failures:
            raise failures[0]

    def solve(self, recipe: Recipe, on_progress: Callable[[Progress], None] | None = None) -> Reconstruction:
        """The recipe's own method's result."""
        if recipe.compare:
            return replace(self.solve(recipe.alone(), on_progress), recipe=recipe)
        for event in self.run(recipe):
            if isinstance(event, Prepared):
                prepared = event
            elif isinstance(event, Answer):
                solution = event
            elif isinstance(event, Progress) and on_progress:
                on_progress(event)
        return Reconstruction.of(recipe, prepared, solution)

    @contextmanager
    def working(self) -> Iterator[None]:
        try:
            with single_threaded_blas():
                yield
        except MemoryError as error:
            self.cache = Cache()
            raise IgktError("The memory ran out", "lower ℓ or use smaller data") from error
