import subprocess
import sys

import pytest

from igkt_gui.workflow.pipeline import Pipeline


@pytest.fixture
def solves(monkeypatch):
    """The recipes solved so far. Set ``interrupt_at`` to press Ctrl+C."""
    original = Pipeline.solve

    class Log(list):
        interrupt_at = None

    log = Log()

    def solve(self, recipe, on_progress=None):
        if len(log) == log.interrupt_at:
            log.interrupt_at = None
            raise KeyboardInterrupt
        log.append(recipe)
        return original(self, recipe, on_progress)

    monkeypatch.setattr(Pipeline, "solve", solve)
    return log


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, with no dashboard."""
    from distributed import Client

    def start(*words):
        return subprocess.Popen(
            [
                sys.executable,
                "-m",
                "dask",
                *words,
                "--host",
                "127.0.0.1",
                "--no-dashboard",
                "--dashboard-address",
                "127.0.0.1:0",
                "--scheduler-file",
                str(tmp_path / "scheduler.json"),
            ],
            stderr=subprocess.DEVNULL,
        )

    processes = [
        start("scheduler", "--port", "0"),
        *(start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)),
    ]
    try:
        with Client(scheduler_file=str(tmp_path / "scheduler.json"), timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            yield client.scheduler.address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()
