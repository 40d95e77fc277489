import errno
import subprocess
import sys

import numpy as np
import pytest

from igkt_gui import memory
from igkt_gui.errors import IgktError

MB = 1_000_000


def mount(tmp_path, monkeypatch, membership, root, kind, files):
    point = str(tmp_path / "control groups").replace(" ", r"\040")
    own = {
        "cgroup": membership,
        "mountinfo": f"22 1 0:5 / /proc rw - proc proc rw\n30 22 0:9 {root} {point} rw - {kind}",
    }
    for name, text in (own | {f"control groups/{name}": text for name, text in files.items()}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(memory, "_PROCESS", tmp_path)


@pytest.mark.parametrize(("own_limit", "free"), [("max", 45 * MB), (30 * MB, 20 * MB)])
def test_cgroups_2_with_a_parent_and_its_cache(tmp_path, monkeypatch, own_limit, free):
    files = {
        "job/memory.max": 100 * MB,
        "job/memory.current": 90 * MB,
        "job/memory.stat": f"file {50 * MB}\nshmem {15 * MB}\ninactive_file {30 * MB}\nactive_file {5 * MB}",
        "job/step/memory.max": own_limit,
        "job/step/memory.current": 10 * MB,
        "other/memory.max": 1,
    }
    mount(tmp_path, monkeypatch, "0::/job/step", "/", "cgroup2 cgroup2 rw", files)
    assert memory.available_bytes() == free


@pytest.mark.parametrize(("root", "folder"), [("/", "docker/a/"), ("/docker/a", "")])
def test_cgroups_1_on_a_host_and_in_a_container(tmp_path, monkeypatch, root, folder):
    files = {
        f"{folder}memory.limit_in_bytes": 100 * MB,
        f"{folder}memory.usage_in_bytes": 80 * MB,
        f"{folder}memory.stat": f"inactive_file 1\ntotal_inactive_file {30 * MB}",
    }
    mount(tmp_path, monkeypatch, "5:cpu:/\n4:memory:/docker/a\n0::/", root, "cgroup cgroup rw,memory", files)
    assert memory.available_bytes() == 50 * MB


@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        OSError(errno.ENOMEM, "no"),
        RuntimeError("can't start new thread"),
        ImportError("libz.so: failed to map segment from shared object"),
    ],
)
@pytest.mark.parametrize("culprit", ["igkt_gui.cli.converting.write", "igkt_gui.files.readers.unzipped"])
def test_running_out_is_one_sentence(igkt, monkeypatch, error, culprit):
    def fail(*_, **__):
        raise error

    np.save("a.npy", np.eye(4))
    monkeypatch.setattr(culprit, fail)
    complaint = igkt("convert", "a.npy", "-o", "b.npy", fails=True)
    assert "memory ran out" in complaint or "does not fit in memory" in complaint


def test_other_faults_are_not_blamed_on_memory():
    for error in (KeyError("x"), IgktError("out of memory.tif is empty", "copy it")):
        with pytest.raises(type(error)) as caught, memory.plainly():
            raise error
        assert caught.value is error


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")
@pytest.mark.parametrize(
    ("kind", "limit", "status"), [("AS", 100, 2), ("AS", 220, 2), ("AS", 450, 2), ("DATA", 300, 2), ("AS", 1500, 0)]
)
def test_under_a_ulimit(tmp_path, kind, limit, status):
    np.save(tmp_path / "a.npy", np.random.default_rng(0).random((1500, 1500) if status else (50, 50), "f4"))
    code = (
        f"import resource; resource.setrlimit(resource.RLIMIT_{kind}, ({limit * MB},) * 2);"
        "from igkt_gui.cli.main import main; raise SystemExit(main())"
    )
    words = ["deblur", tmp_path / "a.npy", "--psf", "airy", "--steps", "40", "--alpha", "1", "-o", tmp_path / "b.npy"]
    done = subprocess.run([sys.executable, "-c", code, *words], capture_output=True, text=True, timeout=120)
    assert done.returncode == status, done.stderr
    assert not status or (done.stderr.count("\n") == 1 and "memory" in done.stderr)


def test_a_stack_that_runs_out_is_not_written_with_holes(igkt, tmp_path, monkeypatch):
    np.save("a.npy", np.random.default_rng(0).random((3, 16, 16)))
    monkeypatch.setattr(memory, "available_bytes", lambda: 0 if any(tmp_path.rglob("0.json")) else 1000 * MB)
    assert "memory" in igkt("deblur", "a.npy", "--psf", "airy", "-o", "b.npy", fails=True)
    assert not (tmp_path / "b.npy").exists()
