"""The libraries that the standalone app takes along."""

import re
import runpy
from pathlib import Path

import pytest

PACKAGING = Path(__file__).resolve().parents[2] / "packaging"


@pytest.fixture(scope="module")
def builder():
    return runpy.run_path(str(PACKAGING / "build_app.py"))


def test_the_list_has_indirect_and_bundled_libraries_but_no_tools(builder):
    text = builder["licence_list"]()
    named = set(re.findall(r"^(\S+) \S+: ", text.split("\n\n")[1], re.MULTILINE))
    assert {"Python", "numpy", "hdf5plugin", "rawpy", "numcodecs", "shiboken6"} <= named
    assert not {"pytest", "cmake", "dask"} & named
    assert all(bundled in text for bundled in ("libde265", "LibRaw", "FFTW"))


def test_none_is_under_the_gpl_alone(builder):
    for library in builder["libraries"]():
        name = builder["licence_name"](library)
        assert library.name == "pyinstaller" or "GPL" not in name or "LGPL" in name, library.name


def test_each_is_pinned(builder):
    def plain(name):
        return name.lower().replace("_", "-")

    pinned = {plain(line.partition("==")[0]) for line in (PACKAGING / "constraints.txt").read_text().splitlines()}
    assert {plain(library.name) for library in builder["libraries"]()} - pinned <= {"tzdata"}  # only on Windows
