"""A Dask cluster as a pool. Dask itself waits for ever for workers, and logs what it should raise."""

import logging
import socket
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from concurrent import futures
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from igkt_gui import memory
from igkt_gui.batches.pools import SERVING_BYTES, Pool, worker_failure
from igkt_gui.errors import IgktError

_ANSWER_SECONDS = 8
# Long enough for a worker to be restarted.
_WORKERLESS_SECONDS = 8
_CHECK_SECONDS = 1
_RESUME = "run the same command again to resume"


class Usage(NamedTuple):
    """A worker's."""

    threads: int
    resident: int
    free: Mapping[tuple[str, str], int]
    """By machine and limit. Workers with the same key draw on the same memory."""


def shares(workers: Mapping[str, Usage], tasks: int) -> dict[str, tuple[int, int]]:
    """Each worker's bytes, and the number of solves that they are for."""
    threads, held = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    for usage in workers.values():
        threads.update(dict.fromkeys(usage.free, usage.threads))
        held.update(dict.fromkeys(usage.free, usage.resident))
    allotted = {}
    for address, usage in workers.items():
        solves = min(usage.threads, tasks)
        each = min((free + held[key]) // min(threads[key], tasks) for key, free in usage.free.items())
        allotted[address] = each * solves, solves
    return allotted


def _usage(dask_worker: Any) -> Usage:
    free, resident = memory.shared_free_bytes(), memory.resident_bytes()
    if limit := dask_worker.memory_manager.memory_limit:  # Dask kills a worker that nears it
        free[dask_worker.address] = int(0.9 * limit) - resident
    host = socket.gethostname()
    return Usage(dask_worker.state.nthreads, resident, {(host, name): amount for name, amount in free.items()})


def _take_share(allotted: Mapping[str, tuple[int, int]], dask_worker: Any) -> None:
    if dask_worker.address in allotted:
        memory.take_share(*allotted[dask_worker.address])


class _Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._executor = client.get_executor(pure=False)
        self._threads: dict[str, int] = {}
        self._checked = -float("inf")
        self._idle_since: float | None = None
        self._has_had_workers = False
        self._most_tasks = 0
        self._shared_for: object = None

    def width(self) -> int:
        if time.monotonic() - self._checked > _CHECK_SECONDS or self._client.status != "running":
            self._threads, self._checked = self._ask_for_threads(), time.monotonic()
        return sum(self._threads.values())

    def expect(self, tasks: int) -> None:
        if not self._threads:
            self._idle_since = self._idle_since or self._checked
            if self._checked - self._idle_since > _WORKERLESS_SECONDS:
                state = "has lost all its workers" if self._has_had_workers else "has no workers"
                raise IgktError(f"The Dask scheduler at {self._address} {state}", f"start some, and {_RESUME}")
            return
        self._idle_since, self._has_had_workers = None, True
        self._most_tasks = max(self._most_tasks, tasks)
        if self._shared_for != (state_now := (self._threads, self._most_tasks)):
            with suppress(OSError):  # a worker is busy or has just gone; the next call tries again
                self._on_workers(_take_share, shares(self._on_workers(_usage), self._most_tasks))
                self._shared_for = state_now

    def submit(self, function: Callable[[Any], Any], argument: Any) -> futures.Future[Any]:
        return self._executor.submit(function, argument)

    def explain(self, error: Exception) -> IgktError:
        self._ask_for_threads()
        return worker_failure(error)

    def _on_workers(self, function: Callable[..., Any], *arguments: Any) -> dict[str, Any]:
        return self._client.sync(
            self._client.run, function, *arguments, on_error="ignore", callback_timeout=_ANSWER_SECONDS
        )

    def _ask_for_threads(self) -> dict[str, int]:
        with suppress(Exception):
            if self._client.status == "running":
                return dict(self._client.sync(self._client.scheduler.ncores, callback_timeout=_ANSWER_SECONDS))
        raise IgktError(f"The Dask scheduler at {self._address} has stopped answering", f"restart it, and {_RESUME}")


@contextmanager
def cluster(address: str) -> Iterator[Pool]:
    memory.require_address_space(2 * SERVING_BYTES)
    try:
        from distributed import Client
    except ImportError as error:
        raise IgktError(
            "A cluster needs Dask, which is not installed", "install iGKT with its cluster extra"
        ) from error
    # For good, since Dask's threads go on logging after its client has closed.
    for library in ("distributed", "tornado", "asyncio"):
        logging.getLogger(library).setLevel(logging.CRITICAL + 1)
    for name in logging.root.manager.loggerDict.copy():
        if name.startswith(("distributed.", "tornado.")):
            logging.getLogger(name).setLevel(logging.NOTSET)
    warnings.filterwarnings("ignore", "coroutine .* was never awaited")
    try:
        client = Client(address, timeout=_ANSWER_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise IgktError(
            f"No Dask scheduler answers at {address}", "check the address and that it is running"
        ) from error
    try:
        yield _Cluster(client, address)
    finally:
        with suppress(Exception):
            client.close(timeout=2)
