"""Volumes in blocks, and a volume for each channel and time."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import tifffile
from scipy.ndimage import gaussian_filter

from igkt_gui.batches.jobs import Job
from igkt_gui.batches.runners import Runner
from igkt_gui.batches.running import run_batch
from igkt_gui.batches.summary import merged
from igkt_gui.cli.main import main
from igkt_gui.files.readers import read
from igkt_gui.workflow.blocks import Blocks
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.problems import relative_error

WIDTHS = (1.5, 1, 1)
DEBLUR = ("deblur", "stack.npy", "--volume", "--psf", "psf.npy")
SMALL = ("--block-memory", "0.006")


def blurred_stack(shape, seed=0):
    random = np.random.default_rng(seed)
    point = np.zeros((9, 7, 7))
    point[4, 3, 3] = 1
    np.save("psf.npy", gaussian_filter(point, WIDTHS, mode="constant", radius=(4, 3, 3)))
    scene = 1000.0 * (gaussian_filter(random.standard_normal(shape), 2) > 0.03)
    return np.float32(gaussian_filter(scene, WIDTHS, radius=(4, 3, 3)) + random.normal(0, 5, shape)), scene


def run(capsys, *words):
    assert main([*map(str, words)]) == 0
    return capsys.readouterr().err


def test_blocks_leave_no_seam_and_say_their_memory_first(igkt, capsys, solves):
    data, scene = blurred_stack((40, 56, 56))
    np.save("stack.npy", data)
    igkt(*DEBLUR, "-o", "whole.npy")
    solves.clear()
    told = run(capsys, *DEBLUR, *SMALL, "-o", "blocks.npy")
    whole, blocks = np.load("whole.npy"), np.load("blocks.npy")
    assert told.startswith(f"igkt: The volume is solved in {len(solves)} overlapping blocks")
    assert len(solves) >= 4
    assert len({(each.alpha, each.steps) for each in solves[1:]}) == 1
    assert relative_error(blocks, scene) < 1.02 * relative_error(whole, scene) < relative_error(data, scene)
    for across in ((1, 2), (0, 2), (0, 1)):
        misses = [np.sqrt(np.mean((each - scene) ** 2, axis=across)) for each in (blocks, whole)]
        assert np.max(misses[0] / misses[1]) < 1.05


def test_interrupted_blocks_resume(igkt, capsys, solves):
    np.save("stack.npy", blurred_stack((30, 40, 56))[0])
    run(capsys, *DEBLUR, *SMALL, "-o", "once.npy")
    count = len(solves)
    solves.clear()
    solves.interrupt_at = 1
    assert main([*DEBLUR, *SMALL, "-o", "twice.npy"]) == 130
    run(capsys, *DEBLUR, *SMALL, "-o", "twice.npy")
    assert len(solves) == count > 1
    np.testing.assert_array_equal(np.load("once.npy"), np.load("twice.npy"))


def test_each_channel_and_time_is_its_own_volume(igkt):
    stacks = np.array([[blurred_stack((10, 24, 24), 2 * time + c)[0] * (1 + c) for c in (0, 1)] for time in (0, 1)])
    described = {"axes": "TZCYX", "spacing": 0.5, "unit": "um"}
    tifffile.imwrite("a.tif", stacks.swapaxes(1, 2), imagej=True, resolution=(10, 10), metadata=described)
    words = ("deblur", "a.tif", *DEBLUR[2:])
    report = igkt(*words, "-o", "all.tif")
    igkt(*words, "--time", 1, "--channel", 0, "-o", "one.npy")
    written = read("all.tif")
    names = [axis.name for axis in written.axes]
    values = np.reshape(written.values[:], [axis.length for axis in written.axes])
    values = values.transpose([names.index(name) for name in ("time", "channel", "z", "y", "x")])
    np.testing.assert_allclose(values[1, 0], np.load("one.npy"), rtol=1e-5, atol=1e-3)
    assert report["spacing"] == pytest.approx({"z": 0.5, "y": 0.1, "x": 0.1})
    assert igkt(*words, "--slice", 4, "-o", "planes.tif")["axes"] == ["time", "channel", "y", "x"]


def test_a_project_of_blocks_replays(igkt, capsys):
    np.save("stack.npy", blurred_stack((30, 30, 56))[0])
    run(capsys, *DEBLUR, *SMALL, "--save-project", "p.igkt", "-o", "first.npy")
    run(capsys, "run", "p.igkt", "-o", "again.npy")
    np.testing.assert_array_equal(np.load("first.npy"), np.load("again.npy"))


@pytest.mark.slow
def test_memory_does_not_grow_with_the_depth(igkt):
    peaks = []
    for depth in (12, 60, 180):
        np.save("stack.npy", blurred_stack((depth, 32, 32))[0])
        recipe = Recipe("stack.npy", kind="blur", volume=True, psf="psf.npy", block_memory=0.008)
        job, pipeline = Job(recipe, Path(f"{len(peaks)}.npy")), Pipeline()
        tracemalloc.start()
        run_batch([job], Runner(), lambda *_: None)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert Blocks.of(recipe, pipeline.load(recipe), pipeline.cache).memory <= 0.008e9
    assert job.report["blocks"] > 3
    assert job.report["rule"] == "auto"
    assert peaks[2] < 1.5 * peaks[1]


@pytest.mark.slow
def test_processes_and_a_cluster_give_the_same_blocks(igkt, capsys, cluster):
    np.save("stack.npy", blurred_stack((30, 40, 56))[0])
    for name, words in (("here", ()), ("jobs", ("--jobs", 2)), ("dask", ("--scheduler", cluster[0]))):
        run(capsys, *DEBLUR, *SMALL, *words, "-o", f"{name}.npy")
        np.testing.assert_allclose(np.load(f"{name}.npy"), np.load("here.npy"), atol=0.1)


def test_what_only_the_pilot_guessed_is_reported():
    held, pilot = ({"verdict": "good", "warnings": [], "notes": [], "guesses": each} for each in ({}, {"axis": 3.5}))
    assert merged([held, pilot])["guesses"] == {"axis": 3.5}
