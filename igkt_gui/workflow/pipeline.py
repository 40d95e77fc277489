"""file ─ read ─▶ Loaded ─ prepare ─▶ Prepared ─ decompose, choose α ─▶ Solution

Each stage is cached by the part of the recipe that it depends on.
"""

from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import TypeVar

from igkt_gui.errors import Fix, IgktError, NoRootError, NotSquareError
from igkt_gui.kinds.table import kind_of
from igkt_gui.memory import OutOfMemoryError
from igkt_gui.operators.threads import alongside, single_threaded_blas
from igkt_gui.solvers.records import Progress, Solution
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.records import Loaded, Prepared
from igkt_gui.workflow.events import Derived, Event, LaneEvent
from igkt_gui.workflow.lanes import BaselineLane, KrylovLane, check_methods, lanes
from igkt_gui.workflow.loading import load
from igkt_gui.workflow.methods import method_label
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.reconstruction import Reconstruction
from igkt_gui.workflow.trust.residuals import Residual

T = TypeVar("T")


def side_by_side(streams: list[Iterator[T]]) -> Iterator[T]:
    for records in zip_longest(*streams):
        yield from (record for record in records if record is not None)


class Pipeline:
    """For one thread at a time. To cancel a run, stop iterating; the work done so far is kept."""

    def __init__(self) -> None:
        self.cache = Cache()

    def load(self, recipe: Recipe) -> Loaded:
        return load(recipe, self.cache)

    def forget(self) -> None:
        """Free the basis and everything else."""
        self.cache = Cache()

    def stamps(self, recipe: Recipe) -> list[object]:
        """They change when any of the recipe's files does."""
        return [self.load(recipe).measurement, *map(self.cache.stamp, recipe.input_files().values())]

    def prepare(self, recipe: Recipe) -> Generator[Event, None, Prepared]:
        loaded = self.load(recipe)
        yield loaded
        check_methods(recipe, loaded)
        try:
            prepared: Prepared = yield from kind_of(loaded).prepare(recipe, loaded, self.cache, recipe.needs_square)
        except NotSquareError as error:
            if not recipe.compare:
                raise
            fix = Fix("Compare with i = 1", {"method": "igkt", "compare": "plain"})
            raise IgktError(error.cause, "compare iGKT with its uniterated form instead", fix) from error
        yield prepared
        return prepared

    def prepared(self, recipe: Recipe) -> Prepared:
        *_, prepared = self.prepare(recipe)
        assert isinstance(prepared, Prepared)
        return prepared

    def run(self, recipe: Recipe, watch: bool = False) -> Generator[Event, None, None]:
        """Yield Loaded, Prepared and the solvers' records. One lane's rule failing does not end the other."""
        failures: list[NoRootError] = []

        def records(lane: KrylovLane | BaselineLane) -> Iterator[LaneEvent]:
            try:
                yield from lane.run(watch)
            except NoRootError as error:
                name = f"{method_label(lane.method)}: " * (len(recipe.methods) > 1)
                failures.append(error.detached(name))

        with self.working():
            prepared = yield from self.prepare(recipe)
            # A watcher sees pictures from the first step on, and needs the second core for them.
            examine = partial(kind_of(prepared.loaded).examine, prepared)
            with alongside(examine, 0 if watch else prepared.problem.data.size):
                yield from side_by_side([records(lane) for lane in lanes(recipe, prepared, self.cache)])
        if failures:
            raise failures[0]

    def results(self, recipe: Recipe) -> Iterator[Progress | Reconstruction]:
        """For a caller that only wants each method's finished picture."""
        for event in self.run(recipe):
            match event:
                case Prepared():
                    prepared = event
                case Solution() | Derived():
                    yield Reconstruction.of(recipe, prepared, event)
                case Progress():
                    yield event

    def solve(self, recipe: Recipe, on_progress: Callable[[Progress], None] | None = None) -> Reconstruction:
        """The recipe's own method's result."""
        if recipe.compare:
            return replace(self.solve(recipe.alone(), on_progress), recipe=recipe)
        for event in self.results(recipe):
            if isinstance(event, Reconstruction):
                result = event
            elif on_progress:
                on_progress(event)
        return result

    def residual(self, recipe: Recipe) -> Residual:
        """Of the result that ``solve`` gives."""
        *_, answer = (event for event in self.run(recipe.alone()) if isinstance(event, Solution | Derived))
        return Residual.of(self.prepared(recipe.alone()), answer, recipe.delta)

    @contextmanager
    def working(self) -> Iterator[None]:
        try:
            with single_threaded_blas():
                yield
        except MemoryError as error:
            self.forget()
            raise OutOfMemoryError("The memory ran out", "lower ℓ or use smaller data") from error
