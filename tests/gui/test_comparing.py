import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest

from igkt_gui.gui import worker
from igkt_gui.gui.views.plots.charts import PLOTS
from igkt_gui.gui.views.plots.profile_chart import profile
from igkt_gui.workflow.recipe import example_recipe
from tests.support.driver import count_colour, likeness, pixels
from tests.support.problems import scanned


@pytest.fixture
def motion(app):
    app.session.open(example_recipe("motion").changed(scene_size=96, psf="motion:length=6,angle=-45,offset=1"))
    app.settle()
    return app


def test_one_switch_streams_both_methods_on_one_problem(solved, gate, monkeypatch):
    monkeypatch.setattr(worker, "_PREVIEW_SHARE", 1)
    session = solved.session
    solved.type("steps", "12")
    solved.settle()
    gate.allow(5)
    solved.click(solved.window.tool_bar.comparison.buttons[True])
    solved.wait(lambda: gate.is_holding and session.rival and session.rival.report.steps >= 3)
    assert session.rival.report.steps <= 6
    gate.allow()
    solved.settle()
    assert session.result.prepared is session.rival.prepared
    solved.assert_shows(session.result.picture)
    solved.assert_shows(session.rival.picture, "rival")
    solved.scroll(solved.pane("rival").canvas.viewport(), 4)
    np.testing.assert_allclose(solved.pane().view.viewRange(), solved.pane("rival").view.viewRange(), atol=0.3)
    solved.click(solved.window.tool_bar.comparison.buttons[False])
    solved.settle()
    assert not solved.pane("rival").isVisible()


@pytest.mark.parametrize("name", PLOTS)
def test_both_methods_are_on_every_plot(motion, name):
    motion.trigger("no plots", f"plots {name}")
    for colour in (motion.window.appearance.theme.igkt, motion.window.appearance.theme.iat):
        assert count_colour(motion.chart(name).canvas, colour) > 30


def test_the_table(motion):
    heading, ours, theirs = ([cell.text() for cell in row] for row in motion.window.workspace.figures.rows)
    ours, theirs = (dict(zip(heading, row, strict=True)) for row in (ours, theirs))
    assert (ours["Products with T"], theirs["Products with T"]) == ("40", "20")
    assert float(ours["SSIM"]) > float(theirs["SSIM"])
    assert float(ours["Relative error"]) == pytest.approx(motion.session.result.report.error, rel=0.01)


def test_truth_error_maps_and_difference(motion):
    motion.trigger("panes truth", "panes errors", "panes difference")
    session = motion.session
    assert likeness(motion.painted("truth"), session.prepared.truth) > 0.95
    assert motion.painted("rival error").mean() < motion.painted("result error").mean() - 5
    np.testing.assert_array_equal(
        motion.pane("difference").picture.values, session.result.picture - session.rival.picture
    )


def test_the_wipe_divider_follows_the_mouse(motion):
    motion.trigger("panes wipe")
    session, canvas = motion.session, motion.pane().canvas.viewport()
    motion.assert_shows(np.hstack([session.rival.picture[:, :48], session.result.picture[:, 48:]]))
    points = [motion.point("result", 40, column - 0.5) for column in (48, 44, 30, 16)]
    QTest.mouseMove(canvas, points[0])
    motion.drag(canvas, *points)
    motion.assert_shows(np.hstack([session.rival.picture[:, :16], session.result.picture[:, 16:]]))


def test_the_profile_follows_its_line(motion):
    motion.trigger("plots profile")
    motion.chart("profile")
    canvas = motion.pane().canvas.viewport()
    points = [motion.point("result", row - 0.5, 30) for row in (48, 44, 30, 20.5)]
    QTest.mouseMove(canvas, points[0])
    motion.drag(canvas, *points)
    series = {each.name: each.y for each in motion.chart("profile").chart.series}
    assert list(series) == ["Observed", "Truth", "iGKT", "iAT"]
    assert set(series["iAT"]) <= set(motion.session.rival.picture[20])
    assert np.isnan(profile(np.ones((4, 4)), (-1, 0.5, 0.5, 0.5))[1][0])


def test_dragging_the_marker_to_the_star_gives_the_best_alpha(motion):
    motion.trigger("no plots", "plots error-by-alpha")
    view = motion.chart("error-by-alpha")
    star = view.chart.series[1]
    places = np.log10([motion.session.result.report.alpha, star.x[0]])
    motion.drag(
        view.canvas.viewport(),
        *(view.canvas.mapFromScene(view.plot.vb.mapViewToScene(QPointF(x, -0.5))) for x in places),
    )
    report = motion.settle().report
    assert (report.rule, report.error) == ("fixed", pytest.approx(star.y[0], rel=0.005))


def test_a_pinned_result_stays_beside_the_next(solved):
    first = solved.session.result.picture
    solved.click(solved.window.tool_bar.buttons["pin"])
    solved.type("steps", "1")
    solved.assert_shows(solved.settle().picture)
    solved.assert_shows(first, "pin1")
    solved.click(solved.pane("pin1").close_button)
    assert not solved.pane("pin1").isVisible()


def test_on_a_scan_another_comparison_is_offered(app, tmp_path):
    np.save(tmp_path / "scan.npy", scanned()[0])
    app.drop(tmp_path / "scan.npy")
    app.settle()
    app.click(app.window.tool_bar.comparison.buttons[True])
    app.settle()
    assert "iAT needs a square T" in app.window.banner.message.text()
    app.click(app.window.banner.fix)
    app.settle()
    app.assert_shows(app.session.rival.picture, "rival")
    assert not np.array_equal(app.session.rival.picture, app.session.result.picture)


def test_simulating_from_my_own_picture(solved, picture):
    solved.click(solved.control("simulate"))
    solved.type("noise_level", "0.05")
    prepared = solved.settle().prepared
    np.testing.assert_array_equal(prepared.truth, np.load(picture)[6:-6, 6:-6])
    assert prepared.delta == pytest.approx(0.05 * np.linalg.norm(prepared.observed), rel=0.01)


def test_a_sweep_cell_shows_its_picture_and_the_table_exports(motion, answer, tmp_path):
    motion.click(motion.window.tool_bar.buttons["sweep"])
    motion.settle()
    panel = motion.window.workspace.sweep_panel
    cell = panel.table.item(1, 5)
    expected = float(cell.text())
    motion.click(panel.table.viewport(), panel.table.visualItemRect(cell).center())
    report = motion.settle().report
    assert (report.method, report.steps, report.iterations) == ("iat", 10, 50)
    assert report.error == pytest.approx(expected, rel=0.005)
    assert likeness(motion.painted(), motion.session.result.picture) > 0.9
    answer(tmp_path / "table", "LaTeX")
    motion.click(panel.export_button)
    assert "tabular" in (tmp_path / "table.tex").read_text()


def test_presentation_mode_enlarges_text_and_hides_the_panels(motion):
    before = motion.pane().caption.fontMetrics().height()
    motion.trigger("present")
    assert not motion.window.workspace.sidebar.isVisible()
    assert motion.pane().caption.fontMetrics().height() > 1.3 * before
    motion.trigger("present")
    assert motion.pane().caption.fontMetrics().height() == before
    assert pixels(motion.window.workspace.sidebar).std() > 10
