"""Projects, undo, autosave and unexpected errors."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from igkt_gui.cli.main import main
from igkt_gui.files.places import own_folder
from igkt_gui.gui.documents.autosave import abandoned
from igkt_gui.gui.faults import log_uncaught
from igkt_gui.gui.main_window import MainWindow
from igkt_gui.gui.widgets.dialogs import Button
from igkt_gui.projects.archive import save_project
from tests.support.driver import Driver, pixels
from tests.support.problems import blurred


@pytest.fixture
def reopened(app):
    """A second window with the same preferences, as after a restart."""
    windows = []

    def open_window():
        windows.append(MainWindow(app.window.preferences))
        windows[-1].show()
        windows[-1].resize(app.window.size())
        return Driver(windows[-1])

    yield open_window
    for window in windows:
        window.close()
        window.deleteLater()


def test_a_project_reopens_with_the_same_screen_and_runs_to_the_same_numbers(
    solved, answer, tmp_path, picture, igkt, reopened
):
    solved.trigger("pin", "plots picard")
    solved.slide("sharpness", 0.8)
    solved.choose(solved.window.tool_bar.colour_map, "Magma")
    solved.scroll(solved.pane().canvas.viewport(), 4)
    result, view = solved.settle(), solved.session.view
    answer(tmp_path / "work")
    solved.trigger("save")
    assert solved.window.windowTitle() == "work.igkt – iGKT"
    picture.unlink()
    solved.chart("picard")

    again = reopened()
    again.drop(tmp_path / "work.igkt")
    np.testing.assert_array_equal(again.settle().picture, result.picture)
    assert replace(again.session.view, levels=None) == view
    again.chart("picard")
    for key in ("result", "pin1"):
        assert np.abs(pixels(again.pane(key).canvas) - pixels(solved.pane(key).canvas)).mean() < 2
    assert not again.window.keeper.is_modified
    igkt("run", "work.igkt", "-o", "again.npy")
    np.testing.assert_array_equal(np.load("again.npy"), result.picture)


def test_undo_takes_back_a_whole_drag_and_redo_repeats_it(solved, tmp_path):
    recipes = [solved.session.recipe]
    for change in (
        lambda: solved.slide("steps", 0.2, 0.3, 0.4),
        lambda: solved.choose("psf", "Airy"),
        lambda: solved.type("delta", "0.4"),
    ):
        change()
        recipes.append(solved.settle().recipe)
    solved.drop(tmp_path / "absent.png", solved.window.workspace.operator_panel)
    solved.settle()
    for action, expected in (("undo", 2), ("undo", 1), ("undo", 0), ("redo", 1), ("redo", 2)):
        solved.trigger(action)
        assert solved.session.result.recipe == recipes[expected]
    solved.assert_shows(solved.session.result.picture)
    solved.type("steps", "2")
    solved.settle()
    assert not solved.window.menus.actions["redo"].isEnabled()


def test_unsaved_work_is_asked_about(solved, replies, answer, tmp_path, picture):
    solved.drop(picture)
    solved.settle()
    assert not replies.questions
    solved.type("steps", "3")
    replies.planned = [Button.Cancel, Button.Cancel, Button.Save, Button.Save]
    assert not solved.window.close()
    solved.trigger("example chart")
    assert solved.session.recipe.steps == 3
    answer(tmp_path / "nowhere" / "work.igkt")
    assert not solved.window.close()
    answer(tmp_path / "work.igkt")
    assert solved.window.close()
    assert (tmp_path / "work.igkt").exists()


CRASH = """
import os, sys
from PySide6.QtWidgets import QApplication
from igkt_gui.gui.documents import autosave
from igkt_gui.gui import main_window, preferences
autosave._DELAY_MILLISECONDS = 10
application = QApplication([])
window = main_window.MainWindow(preferences.Preferences())
window.session.finished.connect(lambda *_: window.session.change(steps=4))
window.documents.open_path(sys.argv[1])
while not list(autosave.own_folder("autosave").glob("[!.]*.igkt")):
    application.processEvents()
assert not autosave.abandoned()
os.kill(os.getpid(), 9)
"""


@pytest.mark.skipif(os.name != "posix", reason="uses a POSIX signal")
def test_work_is_recovered_after_a_crash(picture, reopened):
    assert subprocess.run([sys.executable, "-c", CRASH, picture], timeout=60).returncode == -9
    again = reopened()
    again.click(again.window.welcome.recover_button)
    assert again.settle().report.steps == 4
    assert again.window.keeper.is_modified
    again.window.close()
    assert not abandoned()


def test_the_layout_is_remembered(solved, reopened, picture):
    solved.trigger("plots l-curve", "plots h")
    solved.chart("l-curve")
    solved.window.workspace.views.setSizes([300, 400])
    sizes = solved.window.workspace.views.sizes()
    solved.window.close()
    again = reopened()
    again.drop(picture)
    again.settle()
    again.chart("l-curve")
    assert again.window.workspace.plots.shown == ["alpha", "residual", "l-curve"]
    assert again.window.workspace.views.sizes() == pytest.approx(sizes, abs=5)


def test_an_unexpected_error_is_shown_logged_and_survived(solved, caplog, private_home):
    log_uncaught(KeyError, KeyError("<b>surprise"), None)
    faults = solved.window.faults
    solved.wait(lambda: faults.dialog)
    solved.click(faults.copy)
    assert "KeyError: '<b>surprise'" in QApplication.clipboard().text()
    assert "surprise" in next(private_home.rglob("igkt.log")).read_text()
    caplog.clear()
    solved.type("steps", "2")
    assert solved.settle().report.steps == 2


def test_a_change_while_a_file_loads_does_not_keep_the_old_project(solved, answer, tmp_path):
    answer(tmp_path / "work.igkt")
    solved.trigger("save", "pin")
    np.save(tmp_path / "other.npy", np.load(solved.session.recipe.source).T)
    solved.window.documents.open_path(str(tmp_path / "other.npy"))
    solved.session.attempt(method="iat")
    assert solved.settle().method == "iat"
    assert (solved.window.keeper.path, solved.session.pins) == (None, {})


def test_a_change_that_is_taken_back_brings_the_result_back(solved, answer, tmp_path):
    before = solved.session.result.picture
    np.save(tmp_path / "T.npy", np.eye(5))
    answer(tmp_path / "T.npy")
    solved.click(solved.control("kind").buttons["matrix"])
    solved.settle()
    assert "5 × 5" in solved.window.banner.message.text()
    assert solved.session.kind == "blur"
    solved.assert_shows(before)


def test_a_recovery_that_cannot_open_is_kept(solved, picture, reopened, answer, tmp_path_factory):
    solved.type("steps", "4")
    solved.settle()
    save_project(own_folder("autosave") / "lost.igkt", solved.window.keeper.project(), is_light=True)
    moved = picture.rename(tmp_path_factory.mktemp("elsewhere") / picture.name)
    again = reopened()
    answer("")
    again.click(again.window.welcome.recover_button)
    again.trigger("example speckle")
    again.window.close()
    again = reopened()
    answer(moved.parent)
    again.click(again.window.welcome.recover_button)
    assert again.settle().report.steps == 4


def test_a_project_saved_by_the_command_opens_with_its_choices_still_automatic(app, tmp_path):
    np.save(tmp_path / "a.npy", blurred()[0])
    words = ("deblur", tmp_path / "a.npy", "--psf", "airy", "-o", tmp_path / "b.npy")
    assert main([*map(str, words), "--save-project", str(tmp_path / "a.igkt")]) == 0
    app.drop(tmp_path / "a.igkt")
    app.settle()
    assert (app.session.notices, app.session.recipe.rule, app.session.recipe.steps) == ([], "auto", None)
