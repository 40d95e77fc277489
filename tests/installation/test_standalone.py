"""The built app, with no Python on its path. It takes minutes to build, so these run only where dist/iGKT exists."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
import tifffile

from igkt_gui.errors import IgktError
from igkt_gui.files.readers import read
from tests.files.vendor.samples import write_zarr
from tests.support.problems import blurred
from tests.support.x_server import click_the_harbour_and_wait, x_server

APP = Path(__file__).resolve().parents[2] / "dist" / "iGKT"
pytestmark = pytest.mark.skipif(
    not (APP / "igkt").exists(), reason="build it first: python3 packaging/launch.py package"
)


@pytest.fixture
def bare(tmp_path):
    return {"PATH": str(tmp_path), "HOME": str(tmp_path), "LANG": "C.UTF-8"}


@pytest.fixture
def frozen(tmp_path, bare):
    return lambda *words: subprocess.run(
        [APP / "igkt", *map(str, words)], cwd=tmp_path, env=bare, capture_output=True, text=True
    )


def test_every_format_reads_as_it_does_from_source(frozen, data, tmp_path):
    np.savez(tmp_path / "a.npz", x=np.eye(5))
    np.savetxt(tmp_path / "a.csv", np.eye(5), delimiter=",")
    write_zarr(tmp_path / "a.zarr", np.arange(60.0).reshape(3, 4, 5), "zyx", version="0.5")
    from PIL import Image

    Image.new("L", (6, 5), 9).save(tmp_path / "a.bmp")
    measured = [
        "tooth/tooth.h5",
        "diamond_stack",
        "hubble_wfc3/f105w_psf.fits.gz",
        "htc2022/htc2022_ta_sparse_example.mat",
    ]
    for path in [
        *sorted((data / "formats").iterdir()),
        *sorted((data / "vendor").iterdir()),
        data / "vendor" / "dng_blackmagic.dng::mosaic",
        data / "vendor" / "txrm_chip_tomo.txrm::aligned",
        *(data / "measured" / name for name in measured),
        *tmp_path.glob("a.*"),
    ]:
        ended = frozen("convert", path, "-o", "out.npy")
        try:
            expected = read(str(path)).values[:]
        except IgktError as error:
            assert error.cause in ended.stderr  # noqa: PT017
        else:
            assert ended.returncode == 0, ended.stderr
            np.testing.assert_array_equal(np.load(tmp_path / "out.npy"), expected)


def test_the_licences_are_shipped():
    assert "\npi_heif " in (APP / "LICENCES.txt").read_text("utf-8")


@pytest.mark.parametrize("suffix", ["tif", "h5", "fits", "mat", "png", "jpg"])
def test_a_scan_example_to_every_format(frozen, suffix):
    assert json.loads(frozen("example", "gear", "-o", f"out.{suffix}", "--json").stdout)["error"] < 0.1


def test_a_cone_is_compiled_once_and_kept(frozen, tmp_path):
    report = json.loads(frozen("example", "cone", "-o", "out.tif", "--json").stdout)
    assert (report["axes"], report["error"] < 0.2) == (["z", "y", "x"], True)
    kept = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}
    assert kept
    assert frozen("example", "cone", "-o", "again.tif").returncode == 0
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")} == kept


def test_a_stack_is_deconvolved(frozen):
    assert json.loads(frozen("example", "cells", "-o", "out.tif", "--json").stdout)["axes"] == ["z", "y", "x"]


def test_a_batch_in_two_processes(frozen, tmp_path):
    for name in "abc":
        np.save(tmp_path / f"{name}.npy", blurred()[0])
    assert (
        frozen(
            "deblur", "a.npy", "--psf", "airy", "--refine", "tv", "-o", "one.tif", "--save-project", "p.igkt"
        ).returncode
        == 0
    )
    ended = frozen("run", "p.igkt", "b.npy", "c.npy", "--jobs", 2, "-o", "out")
    assert ended.returncode == 0, ended.stderr
    np.testing.assert_allclose(
        tifffile.imread(tmp_path / "out" / "c.tif"), tifffile.imread(tmp_path / "one.tif"), atol=1e-5
    )


def test_the_window_runs_an_example(bare):
    with x_server() as screen:
        program = subprocess.Popen([APP / "igkt-gui"], env={**bare, "DISPLAY": screen.display}, stderr=subprocess.PIPE)
        try:
            click_the_harbour_and_wait(screen)
            screen.do("key", "ctrl+q")
            assert program.wait(60) == 0
        finally:
            program.kill()
            assert b"Traceback" not in program.communicate()[1]
