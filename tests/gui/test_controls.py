import numpy as np
import pytest
import tifffile
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest

from igkt_gui.gui.widgets.numbers import number_text
from igkt_gui.operators.psf_models import MODELS
from tests.support.driver import LEFT, pixels
from tests.support.problems import scanned


def test_a_rule_with_no_root_keeps_the_picture_and_offers_a_remedy(solved):
    solved.choose("rule", "Discrepancy")
    good = solved.settle().picture
    solved.type("steps", "2")
    solved.settle()
    banner = solved.window.banner
    assert "no root at ℓ = 2" in banner.message.text()
    assert solved.session.recipe.rule == "discrepancy"
    solved.assert_shows(good)
    solved.click(banner.fix)
    assert solved.settle().report.steps == 2
    assert not banner.isVisible()


def test_iat_on_a_scan_explains_itself(app, tmp_path):
    np.save(tmp_path / "scan.npy", scanned()[0])
    app.drop(tmp_path / "scan.npy")
    app.settle()
    app.click(app.control("method").buttons["iat"])
    app.settle()
    assert "square" in app.window.banner.message.text()
    app.click(app.window.banner.fix)
    assert app.settle().recipe == app.session.recipe


def test_every_psf_model_and_boundary_can_be_chosen(solved):
    solved.type("steps", "4")
    seen = set()
    for name, model in MODELS.items():
        if name in ("shake", "speckle"):  # offered only for a simulation
            assert solved.control("psf").findText(model.label) < 0
            solved.session.change(psf=name)
        else:
            solved.choose("psf", model.label)
        seen.add(solved.settle().report.residual)
        assert solved.control("psf").currentText() == model.label
    for boundary in ("Reflective", "Antireflective", "Periodic", "Zero"):
        solved.choose("boundary", boundary)
        seen.add(solved.settle().report.residual)
    assert len(seen) == len(MODELS) + 4


@pytest.mark.parametrize(
    ("name", "text"), [("steps", "0"), ("iterations", "10,000"), ("delta", "x"), ("psf sigma", "-1")]
)
def test_a_bad_number_is_refused_in_words(solved, name, text):
    recipe = solved.session.recipe
    solved.type(name, text)
    assert solved.session.recipe == recipe
    assert text in solved.window.banner.message.text()


def test_typed_values_and_going_back_to_guesses(solved):
    estimate = solved.session.result.report.delta
    solved.type("delta", "0,5")
    assert solved.settle().report.delta == 0.5
    solved.type("delta", "")
    assert solved.settle().report.delta == estimate
    solved.type("steps", "3")
    solved.click(solved.control("steps").auto)
    assert solved.settle().report.steps > 3


def test_arrow_keys_move_a_slider_by_whole_steps(solved):
    solved.type("steps", "2")
    for key, expected in ((Qt.Key.Key_Right, 3), (Qt.Key.Key_Right, 4), (Qt.Key.Key_Left, 3)):
        QTest.keyClick(solved.control("steps").slider, key)
        assert solved.session.recipe.steps == expected


def test_clicking_a_curve_moves_the_steps(solved):
    view = solved.chart("residual")
    solved.click(view.canvas.viewport(), view.canvas.mapFromScene(view.plot.vb.mapViewToScene(QPointF(5, 0))))
    assert solved.settle().report.steps == 5


def test_zoom_and_pan_are_shared(solved):
    whole = pixels(solved.pane("observed").canvas)
    canvas = solved.pane().canvas.viewport()
    solved.scroll(canvas, 5)
    solved.drag(canvas, QPoint(200, 200), QPoint(180, 190), QPoint(150, 170))
    ranges = [solved.pane(key).view.viewRange() for key in ("observed", "result")]
    np.testing.assert_allclose(*ranges, atol=0.3)
    assert np.ptp(ranges[0][1]) < 60
    assert np.abs(pixels(solved.pane("observed").canvas) - whole).mean() > 10
    QTest.mouseDClick(canvas, LEFT)
    solved.assert_shows(solved.session.prepared.observed, "observed")


def test_the_read_out_names_the_pixel_under_the_pointer(solved):
    QTest.mouseMove(solved.pane().canvas.viewport(), solved.point("result", 20, 31))
    solved.wait(solved.window.status.read_out.text)
    assert "x 31  y 20" in solved.window.status.read_out.text()
    assert number_text(solved.session.result.picture[20, 31]) in solved.window.status.read_out.text()


def test_levels_and_colour_maps_change_the_screen_and_not_the_data(solved, answer, tmp_path):
    before, histogram = solved.painted(), solved.window.workspace.pictures.histogram
    low, high = solved.window.workspace.pictures.levels
    view = histogram.canvas.getPlotItem().vb
    levels = (high, high, 0.8 * high, (low + high) / 2)
    points = [histogram.canvas.mapFromScene(view.mapViewToScene(QPointF(0.5, level))) for level in levels]
    QTest.mouseMove(histogram.canvas.viewport(), points[0])
    solved.drag(histogram.canvas.viewport(), *points)
    assert solved.painted().mean() > before.mean() + 20
    solved.click(histogram.auto)
    np.testing.assert_array_equal(solved.painted(), before)
    solved.choose(solved.window.tool_bar.colour_map, "Viridis")
    assert np.ptp(pixels(solved.pane().canvas), axis=2).mean() > 50
    answer(tmp_path / "out.tif", "NumPy")
    solved.click(solved.window.tool_bar.buttons["export"])
    np.testing.assert_allclose(tifffile.imread(tmp_path / "out.tif"), solved.session.result.picture, atol=1e-6)


def test_export_never_overwrites_the_input(solved, picture, answer):
    content = picture.read_bytes()
    answer(picture)
    solved.click(solved.window.tool_bar.buttons["export"])
    assert picture.read_bytes() == content
    assert "is an input" in solved.window.banner.message.text()


def test_holding_o_shows_the_original(solved):
    QTest.keyPress(solved.pane().canvas, Qt.Key.Key_O)
    solved.assert_shows(solved.session.prepared.observed)
    QTest.keyRelease(solved.pane().canvas, Qt.Key.Key_O)
    solved.assert_shows(solved.session.result.picture)


def test_the_dark_theme_reaches_the_plots(solved):
    solved.window.menus.actions["theme dark"].trigger()
    assert pixels(solved.chart("alpha")).mean() < 60
    solved.window.menus.actions["theme light"].trigger()
    assert pixels(solved.chart("alpha")).mean() > 220
