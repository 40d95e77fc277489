"""Where a batch's slices are solved: in this process, in several local ones, or on a Dask cluster."""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from igkt_gui.batches.cluster import cluster
from igkt_gui.batches.jobs import held
from igkt_gui.batches.pools import Pool, local_processes
from igkt_gui.errors import IgktError
from igkt_gui.measurement import Measurement
from igkt_gui.memory import plainly
from igkt_gui.operators import threads
from igkt_gui.solvers.records import Progress
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.reconstruction import StackFrame

Key = TypeVar("Key")
_POLL_SECONDS = 0.2
_per_thread = threading.local()


@dataclass(frozen=True, eq=False)
class Solved:
    """Small and plain, since it may cross a process or a network."""

    result: Measurement | None
    report: dict[str, Any]
    failure: IgktError | None = None
    frame: StackFrame | None = None
    held: dict[str, Any] | None = None
    """For a block of a volume, the settings that make the others match it."""


def solve_one(
    recipe: Recipe, pipeline: Pipeline | None = None, on_progress: Callable[[Progress], None] | None = None
) -> Solved:
    if pipeline is None:  # a worker keeps one, so that its slices share the axis and the projector
        pipeline = _per_thread.pipeline = getattr(_per_thread, "pipeline", None) or Pipeline()
    try:
        result = pipeline.solve(recipe, on_progress)
    except IgktError as error:
        return Solved(None, {}, error.detached())
    fixed = vars(held(result)) if result.prepared.loaded.is_volume else {}
    changes = {name: value for name, value in fixed.items() if value != getattr(recipe, name)}
    return Solved(result.measurement(), result.report.as_dict(), frame=result.stack_frame(), held=changes)


def _solve_on_one_core(recipe: Recipe) -> Solved:
    threads.use_one_core()
    with plainly():
        return solve_one(recipe)


class Runner:
    """Solves in this process. ``tick`` is called often, and may raise to cancel."""

    def __init__(self, tick: Callable[[], None] = lambda: None) -> None:
        self.tick = tick
        self.pipeline = Pipeline()
        self.local_solves = 1
        """How many share this machine's memory."""

    def solve_all(self, tasks: Iterable[tuple[Key, Recipe]]) -> Iterator[tuple[Key, Solved]]:
        for key, recipe in tasks:
            yield key, solve_one(recipe, self.pipeline, lambda _: self.tick())


class PooledRunner(Runner):
    def __init__(self, pool: Pool, tick: Callable[[], None], local_solves: int = 1) -> None:
        super().__init__(tick)
        self._pool, self.local_solves = pool, local_solves

    def solve_all(self, tasks: Iterable[tuple[Key, Recipe]]) -> Iterator[tuple[Key, Solved]]:
        """Only a few are out at once, so that finished pictures cannot pile up in memory."""
        waiting, running = iter(tasks), dict[futures.Future[Solved], Key]()
        while True:
            fresh = list(islice(waiting, max(0, 2 * max(self._pool.width(), 1) - len(running))))
            if not running and not fresh:
                return
            with self._explained():
                self._pool.expect(len(running) + len(fresh))
                running |= {self._pool.submit(_solve_on_one_core, recipe): key for key, recipe in fresh}
            self.tick()
            for future in futures.wait(running, _POLL_SECONDS, futures.FIRST_COMPLETED).done:
                with self._explained():
                    solved = future.result()
                yield running.pop(future), solved

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            with plainly():
                yield
        except IgktError:
            raise
        except Exception as error:
            raise self._pool.explain(error) from None


@contextmanager
def runner(jobs: int = 1, scheduler: str | None = None, tick: Callable[[], None] = lambda: None) -> Iterator[Runner]:
    if scheduler or jobs > 1:
        with cluster(scheduler) if scheduler else local_processes(jobs) as pool:
            yield PooledRunner(pool, tick, jobs)
    else:
        yield Runner(tick)
