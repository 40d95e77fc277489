from itertools import combinations

import numpy as np
import pytest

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
