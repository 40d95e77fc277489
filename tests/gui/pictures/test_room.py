from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from igkt_gui.gui.exports.drawing import Sheet, as_pixels
from igkt_gui.gui.lessons.reading import Lesson, Step
from igkt_gui.gui.views.pictures.grid import best_columns
from igkt_gui.workflow.recipe import example_recipe
from igkt_gui.workflow.sweep import Sweep, SweepTable
from tests.support.inspection import clipped_texts
from tests.support.problems import blurred


def drawn_width(app, key="result"):
    for _ in range(3):  # layouts settle from the outside in
        QApplication.processEvents()
    pane = app.pane(key)
    return pane.shape[1] * pane.view.width() / pane.view.viewRect().width()


@pytest.fixture
def compared(app):
    app.session.open(example_recipe("motion").changed(scene_size=48, psf="motion:length=4,angle=-45,offset=1"))
    app.settle()
    app.chart("alpha")
    return app


@pytest.mark.parametrize(("count", "aspect", "columns"), [(2, 1, 2), (2, 5, 1), (4, 2, 2), (4, 0.4, 4), (6, 1, 3)])
def test_columns_suit_the_shape(count, aspect, columns):
    assert best_columns(count, 950, 450, aspect, 40) == columns


def test_each_part_folds_with_one_click_and_stays_folded(compared):
    workspace, before = compared.window.workspace, drawn_width(compared)
    assert workspace.plots.shown[:2] == ["alpha", "h"]
    parts = {"settings": workspace.sidebar, "levels": workspace.pictures.histogram}
    for name, part in (parts | {"figures": workspace.figures, "plots": workspace.plots}).items():
        assert part.isVisible()
        compared.click(workspace.folds.buttons[name])
        compared.chart("alpha")
        compared.session.notify()
        assert not part.isVisible()
    assert drawn_width(compared) > 1.35 * before
    compared.trigger("plots l-curve")
    assert workspace.plots.isVisible()


def test_a_sweep_borrows_the_room_of_the_settings(compared):
    compared.trigger("sweep")
    assert drawn_width(compared) > 270
    compared.trigger("sweep")
    assert compared.window.workspace.sidebar.isVisible()


def test_a_pane_fills_the_window_until_escape(compared):
    before = drawn_width(compared, "rival")
    compared.click(compared.pane("rival").fill_button)
    assert drawn_width(compared, "rival") > 1.8 * before
    assert not compared.pane().isVisible()
    compared.assert_shows(compared.session.rival.picture, "rival")
    compared.window.activateWindow()
    compared.wait(compared.window.isActiveWindow)
    QTest.keyClick(compared.pane("rival").canvas, Qt.Key.Key_Escape)
    assert drawn_width(compared, "rival") == pytest.approx(before, abs=2)
    compared.assert_shows(compared.session.result.picture)


def test_presentation_is_full_screen_with_whole_captions(compared):
    compared.trigger("present")
    assert compared.window.isFullScreen()
    drawn_width(compared)
    for pane in compared.window.workspace.pictures.shown:
        caption = pane.caption
        lines = caption.lines(caption.contentsRect().width())
        assert len(lines) * caption.fontMetrics().height() <= caption.height()
    compared.trigger("present")
    assert not compared.window.isFullScreen()


def test_oblong_pixels_are_drawn_to_scale(app, tmp_path):
    import tifffile

    values = blurred(size=48)[0].astype(np.float32)
    tifffile.imwrite(tmp_path / "oblong.tif", values, imagej=True, resolution=(2, 0.5), metadata={"unit": "mm"})
    app.drop(tmp_path / "oblong.tif")
    app.settle()
    for key in ("observed", "result"):
        drawn_width(app, key)
        step = app.point(key, 40, 40) - app.point(key, 0, 0)
        assert step.y() / step.x() == pytest.approx(4, rel=0.03)
    sheet = app.window.workspace.exporter._sheet()
    black = replace(sheet.tiles[0], pixels=np.zeros_like(sheet.tiles[0].pixels), title="", caption="", scale=None)
    is_drawn = as_pixels(Sheet([black]).image()).max(axis=2) < 128
    assert is_drawn.any(axis=1).sum() / is_drawn.any(axis=0).sum() == pytest.approx(4, rel=0.03)


def test_plots_stand_beside_a_tall_picture_only(app, tmp_path):
    workspace = app.window.workspace
    for name, columns in (("tall", 16), ("square", 48)):
        np.save(tmp_path / f"{name}.npy", blurred(size=48)[0][:, :columns])
        app.drop(tmp_path / f"{name}.npy")
        app.settle()
        app.chart("alpha")
        drawn_width(app)
        assert (workspace.plots.x() > 0) == (workspace.plots.views["h"].y() > 0) == (name == "tall")


def test_a_plot_fills_the_window_and_escape_stops_a_run_first(solved, gate):
    workspace = solved.window.workspace
    solved.chart("alpha")
    solved.click(workspace.plots.fill_buttons["h"])
    drawn_width(solved)
    assert workspace.plots.views["h"].width() > 0.95 * solved.window.width()
    solved.window.activateWindow()
    solved.wait(solved.window.isActiveWindow)
    gate.allow(0)
    solved.session.change(psf="gaussian:sigma=1.1")
    solved.session.notify()
    QTest.keyClick(solved.window, Qt.Key.Key_Escape)
    gate.allow()
    solved.settle()
    assert solved.session.status == "stopped"
    QTest.keyClick(solved.window, Qt.Key.Key_Escape)
    assert solved.pane().isVisible()
    assert workspace.plots.views["alpha"].isVisible()


def test_narrow_panes_and_a_sweep_cut_no_text(compared):
    for alpha in (1e-9, 1e-3, 0.1):
        compared.session.change(rule="fixed", alpha=alpha)
        compared.settle()
        compared.trigger("pin")
    compared.session.change_view(sweep=Sweep(steps=(5,), iterations=(2000,), rule=("model-error", "noise")))
    compared.settle()
    table = compared.window.workspace.sweep_panel.table
    for _ in range(2):
        drawn_width(compared)
        assert not clipped_texts(compared.window)
        assert all(table.columnWidth(each) >= table.horizontalHeader().sectionSizeHint(each) for each in range(6))
        compared.trigger("present")
        compared.window.resize(1366, 768)
        compared.settle()


def test_a_sweep_does_not_run_on_the_next_file(compared, picture):
    compared.trigger("sweep")
    compared.drop(picture)
    compared.settle()
    table = compared.session.record(SweepTable)
    assert table is None or not table.cells


def test_a_lesson_unfolds_its_plots_and_needs_no_banner(compared):
    window, session = compared.window, compared.session
    compared.click(window.workspace.folds.buttons["plots"])
    ruined = session.recipe.changed(
        compare=None, rule="fixed", alpha=1e-12, steps=60, noise_level=0.1, psf="gaussian:sigma=2"
    )
    window.lesson_bar.play(Lesson("Noise", (Step("Ruined", "On purpose.", ruined, session.view, False),)))
    compared.settle()
    assert window.workspace.plots.isVisible()
    assert session.result.report.verdict != "good"
    assert compared.pane().verdict.isVisible()
    assert not window.banner.isVisible()
    session.change(alpha=2e-12)
    compared.settle()
    assert window.banner.isVisible()


def test_a_refined_level_has_its_own_colour(compared):
    compared.session.change(refine="nonnegative", steps=5)
    compared.settle()
    chart = compared.chart("error").chart
    assert chart.rules
    assert len({each.colour for each in (*chart.series, *chart.rules)}) == len(chart.series) + len(chart.rules)
