import multiprocessing
import os
import signal
import subprocess
import sys

import numpy as np
import pytest

from igkt_gui import memory
from igkt_gui.batches import cluster
from igkt_gui.batches.cluster import Usage, shares
from igkt_gui.batches.pools import local_processes
from igkt_gui.batches.runners import runner
from igkt_gui.errors import IgktError
from igkt_gui.kinds.blur.settings import PLAIN_PSF
from igkt_gui.workflow.recipe import Recipe

GB = 10**9


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_new_worker_ignores_ctrl_c_and_keeps_to_its_share(monkeypatch, capfd):
    monkeypatch.setattr(memory, "shared_free_bytes", lambda: {"machine": 400_000_000})
    with local_processes(8) as pool:
        pool.expect(2)
        future = pool.submit(eval, "__import__('igkt_gui.memory').memory.available_bytes()")
        while not future.done():
            for child in multiprocessing.active_children():
                os.kill(child.pid, signal.SIGINT)
        assert 100_000_000 < future.result() < 200_000_000
    assert not capfd.readouterr().err


def test_workers_share_only_what_they_have_in_common():
    workers = {
        "a": Usage(1, GB, {("one", "machine"): 6 * GB}),
        "b": Usage(3, GB, {("one", "machine"): 6 * GB}),
        "c": Usage(2, GB, {("two", "machine"): 50 * GB, ("two", "job"): 3 * GB}),
    }
    assert shares(workers, 100) == {"a": (2 * GB, 1), "b": (6 * GB, 3), "c": (4 * GB, 2)}
    assert shares(workers, 1)["a"] == (8 * GB, 1)


@pytest.mark.parametrize(
    ("victim", "words"), [(None, "has no workers"), (0, "has stopped answering"), (1, "has lost all its workers")]
)
def test_a_cluster_that_cannot_finish(tmp_path, monkeypatch, capfd, caplog, victim, words):
    from distributed import Client

    monkeypatch.setattr(cluster, "_WORKERLESS_SECONDS", 0.1)
    monkeypatch.setattr(cluster, "_CHECK_SECONDS", 0.1)
    monkeypatch.setattr(cluster, "_ANSWER_SECONDS", 8 if victim != 0 else 3)
    np.save(tmp_path / "a.npy", np.eye(16))
    file = str(tmp_path / "scheduler.json")
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]
    roles = [["scheduler", "--port", "0"], ["worker", "--nthreads", "1", "--no-nanny"]][: 1 + (victim is not None)]
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *role, *local], stderr=subprocess.DEVNULL) for role in roles
    ]

    def solve(address):
        with runner(scheduler=address) as solver:
            for _ in solver.solve_all(enumerate([Recipe(str(tmp_path / "a.npy"), kind="blur", psf=PLAIN_PSF)] * 50)):
                processes[victim].kill()

    try:
        with Client(scheduler_file=file, timeout=60, set_as_default=False) as client:
            if victim is not None:
                client.wait_for_workers(1, timeout=60)
            address = client.scheduler.address
        with pytest.raises(IgktError, match=words):
            solve(address)
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert (capfd.readouterr().err, caplog.text) == ("", "")
