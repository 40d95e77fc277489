"""How many threads the transforms and BLAS get."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache
from typing import Any

from igkt_gui.memory import address_limit, require_address_space

# Below this many samples, waking a second thread costs more than it saves.
_THREADED_FROM = 500_000
# A thread reserves a stack and a heap of its own, and OpenMP ends the process if it cannot.
_ADDRESS_BYTES_PER_THREAD = 2_000_000_000
_LIBRARY_BYTES, _LIBRARY_DATA_BYTES = 300_000_000, 190_000_000

_has_one_core = threading.Event()


def use_one_core() -> None:
    """For a process that is one of several."""
    _has_one_core.set()


def fft_workers(samples: int) -> int:
    if samples < _THREADED_FROM or _has_one_core.is_set():
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = address_limit()
    return cores if limit is None else max(1, min(cores, limit // _ADDRESS_BYTES_PER_THREAD))


def in_pieces(work: Callable[[slice], object], length: int, step: int, workers: int) -> None:
    """``work`` must release the interpreter, and no two pieces may write to one place."""
    pieces = [slice(start, min(start + step, length)) for start in range(0, length, step)]
    if workers == 1:
        list(map(work, pieces))
        return
    with ThreadPoolExecutor(workers, "pieces") as pool:
        list(pool.map(work, pieces))


@contextmanager
def alongside(work: Callable[[], object], samples: int) -> Iterator[None]:
    """Run ``work`` during the block, if data of this size get a second core. It is only ever a head start."""

    def attempt() -> None:
        with suppress(Exception):  # whoever needs the result meets the fault again
            work()

    if fft_workers(samples) == 1:
        yield
        return
    thread = threading.Thread(target=attempt, name="alongside")
    thread.start()
    try:
        yield
    finally:
        thread.join()


@cache
def reserve_blas() -> None:
    """Under ``ulimit -v`` or ``-d``, have OpenBLAS take its buffers first: refused later, it hangs or exits."""
    if address_limit() is None:
        return
    require_address_space(_LIBRARY_BYTES, _LIBRARY_DATA_BYTES)
    # The last keeps a worker's threads from reserving a heap each.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MALLOC_ARENA_MAX="1")
    import numpy as np
    from scipy.linalg import blas

    square = np.ones((256, 256))  # NumPy and SciPy each bring a copy, and small products need no buffer
    blas.dgemm(1.0, square @ square, square)


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def single_threaded_blas() -> AbstractContextManager[object]:
    """Idle BLAS threads spin, and so take the cores from the transforms and from the window."""
    return _thread_pools().limit(limits=1, user_api="blas")
