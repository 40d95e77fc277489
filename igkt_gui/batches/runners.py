"""Where a batch's slices are solved: in this process, in several local ones, or on a Dask cluster."""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from igkt_gui.errors import IgktError
from igkt_gui.measurement import Measurement
from igkt_gui.operators import threads
from igkt_gui.solvers.records import Progress
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe

Key = TypeVar("Key")
_CONNECTION_SECONDS = 15
_POLL_SECONDS = 0.2
_per_thread = threading.local()


@dataclass(frozen=True, eq=False)
class Solved:
    """Small and plain, since it may cross a process or a network."""

    result: Measurement | None
    report: dict[str, Any]
    failure: IgktError | None = None


def solve_one(
    recipe: Recipe, pipeline: Pipeline | None = None, on_progress: Callable[[Progress], None] | None = None
) -> Solved:
    if pipeline is None:  # a worker keeps one, so that its slices share the axis and the projector
        pipeline = _per_thread.pipeline = getattr(_per_thread, "pipeline", None) or Pipeline()
    try:
        result = pipeline.solve(recipe, on_progress)
    except IgktError as error:
        return Solved(None, {}, error.detached())
    return Solved(result.measurement(), result.report.as_dict())


def _solve_on_one_core(recipe: Recipe) -> Solved:
    threads.use_one_core()
    return solve_one(recipe)


class Runner:
    """Solves in this process. ``tick`` is called often, and may raise to cancel."""

    def __init__(self, tick: Callable[[], None] = lambda: None) -> None:
        self.tick = tick
        self.pipeline = Pipeline()

    def solve_all(self, tasks: Iterable[tuple[Key, Recipe]]) -> Iterator[tuple[Key, Solved]]:
        for key, recipe in tasks:
            yield key, solve_one(recipe, self.pipeline, lambda _: self.tick())


class PooledRunner(Runner):
    def __init__(self, pool: futures.Executor, width: Callable[[], int], tick: Callable[[], None]) -> None:
        super().__init__(tick)
        self._pool, self._width = pool, width

    def solve_all(self, tasks: Iterable[tuple[Key, Recipe]]) -> Iterator[tuple[Key, Solved]]:
        """Only a few are out at once, so that finished pictures cannot pile up in memory."""
        waiting, running = iter(tasks), dict[futures.Future[Solved], Key]()
        while True:
            for key, recipe in islice(waiting, max(0, 2 * max(self._width(), 1) - len(running))):
                running[self._pool.submit(_solve_on_one_core, recipe)] = key
            if not running:
                return
            self.tick()
            for future in futures.wait(running, _POLL_SECONDS, futures.FIRST_COMPLETED).done:
                try:
                    solved = future.result()
                except Exception as error:
                    raise IgktError(
                        f"A worker failed ({type(error).__name__}: {' '.join(str(error).split())[:150]})",
                        "run the same command again to resume, with fewer jobs if memory ran out",
                    ) from error
                yield running.pop(future), solved


@contextmanager
def runner(jobs: int = 1, scheduler: str | None = None, tick: Callable[[], None] = lambda: None) -> Iterator[Runner]:
    if scheduler:
        with _connected(scheduler) as client:
            yield PooledRunner(client.get_executor(pure=False), lambda: sum(client.nthreads().values()), tick)
    elif jobs > 1:
        import multiprocessing

        # Forking would copy the window's threads and locks.
        pool = futures.ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _follow_parent)
        others = set(multiprocessing.active_children())
        try:
            yield PooledRunner(pool, lambda: jobs, tick)
        except BaseException:
            for process in set(multiprocessing.active_children()) - others:
                process.terminate()
            raise
        finally:
            pool.shutdown(cancel_futures=True)
    else:
        yield Runner(tick)


def _follow_parent() -> None:
    """A worker leaves Ctrl+C to its parent, and ends if the parent is killed."""
    import multiprocessing
    import os
    import signal

    def wait_and_exit() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait_and_exit, daemon=True).start()


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise IgktError(
            "A cluster needs Dask, which is not installed", "install iGKT with its cluster extra"
        ) from error
    try:
        return Client(address, timeout=_CONNECTION_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise IgktError(
            f"No Dask scheduler answers at {address}", "check the address and that it is running"
        ) from error
