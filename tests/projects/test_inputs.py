"""Projects and batches know every file that was read, and read no other unasked."""

import json
import shutil
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest

from igkt_gui.errors import RefusedError
from igkt_gui.facts import Finding
from igkt_gui.kinds.scan import preparation
from igkt_gui.kinds.scan.geometry.axis import AxisGuess
from igkt_gui.projects import inputs
from igkt_gui.projects.archive import Project, open_project, save_project
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.problems import blurred, scanned
from tests.support.stacks import tilt_series


@pytest.fixture
def saved(igkt):
    Path("work/data").mkdir(parents=True)
    tilt_series(Path("work/data/tilts.mrc"))

    def save():
        igkt("ct", "work/data/tilts.mrc", "--row", 0, "--steps", 4, "-o", "first.npy", "--save-project", "work/a.igkt")
        return np.load("first.npy")

    return save


def test_an_embedded_file_brings_its_side_files(igkt, saved):
    first = saved()
    shutil.move("work/a.igkt", "a.igkt")
    shutil.rmtree("work")
    assert igkt("run", "a.igkt", "-o", "again.npy")["warnings"] == []
    np.testing.assert_array_equal(np.load("again.npy"), first)


def test_a_link_by_full_path_finds_its_embedded_copy(igkt, tmp_path):
    for folder in ("raw", "mine"):
        Path(folder).mkdir()
    with h5py.File("raw/values.h5", "w") as file:
        file["picture"] = blurred(size=40)[0]
    with h5py.File("mine/data.h5", "w") as file:
        file["picture"] = h5py.ExternalLink(str(tmp_path / "raw/values.h5"), "picture")
    igkt("deblur", "mine/data.h5", "--psf", "gaussian:sigma=1.5", "-o", "first.npy", "--save-project", "a.igkt")
    for folder in ("raw", "mine"):
        shutil.rmtree(folder)
    igkt("run", "a.igkt", "-o", "again.npy")
    np.testing.assert_array_equal(np.load("again.npy"), np.load("first.npy"))


def test_a_linked_files_side_file_is_missed_and_its_change_is_said(igkt, saved, monkeypatch):
    monkeypatch.setattr(inputs, "LARGEST_EMBEDDED", 0)
    first = saved()
    shutil.move("work", "moved")
    assert igkt("run", "moved/a.igkt", "-o", "again.npy")["warnings"] == []
    np.testing.assert_array_equal(np.load("again.npy"), first)
    np.savetxt("moved/data/tilts.tlt", np.arange(-90.0, 90, 6)[::-1])
    assert "tilts.tlt has changed" in igkt("run", "moved/a.igkt", "-o", "again.npy")["warnings"][0]
    Path("moved/data/tilts.tlt").unlink()
    assert "tilts.tlt is no longer" in igkt("run", "moved/a.igkt", "-o", "again.npy", fails=True)


@pytest.mark.parametrize("raw", ["work/raw.h5", "raw.h5"])
def test_a_change_behind_an_absolute_link_is_said(tmp_path, monkeypatch, raw):
    monkeypatch.chdir(tmp_path)
    Path("work").mkdir()
    with h5py.File(raw, "w") as file, h5py.File("work/link.h5", "w") as link:
        file["values"] = np.random.default_rng(0).random((24, 24))
        link["data"] = h5py.ExternalLink(str(Path(raw).absolute()), "values")
    save_project(Path("work/a.igkt"), Project(Recipe("work/link.h5", kind="blur")))
    assert open_project(Path("work/a.igkt"), permit=lambda _: True).findings == ()
    with h5py.File(raw, "a") as file:
        file["values"][0] = 7
    (finding,) = open_project(Path("work/a.igkt"), permit=lambda _: True).findings
    assert finding == Finding("raw.h5 has changed since the project was saved.")


def test_a_corrected_angle_file_makes_a_batch_redo_its_result(igkt, saved):
    saved()
    batch = ("run", "work/a.igkt", "work/data/tilts.mrc", "-o", "out", "--format", "npy")
    igkt(*batch)
    first, written = np.load("out/tilts.npy"), Path("out/tilts.npy").stat().st_mtime_ns
    igkt(*batch)
    assert Path("out/tilts.npy").stat().st_mtime_ns == written
    np.savetxt("work/data/tilts.tlt", np.arange(0.0, 180, 6))
    igkt(*batch)
    assert np.abs(np.load("out/tilts.npy") - first).max() > 0.1 * first.max()


def test_a_warm_pipeline_sees_a_side_file_change_or_appear(tmp_path):
    tilt_series(tmp_path / "a.mrc")
    (tmp_path / "a.tlt").unlink()
    pipeline, recipe = Pipeline(), Recipe(str(tmp_path / "a.mrc"), kind="tomography")
    assert pipeline.prepared(recipe).facts["angles"].origin == "guessed"
    for first in (-90.0, -100.0):
        np.savetxt(tmp_path / "a.tlt", first + 6 * np.arange(30))
        assert pipeline.prepared(recipe).geometry.angles[0] == first


@pytest.mark.parametrize("setting", ["angles", "matrix", "mask"])
def test_a_file_that_is_unused_or_is_no_data_is_not_embedded(tmp_path, setting):
    np.save(tmp_path / "picture.npy", blurred(size=40)[0])
    (tmp_path / "letter.txt").write_text("private words")
    recipe = Recipe(str(tmp_path / "picture.npy"), kind="blur", **{setting: str(tmp_path / "letter.txt")})
    save_project(tmp_path / "a.igkt", Project(recipe))
    with zipfile.ZipFile(tmp_path / "a.igkt") as archive:
        assert sorted(archive.namelist()) == ["files/0", "project.json"]
    assert b"private words" not in (tmp_path / "a.igkt").read_bytes()


def test_a_file_outside_the_folder_needs_leave_and_the_command_names_it(igkt, saved, monkeypatch):
    monkeypatch.setattr(inputs, "LARGEST_EMBEDDED", 0)
    saved()
    Path("sent").mkdir()
    save_project(Path("sent/a.igkt"), open_project(Path("work/a.igkt")))
    with pytest.raises(RefusedError, match="mrc lies outside"):
        open_project(Path("sent/a.igkt"))
    assert "tilts.mrc, which lies outside" in igkt("run", "sent/a.igkt", "-o", "again.npy")["warnings"][0]


@pytest.mark.parametrize("how", ["setting", "link"])
def test_a_project_cannot_reach_outside_by_a_path_that_it_does_not_list(tmp_path, how):
    (tmp_path / "sent").mkdir()
    with h5py.File(tmp_path / "private.h5", "w") as file:
        file["picture"] = blurred(size=40)[0]
    with h5py.File(tmp_path / "sent/data.h5", "w") as file:
        file["picture"] = h5py.ExternalLink(str(tmp_path / "private.h5"), "picture") if how == "link" else np.eye(32)
    recipe = {"source": "data.h5", "kind": "blur", "truth": "../private.h5" if how == "setting" else None}
    with zipfile.ZipFile(tmp_path / "sent/a.igkt", "w") as archive:
        index = {"format": "igkt", "version": 1, "recipe": recipe, "files": {}, "view": {}, "pins": {}}
        archive.writestr("project.json", json.dumps(index))
    asked = []
    with pytest.raises(RefusedError):
        open_project(tmp_path / "sent/a.igkt", permit=asked.append)
    assert asked == [tmp_path / "private.h5"]


@pytest.mark.parametrize("rows", [("--row", 0), ()])
def test_a_project_keeps_its_automatic_choices_when_the_estimators_change(igkt, monkeypatch, rows):
    np.save("scan.npy", np.stack([scanned(48, axis=22.5)[0]] * 2, axis=1))
    igkt("ct", "scan.npy", *rows, "--reverse", "-o", "first.npy", "--save-project", "a.igkt")
    assert igkt("run", "a.igkt", "-o", "again.npy")["notes"] == []
    monkeypatch.setattr(preparation, "_guessed_axis", lambda *_: AxisGuess(25.0, False))
    assert "kept as if typed" in igkt("run", "a.igkt", "-o", "again.npy")["notes"][0]
    np.testing.assert_allclose(np.load("again.npy"), np.load("first.npy"), atol=1e-4)
