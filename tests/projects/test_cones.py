"""Programs and projects that were made for fans go on getting them."""

import json
import zipfile

import numpy as np
import pytest

import igkt_gui
from igkt_gui.projects.archive import Project, open_project, save_project
from igkt_gui.workflow.pipeline import Pipeline
from tests.kinds.scan.cone.balls import distance_for, projections, scan_recipe, specimen

SIDE = 24


@pytest.fixture
def recipe(tmp_path):
    distance = distance_for(SIDE)
    views = projections(specimen(9), np.arange(0, 360, 10), (SIDE, SIDE), distance, rays=1)
    return scan_recipe(tmp_path / "scan.npy", views, distance, angles="0:360")


def test_reconstruct_gives_a_volume_only_if_asked(recipe):
    names = ("kind", "angles", "source_distance", "detector_distance", "pixel_size")
    typed = {name: getattr(recipe, name) for name in names}
    assert igkt_gui.reconstruct(recipe.source, **typed).x.shape == (SIDE, SIDE)
    assert igkt_gui.reconstruct(recipe.source, **typed, beam="cone").x.shape == (SIDE, SIDE, SIDE)


@pytest.mark.parametrize("typed", [{"steps": 5}, {"binning": 2}, {"delta": 0.1}])
def test_typed_numbers_keep_the_fans(recipe, typed):
    assert Pipeline().load(recipe).is_volume
    left_open, fan = (Pipeline().solve(recipe.changed(**typed, beam=beam)) for beam in (None, "fan"))
    np.testing.assert_array_equal(left_open.values, fan.values)


def test_a_project_from_before_cones_keeps_its_fans(recipe, tmp_path):
    save_project(tmp_path / "new.igkt", Project(recipe))
    with zipfile.ZipFile(tmp_path / "new.igkt") as new, zipfile.ZipFile(tmp_path / "old.igkt", "w") as old:
        index = json.loads(new.read("project.json")) | {"version": 1}
        del index["recipe"]["finds_cone"]
        for name in new.namelist():
            old.writestr(name, json.dumps(index) if name == "project.json" else new.read(name))
    loaded = [Pipeline().load(open_project(tmp_path / name).recipe) for name in ("old.igkt", "new.igkt")]
    assert [each.is_volume for each in loaded] == [False, True]
