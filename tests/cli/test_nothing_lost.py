"""The real command in a process of its own, stopped in the middle of writing."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

from tests.support.problems import blurred

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX limits and signals")

HAZARDS = {
    "kill": "import zipfile; die = lambda *a, **k: os.kill(os.getpid(), 9); os.fsync = zipfile.ZipFile.writestr = die",
    # The kernel refuses the write part-way, as it does on a full disk.
    "full": "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))",
    # Permissions do not bind root.
    "read-only": "os.chmod('.', 0o555); os.geteuid() or os.setuid(65534)",
}
SCRIPT = """
import os, sys
from igkt_gui.cli.main import main
words = ["deblur", "picture.npy", "--psf", "airy", *sys.argv[1:]]
assert main(words) == 0
open("earlier", "wb").write(open(words[-1], "rb").read())
{hazard}
sys.exit(main([*words, "--steps", "2"]))
"""


@pytest.mark.parametrize(
    ("hazard", "name"),
    [
        *(("full", f"out.{suffix}") for suffix in ("tif", "npy", "h5", "fits", "mat", "png")),
        ("kill", "out.tif"),
        ("read-only", "out.tif"),
    ],
)
def test_the_earlier_file_survives(hazard, name):
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "picture.npy"), blurred()[0])
        code = SCRIPT.format(hazard=HAZARDS[hazard])
        ended = subprocess.run(
            [sys.executable, "-B", "-c", code, "-o", name], cwd=folder, capture_output=True, text=True
        )
        os.chmod(folder, 0o700)
        assert Path(folder, name).read_bytes() == Path(folder, "earlier").read_bytes()
        if hazard == "kill":
            assert ended.returncode == -9
        else:
            assert ended.returncode == 2, ended.stderr
            assert f"{name} could not be written" in ended.stderr
            assert not list(Path(folder).glob(".*"))


PROJECT_SCRIPT = """
import os, shutil
from pathlib import Path
from igkt_gui.projects.archive import *
save_project(Path("work.igkt"), Project(Recipe("picture.npy")))
shutil.copy("work.igkt", "earlier")
{hazard}
save_project(Path("work.igkt"), Project(Recipe("picture.npy", steps=3)))
"""


@pytest.mark.parametrize("hazard", HAZARDS)
def test_the_earlier_project_survives(hazard):
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "picture.npy"), blurred()[0])
        code = PROJECT_SCRIPT.format(hazard=HAZARDS[hazard])
        ended = subprocess.run([sys.executable, "-B", "-c", code], cwd=folder, capture_output=True, text=True)
        os.chmod(folder, 0o700)
        assert ended.returncode == -9 if hazard == "kill" else "work.igkt could not be written" in ended.stderr
        assert Path(folder, "work.igkt").read_bytes() == Path(folder, "earlier").read_bytes()
