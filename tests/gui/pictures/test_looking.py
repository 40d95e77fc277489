import json
from dataclasses import replace

import numpy as np
import pytest
import tifffile
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from scipy import ndimage

from igkt_gui.gui.views.drawing.display import as_displayed
from igkt_gui.gui.views.pictures.statistics import Tally
from igkt_gui.gui.views.stored_view import view_as_json, view_from_json
from igkt_gui.session.view import View
from tests.support.driver import likeness


def opened(app, path, values):
    np.save(path, values)
    app.drop(path)
    app.settle()
    return app.window.workspace.pictures


def galaxy():
    radius = np.hypot(*(np.indices((64, 64)) - 30.0))
    return 100 / (1 + radius**2 / 4) ** 1.5 + np.random.default_rng(0).normal(0, 0.02, radius.shape)


def enter(box, text):
    box.selectAll()
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key.Key_Return)


@pytest.mark.parametrize(("name", "shade"), [("Linear", 64), ("Gamma", 136), ("Asinh", 196), ("Log", 204)])
def test_a_stretch_holds_on_screen_and_in_exports(solved, name, shade):
    board = solved.window.workspace.pictures
    solved.choose(board.histogram.stretch, name)
    low, high = board.levels
    assert as_displayed(np.array([[low + (high - low) / 4]]), board.levels, "grey")[0, 0, 0] == shade
    for key in ("observed", "result"):
        expected = as_displayed(solved.pane(key).picture.values, board.levels, "grey")[..., 0]
        assert np.abs(solved.painted(key) - expected).mean() < 4


def test_a_faint_halo_opens_readable_and_zscale_shows_the_sky(app, tmp_path):
    board = opened(app, tmp_path / "galaxy.npy", galaxy())
    assert board.histogram.stretch.currentText() == "Asinh"
    assert app.painted("observed")[30, 40] > 40  # a hundredth of the peak
    app.trigger("limits zscale")
    assert (board.levels.stretch, board.levels[1] < 2) == ("linear", True)
    app.trigger("limits whole")
    assert board.levels[1] == pytest.approx(max(galaxy().max(), app.session.result.picture.max()))


def test_typed_limits(solved):
    board = solved.window.workspace.pictures
    enter(board.histogram.black, "5")
    enter(board.histogram.white, "7.5")
    assert board.levels == (5, 7.5)
    for text in ("nan", "1e300", "dark"):
        solved.session.show_error(None)
        enter(board.histogram.white, text)
        assert "no number" in str(solved.session.error)
        assert board.levels == (5, 7.5)


def test_an_overshooting_result_does_not_wash_out_the_observation(solved):
    session, before = solved.session, solved.painted("observed")
    wild = np.random.default_rng(0).normal(0, 30, session.result.picture.shape)
    session.result = session.first_result = replace(session.result, picture=wild)
    session.notify()
    assert solved.painted("observed").std() > 0.6 * before.std()


def test_the_histograms_end_labels_have_room(solved):
    canvas = solved.window.workspace.pictures.histogram.canvas
    QApplication.processEvents()
    area, half = canvas.getPlotItem().vb.sceneBoundingRect(), canvas.fontMetrics().height() / 2
    assert min(area.top(), canvas.height() - area.bottom()) >= half - 1


def test_stored_views():
    view = View(stretch="log", limits="zscale", box=(0.1, 0.2, 0.3, 0.4), levels=(1, 2))
    assert view_from_json(json.loads(json.dumps(view_as_json(view)))) == view
    assert view_from_json({"levels": [0, 2]}).stretch == "linear"
    assert view_from_json({"stretch": [], "limits": "other", "box": [0, 0, 1e308, 1]}) == View()


def test_a_tally_in_parts_is_that_of_the_whole():
    values, tally = np.random.default_rng(0).normal(1e9, 2, 1000) + np.arange(1000), Tally()
    for part in (*np.split(values, [10, 700]), np.array([np.nan, np.inf])):
        tally.add(part)
    assert (tally.count, tally.squares) == (1000, pytest.approx(1000 * values.var()))


def test_statistics_follow_the_dragged_rectangle(solved):
    solved.trigger("measure")
    QApplication.processEvents()
    table, pane = solved.window.workspace.pictures.statistics, solved.pane("observed")
    solved.wait(lambda: not table.is_counting)
    QApplication.processEvents()
    (left, top), (width, height) = (map(int, each) for each in (pane.box.frame.pos(), pane.box.frame.size()))
    places = (QPointF(left + width / 2 - shift, top + height / 2) for shift in (0, 3, 6, 10))
    points = [pane.canvas.mapFromScene(pane.view.mapViewToScene(place)) for place in places]
    QTest.mouseMove(pane.canvas.viewport(), points[0])
    solved.drag(pane.canvas.viewport(), *points)
    solved.wait(lambda: not table.is_counting)
    for cells, key in zip(table.rows[1:], ("observed", "result"), strict=True):
        part = solved.pane(key).picture.values[top : top + height, left - 10 : left - 10 + width]
        expected = [part.mean(), part.std(ddof=1), part.min(), part.max(), part.sum(), part.size]
        assert [float(cell.text().replace(",", "")) for cell in cells[1:]] == pytest.approx(expected, rel=1e-4)


def test_composites_hold_the_channels_of_this_depth_as_far_as_they_are_solved(app, tmp_path):
    noise = np.random.default_rng(0).normal(size=(3, 2, 40, 40))
    stack = (ndimage.gaussian_filter(noise, (0, 0, 2.5, 2.5)) + 0.002 * noise + 1).astype(np.float32)
    stack[:, 1] *= 500
    tifffile.imwrite(tmp_path / "cells.tif", stack, imagej=True, metadata={"axes": "ZCYX"})
    app.drop(tmp_path / "cells.tif")
    app.settle()
    app.trigger("panes composite")
    composites = app.window.workspace.pictures.composites

    def solve(channel):
        app.session.change(channel=channel, slice=2)
        result = app.settle().picture
        app.wait(lambda: not composites.is_mixing)
        return result

    first = solve(0)
    assert likeness(app.painted("composite")[..., 1], stack[2, 0]) > 0.98
    assert likeness(app.painted("composite")[..., 0], stack[2, 1]) > 0.98
    assert app.pane("solved composite").caption.text() == "not yet solved: 1"
    assert not app.pane("solved composite").picture.values[..., 0].any()
    second = solve(1)
    colours = app.pane("solved composite").picture.values
    assert min(likeness(colours[..., 1], first), likeness(colours[..., 0], second)) > 0.99
