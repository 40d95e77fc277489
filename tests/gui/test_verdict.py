"""The verdict, the residual and what was left out, on screen."""

import numpy as np

from tests.support.driver import count_colour
from tests.support.problems import scanned


def test_a_wrong_axis_is_flagged_and_the_button_mends_it(app, tmp_path):
    np.save(tmp_path / "scan.npy", scanned(96, noise=0.002)[0])
    app.drop(tmp_path / "scan.npy")
    app.settle()
    assert (app.pane().verdict.text(), app.window.banner.isVisible()) == ("✓ good", False)
    app.type("axis", "54")
    assert app.settle().report.verdict != "good"
    app.click(app.window.banner.residual)
    app.settle()
    spoilt = np.abs(app.pane("result residual").picture.values).mean()
    app.click(app.window.banner.fix)
    assert abs(app.settle().report.axis - 47.5) < 0.5
    assert np.abs(app.pane("result residual").picture.values).mean() < spoilt / 2
    assert app.pane().verdict.text() == "✓ good"


def test_a_hot_pixel_is_marked_on_the_data(app, picture):
    data = np.load(picture)
    data[30, 40] = 50
    np.save(picture, data)
    app.drop(picture)
    assert app.settle().prepared.left_out_map[30, 40]
    assert "left out" in app.pane("observed").caption.text()
    assert count_colour(app.pane("observed").canvas, "#ff3b30") > 10
    app.trigger("left out")
    assert count_colour(app.pane("observed").canvas, "#ff3b30") == 0
