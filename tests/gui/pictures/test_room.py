import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from igkt_gui.gui.views.pictures.grid import best_columns
from igkt_gui.workflow.recipe import example_recipe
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


@pytest.mark.parametrize(("count", "aspect", "columns"), [(2, 1, 2), (2, 5, 1), (4, 2, 2), (4, 0.4, 4)])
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
