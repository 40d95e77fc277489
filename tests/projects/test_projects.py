import json
import shutil
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
import tifffile
from astropy.io import fits
from scipy.io import loadmat

from igkt_gui.files.readers import read
from igkt_gui.operators.psf_models import model_psf
from igkt_gui.projects import inputs as project_files
from igkt_gui.projects.archive import VERSION, open_project
from tests.support.problems import blurred, relative_error

FIXTURES = Path(__file__).parents[1] / "fixtures"
DEBLUR = ("deblur", "data/picture.npy", "--psf", "data/psf.npy", "--steps", 9, "--pixel-size", 0.25)


@pytest.fixture
def saved(igkt):
    Path("data").mkdir()
    np.save("data/picture.npy", blurred()[0])
    np.save("data/psf.npy", model_psf("gaussian:sigma=1.5").values)

    def save():
        igkt(*DEBLUR, "-o", "first.npy", "--save-project", "work.igkt")
        return np.load("first.npy")

    return save


def rewrite(change):
    with zipfile.ZipFile("work.igkt") as archive:
        entries = {name: archive.read(name) for name in archive.namelist()}
    index = json.loads(entries["project.json"])
    change(index)
    with zipfile.ZipFile("work.igkt", "w") as archive:
        for name, content in (entries | {"project.json": json.dumps(index)}).items():
            archive.writestr(name, content)


def test_a_project_replays_without_its_original_files(igkt, saved):
    first = saved()
    shutil.rmtree("data")
    igkt("run", "work.igkt", "-o", "again.npy")
    np.testing.assert_array_equal(np.load("again.npy"), first)


def test_linked_data_are_found_again_after_a_move(igkt, saved, monkeypatch, tmp_path_factory):
    monkeypatch.setattr(project_files, "LARGEST_EMBEDDED", 10_000)
    first = saved()
    assert Path("work.igkt").stat().st_size < 10_000
    Path("data/picture.npy").rename("renamed.npy")
    igkt("run", "work.igkt", "-o", "again.npy")
    np.testing.assert_array_equal(np.load("again.npy"), first)

    elsewhere = tmp_path_factory.mktemp("elsewhere")
    shutil.move("renamed.npy", elsewhere)
    assert "--find-in" in igkt("run", "work.igkt", "-o", "again.npy", fails=True)
    assert igkt("run", "work.igkt", "--find-in", elsewhere, "-o", "again.npy")["warnings"] == []
    np.save("data/picture.npy", blurred()[0].T)
    assert "has changed" in igkt("run", "work.igkt", "-o", "again.npy")["warnings"][0]


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_every_format_version_still_opens_whole(igkt, version):
    path = FIXTURES / f"version-{version}.igkt"
    project = open_project(path)
    assert (project.recipe.steps, project.view["colour_map"], project.recipe.flip_psf) == (7, "magma", True)
    igkt("run", path, "-o", "again.npy")
    assert relative_error(np.load("again.npy"), project.pins[1].picture) < 1e-4


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda index: index.update(version=VERSION + 1), "update iGKT"),
        (lambda index: index["recipe"].update(steps="__import__('os')"), "whole number"),
        (lambda index: index["files"]["source"].update(path="gone", checksum="../../outside"), "not a project"),
        (lambda index: index.pop("recipe"), "not a project"),
    ],
)
def test_a_newer_or_damaged_project_is_refused(igkt, saved, change, words):
    saved()
    rewrite(change)
    assert words in igkt("run", "work.igkt", "-o", "again.npy", fails=True)


def test_an_embedded_name_cannot_leave_its_folder(saved, private_home):
    saved()
    rewrite(
        lambda index: (
            index["files"]["source"].update(path="gone", name="../../x.npy"),
            index["recipe"].update(source="../../x.npy"),
        )
    )
    assert Path(open_project(Path("work.igkt")).recipe.source).resolve().parent.parent.name == "unpacked"


METADATA = {
    "tif": lambda path: tifffile.TiffFile(path).imagej_metadata["Info"],
    "npy": lambda path: Path(path).read_bytes().splitlines()[-1],
    "h5": lambda path: h5py.File(path)["data"].attrs["igkt"],
    "fits": lambda path: fits.getheader(path)["IGKT"],
    "mat": lambda path: loadmat(path)["igkt"][0],
}


@pytest.mark.parametrize("suffix", METADATA)
def test_data_formats_hold_the_values_and_the_recipe(igkt, saved, suffix):
    first = saved()
    igkt(*DEBLUR, "-o", f"out.{suffix}")
    np.testing.assert_array_equal(read(f"out.{suffix}").values[:], first)
    recipe = json.loads(METADATA[suffix](f"out.{suffix}"))["recipe"]
    assert (recipe["steps"], recipe["source"]) == (9, "picture.npy")


def test_a_tiff_has_imagejs_own_calibration(igkt, saved):
    igkt(*DEBLUR, "-o", "out.tif")
    with tifffile.TiffFile("out.tif") as file:
        assert (file.imagej_metadata["unit"], file.pages[0].resolution, file.pages[0].dtype) == (
            "mm",
            (4, 4),
            np.float32,
        )
