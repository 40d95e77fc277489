import numpy as np
import pytest
import tifffile

from igkt_gui.gui.batches.batching import BatchOptions
from igkt_gui.gui.batches.volume_browser import VolumeBrowser
from igkt_gui.gui.widgets.task_dialog import TaskDialog
from tests.support.driver import pixels
from tests.support.stacks import hyperstack


def drawn(app):
    app.settle()
    planes = app.window.workspace.pictures.volume.planes
    app.wait(lambda: not planes.is_busy)
    assert planes.isVisible()
    return planes


@pytest.fixture
def saved(app, igkt, tmp_path):
    """T, Z, C, Y, X."""
    hyperstack(tmp_path / "cells.tif")
    igkt("deblur", "cells.tif", "--psf", "gaussian:sigma=1", "--steps", 2, "-o", "sharp.tif")
    app.drop(tmp_path / "sharp.tif")
    return tifffile.imread(tmp_path / "sharp.tif")


def test_a_saved_volume_opens_in_three_planes_with_steady_levels(app, saved):
    planes, board = drawn(app), app.window.workspace.pictures
    np.testing.assert_array_equal(planes.panes[1].values, saved[1, :, 1, planes.place[1]])
    levels = board.levels
    planes.sliders[0].entered.emit(0)
    np.testing.assert_array_equal(drawn(app).panes[0].values, saved[1, 0, 1])
    np.testing.assert_array_equal(app.session.loaded.values, saved[1, 0, 1])
    assert board.levels == levels
    app.type("time", "0")
    np.testing.assert_array_equal(drawn(app).panes[2].values, saved[0, :, 1, :, planes.place[2]].T)
    assert board.levels[1] < levels[1] / 3
    bright = pixels(planes.panes[1].canvas).mean()
    board.histogram.levels_chosen.emit((0, 10 * board.levels[1]))
    assert pixels(planes.panes[1].canvas).mean() < bright - 2
    app.click(board.volume.is_wanted)
    assert app.pane().isVisible()
    assert not planes.isVisible()


def test_browsing_a_batch_keeps_the_work_beneath(app, answer, monkeypatch, tmp_path):
    monkeypatch.setattr(BatchOptions, "exec", lambda self: 1)
    hyperstack(tmp_path / "cells.tif")
    app.drop(tmp_path / "cells.tif")
    app.settle()
    app.type("steps", "2")
    result = app.settle()
    answer(tmp_path / "sharp")
    app.trigger("all slices")
    browse = app.window.findChild(TaskDialog).sequel
    app.wait(browse.isVisible)
    app.click(browse)
    bar, written = app.window.workspace.pictures.volume, tifffile.imread(tmp_path / "sharp.tif")
    bar.selectors["channel"].entered.emit(0)
    np.testing.assert_array_equal(drawn(app).panes[0].values, written[1, 1, 0])
    assert not app.window.findChild(VolumeBrowser)
    app.click(bar.back)
    assert app.pane().isVisible()
    assert app.session.result is result
    app.click(browse)
    drawn(app)
    app.type("steps", "3")
    assert not bar.planes.isVisible()
