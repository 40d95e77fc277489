import numpy as np
import pytest
import tifffile

from igkt_gui.files.readers import read
from igkt_gui.gui.batches.batching import BatchOptions, slice_name
from igkt_gui.gui.batches.volume_browser import VolumeBrowser
from igkt_gui.gui.views.pictures.levels import find_limits
from igkt_gui.gui.widgets.task_dialog import TaskDialog
from igkt_gui.measurement import Axis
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
    assert bar.remark.isVisible()
    board = app.window.workspace.pictures
    for is_projecting, shown in ((False, written[1, 1, 0]), (True, written[1, :, 0].max(axis=0))):
        bar.planes.maximum.setChecked(is_projecting)
        drawn(app)
        assert float(board.histogram.white.text()) == pytest.approx(find_limits(shown, "usual")[1], rel=1e-3)
    app.click(bar.back)
    assert app.pane().isVisible()
    assert app.session.result is result
    bar.browse(read(str(tmp_path / "sharp.tif")))
    drawn(app)
    app.type("steps", "3")
    assert not bar.planes.isVisible()


def test_a_slice_to_check_is_named_as_the_selectors_count_it():
    assert slice_name(7, (Axis("z", 5), Axis("channel", 3))) == "(z 2, channel 1)"
    assert slice_name(7, (Axis("z", 9),)) == "7"
