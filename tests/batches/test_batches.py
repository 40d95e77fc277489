import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import tifffile

from igkt_gui.batches import runners
from igkt_gui.batches.jobs import Job
from igkt_gui.batches.running import Keys
from igkt_gui.cli.main import main
from igkt_gui.files.readers import read
from igkt_gui.kinds.blur.settings import PLAIN_PSF
from igkt_gui.operators.psf_models import model_psf
from igkt_gui.projects.archive import Project, save_project
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.problems import blurred, relative_error, scanned

CT = ("ct", "scan.npy", "--angles", "0:180")


def save_scan(rows, size=48):
    sinogram = scanned(size, noise=0.01)[0]
    np.save("scan.npy", np.stack([sinogram * (1 + row / rows) for row in range(rows)], axis=1))


@pytest.mark.parametrize("suffix", ["tif", "h5", "fits", "mat"])
def test_a_stack_in_every_format(igkt, suffix):
    save_scan(5)
    igkt(*CT, "-o", "out.npy")
    igkt(*CT, "-o", f"out.{suffix}")
    np.testing.assert_array_equal(read(f"out.{suffix}").values[:], np.load("out.npy"))
    assert not list(Path().glob(".*"))


@pytest.mark.parametrize("refine", ["none", "tv"])
def test_holding_gives_every_slice_one_strength(igkt, refine):
    np.save("scan.npy", np.stack([scanned(48, noise=noise)[0] for noise in (0.002, 0.01, 0.05, 0.02, 0.03)], axis=1))
    free, held = (igkt(*CT, "--refine", refine, *hold, "-o", "out.npy") for hold in ((), ("--hold",)))
    for name in ("alpha", "weight")[: 1 + (refine == "tv")]:
        assert len(set(free[name])) == 5
        assert np.ravel(held[name]) == pytest.approx(free[name][2])
    assert isinstance(held["axis"], float)


def test_an_interrupted_stack_resumes_unless_the_recipe_changed(igkt, solves, capsys):
    save_scan(6)
    for words, expected in (((), 6), (("--steps", "3"), 4 + 6)):
        solves.clear()
        solves.interrupt_at = 4
        assert main([*CT, "-o", "out.npy"]) == 130
        capsys.readouterr()
        igkt(*CT, *words, "-o", "out.npy")
        assert len(solves) == expected
        Path("out.npy").rename(f"{expected}.npy")
    igkt(*CT, "-o", "out.npy")
    np.testing.assert_array_equal(np.load("6.npy"), np.load("out.npy"))


def test_a_bad_slice_is_reported_and_an_empty_one_is_zero(igkt, capsys):
    save_scan(7)
    scan = np.load("scan.npy")
    scan[:, 0], scan[:, 2] = 0, np.nan
    np.save("scan.npy", scan)
    assert main([*CT, "-o", "out.npy"]) == 1
    assert "Slice 2" in capsys.readouterr().err
    volume = np.load("out.npy")
    assert (not volume[0].any(), np.isnan(volume[2]).all(), np.isfinite(volume[3:]).all()) == (True, True, True)


@pytest.mark.slow
def test_memory_does_not_grow_with_the_slices(igkt):
    peaks = []
    for rows in (10, 10, 100):
        save_scan(rows, 96)
        tracemalloc.start()
        igkt(*CT, "--steps", 2, "-o", "out.tif")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 0.2 * 90 * 96 * 96 * 4


def test_files_one_of_them_bad_and_a_second_run_that_skips_the_rest(igkt, solves, capsys):
    np.save("a.npy", blurred()[0])
    tifffile.imwrite("a.tif", blurred()[0].T)
    Path("bad.png").write_text("no picture")
    igkt("deblur", "a.npy", "--psf", "airy", "-o", "one.npy", "--save-project", "p.igkt")
    words = ["run", "p.igkt", "a.npy", "bad.png", "a.tif", "-o", "results"]
    assert main(words) == 1
    assert "bad.png" in capsys.readouterr().err
    np.testing.assert_array_equal(tifffile.imread("results/a_npy.tif"), np.load("one.npy"))
    solves.clear()
    Path("results/a_tif.tif").unlink()
    assert main(words) == 1
    assert [Path(recipe.source).name for recipe in solves] == ["a.tif"]
    capsys.readouterr()
    assert "is an input" in igkt("run", "p.igkt", "a.tif", "-o", ".", fails=True)


@pytest.mark.slow
def test_local_processes_give_the_same_numbers(igkt):
    save_scan(6)
    igkt(*CT, "-o", "one.npy")
    igkt(*CT, "--jobs", 2, "-o", "two.npy")
    np.testing.assert_allclose(np.load("two.npy"), np.load("one.npy"), atol=1e-5)


@pytest.mark.slow
def test_a_cluster_finishes_although_a_worker_is_killed(igkt, cluster, monkeypatch):
    address, workers = cluster
    save_scan(24)
    igkt(*CT, "-o", "local.npy")
    original, seen = runners.PooledRunner.solve_all, []

    def with_a_death(self, tasks):
        for each in original(self, tasks):
            seen.append(each[0])
            if len(seen) == 5:
                workers[0].kill()
            yield each

    monkeypatch.setattr(runners.PooledRunner, "solve_all", with_a_death)
    assert main([*CT, "--scheduler", address, "-o", "remote.npy"]) == 0
    assert (len(seen), workers[0].poll() is not None) == (24, True)
    np.testing.assert_allclose(np.load("remote.npy"), np.load("local.npy"), atol=1e-5)


def test_a_batch_keeps_a_comparisons_boundary_and_survives_an_unwritable_result(capsys, igkt):
    np.save("a.npy", np.dstack([blurred()[0]] * 3))
    np.save("b.npy", blurred()[0])
    save_project(Path("p.igkt"), Project(Recipe("b.npy", kind="blur", psf=PLAIN_PSF, compare="iat")))
    igkt("run", "p.igkt", "-o", "own.npy")
    assert main(["run", "p.igkt", "a.npy", "b.npy", "--format", "csv", "-o", "out"]) == 1
    assert "CSV cannot hold colour" in capsys.readouterr().err
    np.testing.assert_array_equal(np.loadtxt("out/b.csv", delimiter=","), np.load("own.npy"))


def test_a_changed_flat_beside_a_folder_is_noticed(tmp_path):
    (tmp_path / "tomo").mkdir()
    for name in ("tomo/0.tif", "tomo/1.tif", "flat.tif"):
        tifffile.imwrite(tmp_path / name, np.ones((4, 4)))
    job = Job(Recipe(str(tmp_path / "tomo")), tmp_path / "out.tif")
    before = Keys().of(job, Pipeline().load(job.recipe))
    tifffile.imwrite(tmp_path / "flat.tif", np.ones((4, 4), np.float32))
    assert Keys().of(job, Pipeline().load(job.recipe)) != before


def test_stars_from_one_slice_serve_the_others(igkt):
    sky = np.zeros((5, 40, 40))
    sky[1, 14:27, 14:27] = 1000 * model_psf("gaussian:sigma=1.5").values
    np.save("stack.npy", sky + blurred()[0][:40, :40])
    words = ("deblur", "stack.npy", "--slice", 3, "--steps", 5, "--alpha", 0.1)
    igkt(*words, "--star", "20,20", "--star-radius", 7, "--star-slice", 1, "-o", "stars.npy")
    igkt(*words, "--psf", "gaussian:sigma=1.5", "-o", "model.npy")
    assert relative_error(np.load("stars.npy"), np.load("model.npy")) < 0.03
