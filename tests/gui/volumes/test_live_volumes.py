"""A z-stack that is solved in three dimensions, in the window."""

import numpy as np
import pytest
import tifffile
from PIL import Image
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from scipy.ndimage import gaussian_filter

from igkt_gui.gui.batches.volume_options import VolumeOptions
from igkt_gui.gui.exports.figure_dialog import FigureDialog
from igkt_gui.gui.widgets.task_dialog import TaskDialog
from igkt_gui.kinds.blur.volume import kind
from igkt_gui.workflow import preview
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.driver import LEFT

OPTICS = "widefield:na=1,wavelength=500,index=1.33"


@pytest.fixture
def opening_psf():
    return OPTICS


def write_cells(path, channels=1):
    """Z, C, Y, X, with voxels twice as deep as wide. The middle plane is dark."""
    rng, scene = np.random.default_rng(0), np.zeros((12, channels, 24, 32))
    scene[2, :, 8, 9] = scene[9, :, 15, 22] = 3e4
    counts = rng.poisson(100 + gaussian_filter(scene, (1.2, 0, 1.3, 1.3))).astype(np.uint16)
    described = {"axes": "ZCYX", "spacing": 0.2, "unit": "um"}
    tifffile.imwrite(path, counts, imagej=True, resolution=(10, 10), metadata=described)
    return path


@pytest.fixture
def cells(app, tmp_path):
    app.drop(write_cells(tmp_path / "cells.tif"))
    assert app.settle().volume.shape == (12, 24, 32)
    return app.window.workspace.pictures.volume


def assert_cut_through(planes, volume, place):
    z, y, x = place
    assert planes.isVisible()
    for pane, cut in zip(planes.panes, (volume[z], volume[:, y], volume[:, :, x].T), strict=True):
        np.testing.assert_array_equal(pane.values, cut)


def test_the_cursor_the_zoom_and_the_levels_outlast_a_new_result(app, cells):
    planes, front = cells.planes, cells.planes.panes[1]
    app.click(front.canvas.viewport(), front.canvas.mapFromScene(front.view.mapViewToScene(QPointF(9.5, 2.5))))
    app.scroll(front.canvas.viewport(), 2)
    seen, levels, blanks = front.view.viewRect().width(), planes.levels, []
    assert levels[1] > 3 * app.session.result.picture.max()
    app.session.pictures_changed.connect(lambda: blanks.append(any(pane.values is None for pane in planes.panes)))
    app.type("steps", "2")
    assert_cut_through(planes, app.settle().volume, (2, 12, 9))
    assert (front.view.viewRect().width(), planes.levels) == (pytest.approx(seen, rel=0.05), levels)
    assert not any(blanks)
    assert app.chart("alpha").isVisible()
    assert cells.live.verdict.isVisible()


def test_a_click_or_a_key_shows_another_volume_at_the_same_place(app, cells):
    pinned, middle = app.session.result.volume, (6, 12, 16)
    app.trigger("pin", "compare richardson-lucy")
    app.type("steps", "2")
    result = app.settle()
    for key, volume in (("pin1", pinned), ("rival", app.session.rival.volume), ("result", result.volume)):
        app.click(cells.live.subjects.buttons[key])
        assert_cut_through(cells.planes, volume, middle)
    app.focus(app.control("steps").slider)
    app.hold(Qt.Key.Key_O)
    assert_cut_through(cells.planes, result.prepared.observed_volume, middle)
    assert ("own levels" in cells.live.caption.text()) == (cells.planes.levels != app.window.workspace.pictures.levels)
    app.release(Qt.Key.Key_O)
    assert_cut_through(cells.planes, result.volume, middle)
    app.click(cells.planes.maximum)
    np.testing.assert_array_equal(cells.planes.panes[1].values, result.volume.max(1))


def test_panes_side_by_side_share_one_cut_to_scale(app, cells):
    app.trigger("panes residual", "panes difference")
    assert not cells.is_wanted.isChecked()
    app.click(cells.live.cuts.buttons[1])
    app.type(cells.live.places[1], "8")
    result, data = app.session.result.volume[:, 8], app.session.prepared.observed_volume[:, 8]
    for key, cut in (("result", result), ("observed", data), ("difference", result - data)):
        np.testing.assert_array_equal(app.pane(key).picture.values, cut)
    assert app.pane("result residual").shape == (12, 32)
    step = app.point("result", 10, 10) - app.point("result", 0, 0)
    assert step.y() == pytest.approx(2 * step.x(), rel=0.05)
    app.click(cells.is_wanted)
    assert cells.planes.place == [6, 8, 16]


def test_a_tool_borrows_the_xy_cut(app, cells):
    app.click(app.control("region"))
    QApplication.processEvents()
    app.drag(app.pane("observed").canvas.viewport(), app.point("observed", 2, 4), app.point("observed", 17, 23))
    assert_cut_through(cells.planes, app.settle().volume, (6, 8, 10))
    assert "16 × 20 of 24 × 32" in cells.live.sentence.text()


def test_a_bead_can_be_picked_before_there_is_any_psf(app, tmp_path):
    app.session.open(Recipe(str(write_cells(tmp_path / "cells.tif")), volume=True, region=(4, 4, 18, 26)))
    assert app.settle() is None
    app.click(app.control("stars"))
    QApplication.processEvents()
    app.click(app.pane("observed").canvas.viewport(), app.point("observed", 15, 22))
    assert app.session.recipe.stars == ((15, 22),)
    assert app.settle().volume.shape == (12, 18, 26)


def test_a_dragged_slider_is_previewed_in_all_three_planes(app, cells, monkeypatch):
    monkeypatch.setattr(preview, "_LARGE", 0)
    slider, before = app.control("psf na").slider, [pane.values for pane in cells.planes.panes]
    at = QPoint(slider.width() // 3, slider.height() // 2)
    QTest.mousePress(slider, LEFT, pos=at)
    app.wait(lambda: app.session.preview)
    assert_cut_through(cells.planes, app.session.preview.volume, (6, 12, 16))
    assert not any(np.array_equal(pane.values, old) for pane, old in zip(cells.planes.panes, before, strict=True))
    QTest.mouseRelease(slider, LEFT, pos=at)
    assert app.settle().prepared.microscope.na < 0.7


def test_the_optics_and_the_voxel_can_be_typed(app, cells):
    assert app.control("voxel_size").property("guessed")
    app.type("optics wavelength", "600")
    app.type("voxel_size", "0.3 0.1")
    app.type("offset", "90")
    app.choose("psf", "Confocal")
    prepared = app.settle().prepared
    assert (prepared.microscope.name, prepared.microscope.wavelength, prepared.microscope.na) == ("confocal", 600, 1)
    assert (prepared.problem.voxel, prepared.facts["offset"].value) == ((0.3, 0.1, 0.1), 90)
    app.type("optics na", "")
    app.settle()
    assert "numerical aperture" in app.window.banner.message.text()


def test_exports_say_what_they_hold(app, cells, answer, tmp_path):
    app.type("rows", "2:10")
    volume = app.settle().volume
    answer(tmp_path / "part", "TIFF")
    app.trigger("export")
    np.testing.assert_allclose(tifffile.imread(tmp_path / "part.tif"), volume, rtol=1e-6)
    assert "slices 2 to 9 of 12" in app.window.banner.message.text()
    app.trigger("figure")
    dialog = app.window.findChild(FigureDialog)
    assert [tile.title for tile in dialog.sheet.tiles[3:]] == [
        f"iGKT, {each.title.text()}" for each in cells.planes.panes
    ]
    dialog.reject()
    app.click(cells.is_wanted)
    app.click(cells.live.cuts.buttons[2])
    answer(tmp_path / "cut", "PNG")
    app.trigger("export")
    assert Image.open(tmp_path / "cut.png").size == (24, 16)
    assert "YZ at x = 16" in app.window.banner.message.text()
    answer(tmp_path / "steps")
    app.trigger("animate steps")
    app.wait(app.window.findChild(TaskDialog).task.isFinished)
    assert Image.open(tmp_path / "steps.gif").n_frames > 1


def test_a_large_stack_opens_on_a_part_and_is_then_solved_whole(app, answer, monkeypatch, tmp_path):
    for name, value in (("_LIVE_VOXELS", 1000), ("_LIVE_PLANES", 6), ("_PART_VOXELS", 6 * 16 * 16)):
        monkeypatch.setattr(kind, name, value)
    asked, prepare = [], Pipeline.prepare
    monkeypatch.setattr(Pipeline, "prepare", lambda self, recipe: asked.append(recipe) or prepare(self, recipe))
    app.drop(write_cells(tmp_path / "cells.tif", channels=2))
    assert app.settle().volume.shape == (6, 16, 16)
    assert all(recipe.volume and recipe.rows for recipe in asked)
    assert not app.window.history.can_undo
    assert not app.window.keeper.is_modified
    app.choose("channel", "0")
    assert (app.settle().recipe.channel, app.session.recipe.slice) == (0, None)
    stated = []

    def read_and_accept(dialog):
        app.wait(lambda: "voxels" in dialog.outlook.text())
        stated.append(dialog.outlook.text())
        return 1

    monkeypatch.setattr(VolumeOptions, "exec", read_and_accept)
    answer(tmp_path / "whole")
    bar = app.window.workspace.pictures.volume
    app.click(bar.live.whole)
    assert stated[0].startswith("2 volumes of 12 × 24 × 32 voxels")
    app.wait(lambda: bar.back.isVisible() and not bar.planes.is_busy)
    assert_cut_through(bar.planes, tifffile.imread(tmp_path / "whole.tif")[:, 0], (6, 12, 16))
    app.click(bar.back)
    assert_cut_through(bar.planes, app.session.result.volume, (3, 8, 8))


def test_switching_three_dimensions_is_one_step_that_keeps_the_channel(app, monkeypatch, tmp_path):
    app.drop(write_cells(tmp_path / "cells.tif", channels=2))
    app.settle()
    app.click(app.control("volume"))
    app.session.change(psf="gaussian")
    assert app.settle().volume is None
    app.choose("channel", "0")
    app.type("slice", "11")
    flat = app.settle().recipe
    monkeypatch.setattr(kind, "_LIVE_VOXELS", 1000)
    monkeypatch.setattr(kind, "_LIVE_PLANES", 6)
    app.click(app.control("volume"))
    app.settle()
    solid = app.session.recipe
    assert (solid.channel, solid.slice, solid.rows) == (0, None, "3:9")
    app.trigger("undo")
    assert app.session.recipe == flat
    app.trigger("redo")
    assert app.session.recipe == solid


def test_a_project_brings_back_the_volume_and_its_cut(app, cells, answer, tmp_path):
    pinned = app.session.result.volume
    app.trigger("pin")
    app.type("steps", "2")
    volume = app.settle().volume
    app.click(cells.is_wanted)
    app.type(cells.live.places[0], "2")
    answer(tmp_path / "work")
    app.trigger("save")
    app.drop(write_cells(tmp_path / "other.tif"))
    app.settle()
    app.drop(tmp_path / "work.igkt")
    np.testing.assert_allclose(app.settle().volume, volume, atol=1e-3 * volume.max())
    np.testing.assert_array_equal(app.pane().picture.values, app.session.result.volume[2])
    np.testing.assert_array_equal(app.pane("pin1").picture.values, pinned[2])


def test_a_pin_of_another_channel_says_so(app, tmp_path):
    app.drop(write_cells(tmp_path / "cells.tif", channels=2))
    app.settle()
    app.click(app.window.workspace.pictures.volume.is_wanted)
    app.trigger("pin")
    app.settle()
    assert "another" not in app.pane("pin1").picture.caption
    app.choose("channel", "0")
    app.settle()
    assert app.pane("pin1").picture.caption.startswith("of another channel")
