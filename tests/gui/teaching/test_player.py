import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from igkt_gui.gui.lessons.player_buttons import PlayerButtons


@pytest.fixture
def buttons(solved):
    found = solved.window.findChild(PlayerButtons)
    found.player.clock.setInterval(1)
    return found


def press(app, key):
    app.window.activateWindow()
    app.wait(app.window.isActiveWindow)
    QTest.keyClick(app.window, key)
    return app.settle().report


@pytest.mark.parametrize(("setting", "is_live"), [("steps", True), ("iterations", False)])
def test_a_play_shows_each_picture_and_ends_where_it_began(solved, buttons, setting, is_live):
    session, seen = solved.session, []
    recipe, end = session.recipe, getattr(session.result.report, setting)
    session.set_live(is_live)
    session.pictures_changed.connect(
        lambda: session.is_result_current and seen.append(getattr(session.result.report, setting))
    )
    solved.click(buttons.choice.buttons[setting])
    solved.click(buttons.play)
    assert buttons.play.text() == "Pause"
    solved.wait(lambda: buttons.play.text() == "Play")
    solved.settle()
    seen = seen[seen.index(1) :]
    assert seen == sorted(seen)
    assert {1, 2, 3, 4, end} <= set(seen)
    assert session.recipe == recipe
    assert not solved.window.history.can_undo


def test_pause_step_and_go_on_in_presentation(solved, buttons):
    solved.type("steps", "30")
    solved.trigger("present")
    buttons.player.clock.setInterval(60_000)
    assert press(solved, Qt.Key.Key_F8).steps == 1
    solved.click(buttons.play)
    assert not buttons.player.is_playing
    assert [press(solved, key).steps for key in (Qt.Key.Key_F9, Qt.Key.Key_F9, Qt.Key.Key_F7)] == [2, 3, 2]
    solved.click(buttons.forward)
    assert solved.settle().report.steps == 3
    buttons.player.clock.setInterval(1)
    solved.click(buttons.play)
    assert solved.session.recipe.steps == 3
    solved.wait(lambda: not buttons.player.is_playing)
    before = solved.settle().report
    assert before.steps == 30
    press(solved, Qt.Key.Key_F6)
    assert press(solved, Qt.Key.Key_F7).iterations < before.iterations


def test_any_other_change_pauses_and_a_baseline_has_no_player(solved, buttons):
    buttons.player.clock.setInterval(60_000)
    solved.trigger("play")
    solved.type("iterations", "7")
    solved.settle()
    assert not buttons.player.is_playing
    assert not solved.session.is_dragging
    solved.choose("method", "Wiener")
    solved.settle()
    assert not buttons.isVisible()
    assert not solved.window.menus.actions["play"].isEnabled()
