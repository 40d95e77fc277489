"""How many threads the transforms and BLAS get."""

import os
import threading
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

# Below this many samples, waking a second thread costs more than it saves.
_THREADED_FROM = 500_000


_has_one_core = threading.Event()


def use_one_core() -> None:
    """For a process that is one of several."""
    _has_one_core.set()


def fft_workers(samples: int) -> int:
    if samples < _THREADED_FROM or _has_one_core.is_set():
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def single_threaded_blas() -> AbstractContextManager[object]:
    """Idle BLAS threads spin, and so take the cores from the transforms and from the window."""
    return _thread_pools().limit(limits=1, user_api="blas")
