"""Local processes that solve slices. A new one imports this first, so it loads no numerical library."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, Protocol

from igkt_gui import memory
from igkt_gui.errors import IgktError
from igkt_gui.operators.threads import reserve_blas

# For the threads that serve a pool, which hangs if one of them cannot start.
SERVING_BYTES = 100_000_000


class Pool(Protocol):
    def width(self) -> int:
        """How many tasks can run at once."""

    def expect(self, tasks: int) -> None:
        """Told often how many tasks are out. It shares the memory among them, and raises if they cannot finish."""

    def submit(self, function: Callable[[Any], Any], argument: Any) -> futures.Future[Any]: ...

    def explain(self, error: Exception) -> IgktError: ...


def worker_failure(error: Exception) -> IgktError:
    return IgktError(
        f"A worker failed ({type(error).__name__}: {' '.join(str(error).split())[:150]})",
        "run the same command again to resume, with fewer jobs if memory ran out",
    )


class _Processes:
    def __init__(self, executor: futures.Executor, jobs: int) -> None:
        self._executor, self._jobs, self._busy = executor, jobs, 1
        self._free = min(memory.shared_free_bytes().values())

    def width(self) -> int:
        return self._jobs

    def expect(self, tasks: int) -> None:
        self._busy = max(self._busy, min(self._jobs, tasks))

    def submit(self, function: Callable[[Any], Any], argument: Any) -> futures.Future[Any]:
        with _children_ignoring_interrupts():
            return self._executor.submit(_within_share, self._free // self._busy, function, argument)

    def explain(self, error: Exception) -> IgktError:
        if isinstance(error, futures.BrokenExecutor):
            return IgktError(
                "A worker was killed, perhaps because the memory ran out",
                "run the same command again with fewer jobs to resume",
            )
        return worker_failure(error)


@contextmanager
def local_processes(jobs: int) -> Iterator[Pool]:
    memory.require_address_space(SERVING_BYTES)
    # Forking would copy the window's threads and locks.
    with _children_ignoring_interrupts():
        executor = futures.ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _follow_parent)
    others = set(multiprocessing.active_children())
    try:
        yield _Processes(executor, jobs)
    except BaseException:
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()
        raise
    finally:
        executor.shutdown(cancel_futures=True)


@contextmanager
def _children_ignoring_interrupts() -> Iterator[None]:
    """A process started in here is deaf to Ctrl+C from its first instruction, and is never left half started."""
    presses: list[int] = []
    with ExitStack() as undo:
        if threading.current_thread() is threading.main_thread():
            undo.callback(lambda: signal.raise_signal(signal.SIGINT) if presses else None)
            handler = signal.signal(signal.SIGINT, lambda number, _: presses.append(number))
            undo.callback(signal.signal, signal.SIGINT, handler)
        if sys.platform == "win32":
            import ctypes

            ctypes.windll.kernel32.SetConsoleCtrlHandler(None, True)
            undo.callback(ctypes.windll.kernel32.SetConsoleCtrlHandler, None, False)
        else:
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield


def _within_share(share: int, function: Callable[[Any], Any], argument: Any) -> Any:
    memory.take_share(share)
    return function(argument)


def _follow_parent() -> None:
    """A worker leaves Ctrl+C to its parent, and ends if the parent is killed."""

    def wait_and_exit() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(Exception):  # raised here, it would be printed in full; the parent reports the death instead
        threading.Thread(target=wait_and_exit, daemon=True).start()
        reserve_blas()
        return
    os._exit(1)
