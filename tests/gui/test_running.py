"""Streaming, changes mid-run, Stop and closing."""

import threading

import numpy as np
import pytest

from igkt_gui.gui import worker
from igkt_gui.kinds.blur.settings import PLAIN_PSF
from igkt_gui.solvers.model_error import PROBES
from igkt_gui.solvers.records import StepCurves
from igkt_gui.solvers.solver import Solver
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.driver import count_colour


@pytest.fixture
def midway(app, gate, picture, monkeypatch):
    """A run of 60 steps, held after its sixth."""
    monkeypatch.setattr(worker, "_PREVIEW_SHARE", 1)
    gate.allow(6)
    app.session.open(Recipe(source=str(picture), psf=PLAIN_PSF, steps=60, rule="noise"))
    app.wait(lambda: gate.is_holding and app.session.result and app.session.result.report.steps == 6)
    return app


def test_each_step_reaches_the_screen(midway, gate):
    before = midway.painted()
    for step in (7, 8, 9):
        gate.allow(1)
        midway.wait(lambda step=step: gate.is_holding and midway.session.record(StepCurves, "igkt").steps[-1] == step)
        midway.assert_shows(midway.session.result.picture)
        assert midway.session.result.report.steps == step
        assert f"Step {step} of 60" in midway.window.status.activity.text()
    assert np.abs(midway.painted() - before).max() > 3
    for name in ("alpha", "h", "residual"):
        assert count_colour(midway.chart(name).canvas, midway.window.appearance.theme.igkt) > 10


@pytest.mark.parametrize(
    ("name", "shares"),
    [("steps", (0.7, 0.9, 0.5)), ("steps", (0.7, 0.2)), ("iterations", (0.4, 0.9, 0.05)), ("alpha", (0.5, 0.7, 0.9))],
)
def test_dragging_a_solver_slider_mid_run_keeps_the_basis(midway, gate, name, shares):
    first = midway.session.recipe
    midway.slide(name, *shares)
    gate.allow()
    result = midway.settle()
    assert getattr(result.recipe, name) != getattr(first, name)
    assert midway.session.is_result_current
    assert gate.passed == max(result.report.steps, 7) + PROBES + result.report.steps  # the steps, hℓ and GCV
    midway.assert_shows(Pipeline().solve(result.recipe).picture)


def test_dragging_the_psf_mid_run_starts_again(midway, gate):
    midway.slide("psf sigma", 0.45, 0.5, 0.3)
    gate.allow()
    result = midway.settle()
    assert result.recipe.psf != PLAIN_PSF
    midway.assert_shows(Pipeline().solve(midway.session.recipe).picture)


def test_stop_ends_within_a_step_and_run_resumes(midway, gate):
    buttons = midway.window.tool_bar.buttons
    midway.click(buttons["stop"])
    gate.allow()
    stopped = midway.settle()
    assert gate.passed == 7
    assert f"Stopped at step {stopped.report.steps}" in midway.window.status.activity.text()
    midway.assert_shows(stopped.picture)
    assert buttons["export"].isEnabled()
    midway.click(buttons["run"])
    assert midway.settle().report.steps == 60
    assert gate.passed == 60 + PROBES + 60


def test_closing_mid_run_joins_the_worker(midway, gate):
    release = threading.Timer(0.2, gate.allow)
    release.start()
    assert midway.window.close()
    assert midway.session.worker.isFinished()
    assert gate.passed == 7
    release.join()


def test_every_request_gets_exactly_one_outcome_and_the_newest_wins(midway, gate):
    outcomes = []
    midway.session.finished.connect(lambda number, outcome: outcomes.append((number, outcome.status)))
    for iterations in range(1, 31):
        midway.session.change(iterations=iterations)
    gate.allow()
    assert midway.settle().report.iterations == 30
    assert sorted(outcomes) == [(number, "superseded") for number in range(1, 31)] + [(31, "done")]


def test_with_live_off_nothing_runs_until_asked(solved):
    solved.click(solved.window.tool_bar.live)
    solved.type("steps", "3")
    assert solved.settle().report.steps != 3
    assert "earlier settings" in solved.pane().caption.text()
    solved.click(solved.window.tool_bar.buttons["run"])
    assert solved.settle().report.steps == 3


def test_an_unexpected_fault_is_shown_and_the_window_goes_on(solved, monkeypatch, caplog):
    with monkeypatch.context() as patch:
        patch.setattr(Solver, "solution", lambda *_: 1 / 0)
        solved.type("iterations", "2")
        solved.settle()
    assert "ZeroDivisionError" in solved.window.banner.message.text()
    assert "ZeroDivisionError" in caplog.text
    caplog.clear()
    solved.type("iterations", "3")
    assert solved.settle().report.iterations == 3
