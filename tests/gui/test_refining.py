import numpy as np
import pytest

from igkt_gui.workflow.pipeline import Pipeline
from tests.support.driver import likeness
from tests.support.problems import scanned


def test_refining_is_labelled_and_its_slider_restarts_warm(solved, gate):
    assert solved.pane().picture.title == "iGKT"
    solved.choose("refine", "Non-negative TV")
    first = solved.settle()
    assert (solved.pane().picture.title, first.picture.min() >= 0) == ("iGKT + TV", True)
    cold = gate.passed
    solved.slide("refine_strength", 0.95)
    stronger = solved.settle()
    assert gate.passed - cold <= 1.5 * cold
    assert np.abs(np.diff(stronger.picture)).sum() < np.abs(np.diff(first.picture)).sum()
    solved.assert_shows(Pipeline().solve(solved.session.recipe).picture)
    solved.window.menus.actions["compare unrefined"].trigger()
    solved.settle()
    assert solved.pane("rival").picture.title == "iGKT"


def test_stop_in_the_middle_of_a_refinement(solved, gate):
    gate.allow(12)
    solved.choose("refine", "Non-negative TV")
    solved.wait(lambda: gate.is_holding)
    assert "Refining" in solved.window.status.activity.text()
    held = gate.passed
    solved.click(solved.window.tool_bar.buttons["stop"])
    gate.allow()
    assert not solved.settle().is_final
    assert gate.passed <= held + 2
    solved.click(solved.window.tool_bar.buttons["run"])
    solved.assert_shows(solved.settle().picture)
    assert solved.session.is_result_current


@pytest.mark.parametrize(
    ("rival", "control"), [("wiener", "balance"), ("richardson-lucy", "rounds"), ("fbp", "cutoff")]
)
def test_each_baseline_stands_beside_igkt_with_its_own_control(app, picture, rival, control):
    if rival == "fbp":
        np.save(picture, scanned()[0])
    app.drop(picture)
    app.settle()
    app.window.menus.actions[f"compare {rival}"].trigger()
    ours = app.settle().picture
    before = app.painted("rival")
    assert likeness(before, app.painted()) > 0.9
    app.slide(control, 0.1)
    np.testing.assert_array_equal(app.settle().picture, ours)
    assert np.abs(app.painted("rival") - before).mean() > 3
    app.choose("method", app.pane("rival").picture.title)
    assert app.settle().method == rival


def test_a_mask_chosen_in_the_window(solved, answer, tmp_path):
    np.save(tmp_path / "mask.npy", np.eye(84))
    answer(tmp_path / "mask.npy")
    solved.click(solved.control("mask"))
    assert "84 values left out" in solved.settle().prepared.weighting
