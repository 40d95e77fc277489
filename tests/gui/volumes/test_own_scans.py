"""A folder of cone-beam projections that states nothing, from opening it to reopening its project."""

import numpy as np
import pytest
import tifffile

from igkt_gui.gui.batches import batching
from igkt_gui.gui.batches.volume_options import VolumeOptions
from igkt_gui.gui.widgets.task_dialog import CancelledError, TaskDialog
from igkt_gui.session.tools import marks, use_tool
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import example_recipe

pytest.importorskip("numba")


@pytest.fixture
def distance(app, tmp_path):
    """Of the source, in a scan whose folder has just been dropped."""
    simulated = Pipeline().prepared(example_recipe("cone").changed(scene_size=24, views=30))
    (tmp_path / "scan").mkdir()
    for number, view in enumerate(simulated.problem.data):
        tifffile.imwrite(tmp_path / "scan" / f"{number:02}.tif", view.astype(np.float32))
    app.drop(tmp_path / "scan")
    app.settle()
    return simulated.geometry.source_distance


@pytest.fixture
def cone(app, distance):
    geometry = {"source_distance": distance, "detector_distance": distance, "pixel_size": 1.0}
    app.session.change(kind="tomography", beam="cone", steps=2, **geometry)
    return app.settle()


def test_a_bare_folder_is_offered_as_a_scan_whose_projection_keeps_its_shape(app, distance):
    (notice,) = app.session.notices
    app.session.change(**notice.fix.changes)
    app.settle()
    assert app.pane("observed").picture.is_stretched
    app.choose("beam", "Cone")
    app.settle()
    assert app.session.prepared is None
    assert not app.pane("observed").picture.is_stretched


def test_a_reopened_pin_keeps_its_own_grid(app, cone, answer, tmp_path):
    app.trigger("pin")
    app.session.change(binning=2)
    app.settle()
    answer(tmp_path / "work")
    app.trigger("save")
    app.drop(tmp_path / "work.igkt")
    assert app.settle().prepared.axes != cone.prepared.axes
    assert app.session.pins[1].prepared.axes == cone.prepared.axes
    app.click(app.window.workspace.pictures.volume.live.subjects.buttons["pin1"])
    app.settle()
    assert app.window.workspace.pictures.volume.planes.volume.shape == cone.volume.shape


def test_the_noise_is_measured_on_the_middle_projection(app, cone):
    app.type(app.window.workspace.pictures.volume.live.projection, "3")
    assert app.control("noise_region").isVisible()
    app.click(app.control("noise_region"))
    app.settle()
    np.testing.assert_array_equal(app.pane("observed").picture.values, cone.prepared.observed)
    use_tool(app.session, (0, 0, 5, 4))
    assert app.settle().report.delta != cone.report.delta
    assert [(mark.top, mark.left, mark.width) for mark in marks(app.session)] == [(0, 0, 4)]


def test_starting_again_closes_the_cancelled_run(app, cone, answer, monkeypatch, tmp_path):
    def cancel(*_):
        raise CancelledError

    monkeypatch.setattr(VolumeOptions, "exec", lambda self: 1)
    monkeypatch.setattr(batching, "run_batch", cancel)
    for _ in range(2):
        answer(tmp_path / "whole")
        app.trigger("all slices")
        app.wait(lambda: all(each.is_cancelled for each in app.window.findChildren(TaskDialog)))
    assert sum(each.isVisible() for each in app.window.findChildren(TaskDialog)) == 1
