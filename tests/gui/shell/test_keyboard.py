import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from igkt_gui.projects.archive import open_project
from tests.support.driver import CTRL
from tests.support.inspection import stale_controls
from tests.support.problems import scanned


@pytest.fixture
def scan(app, tmp_path):
    np.save(tmp_path / "scan.npy", scanned(32, np.arange(0, 180, 6.0))[0])
    app.drop(tmp_path / "scan.npy")
    app.settle()
    return app


def test_a_half_typed_width_gives_way_to_a_dropped_psf(solved, tmp_path):
    np.save(tmp_path / "psf.npy", np.outer([1, 2, 1], [1, 4, 1.0]))
    solved.half_type("psf sigma", "3")
    solved.drop(tmp_path / "psf.npy", solved.window.workspace.operator_panel)
    assert solved.settle().recipe.psf.endswith("psf.npy")
    solved.press(Qt.Key.Key_Z, CTRL)
    assert solved.control("psf sigma").box.text() == "1.5"


def test_a_half_typed_number_does_not_reach_the_next_file(solved, tmp_path, picture):
    np.save(tmp_path / "next.npy", np.load(picture).T)
    solved.half_type("steps", "3")
    solved.drop(tmp_path / "next.npy")
    solved.settle()
    solved.press(Qt.Key.Key_Tab)
    assert (solved.session.short_name, solved.session.recipe.steps) == ("next", None)


def test_escape_drops_a_half_typed_number_and_saving_takes_it(solved, answer, tmp_path):
    box = solved.half_type("psf sigma", "3")
    solved.press(Qt.Key.Key_Escape)
    assert box.text() == "1.5"
    solved.half_type("steps", "3")
    answer(tmp_path / "work.igkt")
    solved.press(Qt.Key.Key_S, CTRL)
    assert open_project(tmp_path / "work.igkt").recipe.steps == 3


def test_escape_drops_a_half_typed_number_while_it_stops_a_run(solved, gate):
    gate.allow(1)
    solved.type("psf sigma", "2")
    solved.wait(lambda: gate.is_holding)
    box = solved.half_type("psf sigma", "3")
    solved.press(Qt.Key.Key_Escape)
    assert box.text() == "2"


def test_holding_o_shows_the_original_and_edits_nothing_whatever_has_the_focus(solved):
    solved.choose("refine", "Non-negative")
    solved.type("steps", "4")
    result, steps = solved.settle(), solved.control("steps")
    for control in (solved.control("refine"), steps.box, steps.slider, solved.control("psf_center")):
        solved.focus(control)
        solved.hold(Qt.Key.Key_O)
        assert solved.pane().picture.values is result.prepared.observed
        solved.release(Qt.Key.Key_O)
        assert solved.pane().picture.values is result.picture
        assert (solved.session.recipe, steps.box.text()) == (result.recipe, "4")


def test_holding_o_just_after_choosing_from_a_list_does_not_pick_off(solved):
    solved.focus(solved.control("refine"))
    solved.choose("refine", "Non-negative")
    result = solved.settle()
    solved.activate()
    solved.hold(Qt.Key.Key_O)
    assert solved.pane().picture.values is result.prepared.observed
    solved.release(Qt.Key.Key_O)
    assert solved.session.recipe == result.recipe


def test_a_box_for_words_takes_an_o_unless_the_pointer_is_on_a_picture(scan):
    box = scan.control("angles")
    scan.focus(box)
    QTest.mouseMove(scan.pane().canvas.viewport())
    scan.wait(scan.window.workspace.pictures.underMouse)
    scan.press(Qt.Key.Key_O)
    assert box.text() == ""
    assert scan.half_type("angles", "log.txt").text() == "log.txt"


def test_undo_and_redo_are_the_recipes_while_a_box_has_the_focus(scan):
    first = scan.session.result
    scan.type("axis", "17")
    scan.press(Qt.Key.Key_Z, CTRL)
    assert scan.settle().recipe == first.recipe
    assert float(scan.control("axis").box.text()) == pytest.approx(first.report.axis, abs=0.01)
    scan.half_type("axis", "9")
    scan.press(Qt.Key.Key_Z, CTRL)  # with nothing left to undo
    assert not scan.control("axis").box.isModified()
    scan.press(Qt.Key.Key_Z, CTRL | Qt.KeyboardModifier.ShiftModifier)
    assert scan.settle().report.axis == 17
    assert not stale_controls(scan.window)
