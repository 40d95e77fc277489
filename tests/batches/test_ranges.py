from dataclasses import replace

import numpy as np
import pytest
import tifffile

import igkt_gui
from igkt_gui.files.readers import read
from igkt_gui.workflow.pipeline import Pipeline
from tests.support.problems import scanned
from tests.support.stacks import hyperstack

CT = ("ct", "scan.npy", "--angles", "0:180", "--pixel-size", 0.25, "--steps", 4)


@pytest.fixture
def scan(igkt):
    sinogram = scanned(32, noise=0.01)[0]
    np.save("scan.npy", np.stack([sinogram * (1 + row / 6) for row in range(6)], axis=1))


@pytest.mark.parametrize(("rows", "kept"), [("2:5", slice(2, 5)), (":2", slice(2)), ("4:", slice(4, 6)), ("1:2", 1)])
def test_a_range_is_that_part_of_the_whole_with_its_spacing(igkt, scan, rows, kept):
    igkt(*CT, "-o", "whole.tif")
    igkt(*CT, "--rows", rows, "-o", "part.tif")
    np.testing.assert_array_equal(tifffile.imread("part.tif"), tifffile.imread("whole.tif")[kept])
    assert [axis.spacing for axis in read("part.tif").axes] == pytest.approx([0.25] * (2 if kept == 1 else 3))


def test_the_slices_to_check_are_the_inputs_own(igkt, scan, monkeypatch):
    solve = Pipeline.solve

    def poor_at_four(self, recipe, on_progress=None):
        result = solve(self, recipe, on_progress)
        return replace(result, report=replace(result.report, verdict="poor" if recipe.slice == 4 else "good"))

    monkeypatch.setattr(Pipeline, "solve", poor_at_four)
    assert igkt(*CT, "--rows", "3:6", "-o", "part.tif")["slices_to_check"] == [4]


def test_a_range_counts_along_z_in_every_channel_and_time(igkt, tmp_path):
    hyperstack(tmp_path / "cells.tif")
    words = "deblur", "cells.tif", "--psf", "gaussian:sigma=1", "--steps", 2
    igkt(*words, "-o", "whole.tif")
    igkt(*words, "--slices", "1:3", "-o", "part.tif")
    np.testing.assert_array_equal(tifffile.imread("part.tif"), tifffile.imread("whole.tif")[:, 1:3])
    assert read("part.tif").axis("z").spacing == 0.5


def test_a_project_keeps_its_range_and_run_may_give_another(igkt, scan):
    igkt(*CT, "--rows", "0:3", "-o", "first.npy", "--save-project", "p.igkt")
    igkt("run", "p.igkt", "-o", "again.npy")
    igkt("run", "p.igkt", "--all-slices", "-o", "whole.npy")
    igkt("run", "p.igkt", "--rows", "4:6", "-o", "other.npy")
    igkt("run", "p.igkt", "scan.npy", "--rows", "3:5", "--format", "npy", "-o", "out")
    whole = np.load("whole.npy")
    assert len(whole) == 6
    for name, kept in (("again", slice(3)), ("other", slice(4, 6)), ("out/scan", slice(3, 5))):
        np.testing.assert_allclose(np.load(f"{name}.npy"), whole[kept], atol=1e-4)
    middle = igkt_gui.reconstruct("scan.npy", kind="tomography", angles="0:180", pixel_size=0.25, steps=4, rows="0:3")
    np.testing.assert_allclose(middle.x, whole[1], atol=1e-4)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("3", "not a range"), ("-1:3", "not a range"), ("4:2", "holds no slice"), ("2:7", "6 rows"), ("6:", "6 rows")],
)
def test_a_bad_range_is_named(igkt, scan, rows, cause):
    assert cause in igkt(*CT, "--rows", rows, "-o", "part.tif", fails=True)
