from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtGui import QFontMetricsF

from igkt_gui.gui.theme import THEMES
from igkt_gui.gui.views.drawing.chart import Chart, Series
from igkt_gui.gui.views.drawing.chart_view import ChartView
from igkt_gui.gui.views.drawing.pens import colour_of
from igkt_gui.gui.views.plots.charts import PLOTS
from igkt_gui.workflow.recipe import Recipe
from tests.support.driver import count_colour, pixels


def test_filter_factors_are_labelled_0_to_1_when_their_plot_was_first_drawn_empty(app, monkeypatch):
    app.session.open(Recipe("scene:chart", simulate=True, scene_size=32, steps=6))
    app.settle()
    app.session.change_view(plots=("filter",))
    view = app.window.workspace.plots.views.get("filter") or app.chart("filter")
    view.show_chart(Chart(""))
    view.grab()
    axis, written = view.plot.getAxis("left"), []
    strings = axis.tickStrings
    monkeypatch.setattr(axis, "tickStrings", lambda *given: written.append(strings(*given)) or written[-1])
    app.settle()
    app.chart("filter").grab()
    assert (written[-1][0], written[-1][-1]) == ("0", "1")


@pytest.mark.parametrize("change", [{"log_y": False}, {"log_x": True}, {"x_name": "ℓ"}])
def test_an_axis_forgets_its_earlier_scale(qtbot, change):
    across = np.array([1.0, 10.0] if "log_x" in change else [0.0, 1.0])
    last = Chart(**{"x_name": "σ", **change}, series=(Series("", across, across, "igkt"),), y_range=(0, 1))
    used, fresh = (ChartView("", "", THEMES["light"]) for _ in range(2))
    for view, charts in ((used, [Chart("σ"), last]), (fresh, [last])):
        qtbot.addWidget(view)
        view.setFixedSize(400, 250)
        for chart in charts:
            view.show_chart(chart)
            for _ in range(3):
                view.grab()
                qtbot.wait(1)
    np.testing.assert_array_equal(pixels(used), pixels(fresh))


def test_every_curve_has_its_own_colour_and_a_label_in_it(app):
    recipe = Recipe("scene:chart", simulate=True, same_model=True, scene_size=32, steps=8, compare="iat", rule="noise")
    app.session.open(recipe)
    app.settle()
    names = list(PLOTS)
    for first in range(0, len(names), 3):
        app.session.change_view(plots=tuple(names[first : first + 3]))
        app.settle()
        for name in names[first : first + 3]:
            view, theme = app.chart(name), app.window.appearance.theme
            view.grab()
            curves = [each for each in view.chart.series if each.name and np.isfinite(each.y).sum() > 1]
            colours = [colour_of(theme, each.colour) for each in curves]
            assert len(set(colours)) == len(colours), name
            assert theme.igkt in colours, name
            assert theme.iat in colours, name
            labels = view.labels.placed
            assert {(each.name, colour) for each, colour in zip(curves, colours, strict=True)} <= {
                (each.text, each.colour) for each in labels
            }
            assert not any(one.place.intersects(other.place) for one, other in combinations(labels, 2)), name
            assert all(view.plot.vb.rect().adjusted(-1, -1, 1, 1).contains(each.place) for each in labels), name
            assert all(count_colour(view.canvas, colour) > 10 for colour in colours), name


@pytest.mark.parametrize("width", [470, 630])
def test_the_best_alphas_are_named_clear_of_stars_and_curves_when_presenting(qtbot, width):
    alphas = np.geomspace(1e-7, 1e3, 200)
    series = []
    for method, best in (("igkt", 0.009), ("iat", 0.012)):
        errors = 2 - 1.8 * np.exp(-(np.log10(alphas / best) ** 2) / 30)
        star = Series(f"best α {best}", np.array([best]), np.array([0.2]), method, "star")
        series += [Series(method, alphas, errors, method), star]
    view = ChartView("", "", replace(THEMES["light"], magnification=1.45))
    qtbot.addWidget(view)
    view.setFixedSize(width, 245)
    view.show_chart(Chart("α", tuple(series), log_x=True))
    view.show()
    view.grab()
    for each in series:
        reach = 10 if each.style == "star" else 0
        points = [view.plot.vb.mapFromView(QPointF(*at)) for at in np.log10([each.x, each.y]).T]
        for label in view.labels.placed:
            assert not any(map(label.place.adjusted(-reach, -reach, reach, reach).contains, points)), label.text
    tick_font = QFontMetricsF(view.plot.getAxis("left").style["tickFont"])
    assert view.plot.vb.sceneBoundingRect().top() >= tick_font.capHeight() / 2 + 1
