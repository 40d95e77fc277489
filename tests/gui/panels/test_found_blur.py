import numpy as np
import pytest
from PySide6.QtWidgets import QComboBox

from igkt_gui.gui.lessons.reading import built_in_lessons
from igkt_gui.gui.panels.kinds.psf_thumbnail import PsfThumbnail
from igkt_gui.kinds.blur.finding.records import NO_BLUR, FoundBlur
from igkt_gui.operators.psf_models import parse_model
from tests.support.driver import likeness, pixels
from tests.support.inspection import stale_controls
from tests.support.problems import relative_error
from tests.support.scripted_search import FORMING, SHAKE, STREAK, ScriptedSearch


@pytest.fixture
def opening_psf():
    return "auto"


@pytest.fixture
def search(app, monkeypatch):
    search = ScriptedSearch(monkeypatch)
    yield search
    search.gate.allow()


def drawn(psf):
    thumbnail = PsfThumbnail(52)
    thumbnail.show_psf(psf)
    return pixels(thumbnail)


def shows(app, psf):
    return likeness(pixels(app.window.findChild(PsfThumbnail)), drawn(psf)) > 0.99


def test_the_kernel_streams_and_stop_pauses_the_search(search, app, picture):
    search.gate.allow(1)
    app.drop(picture)
    app.wait(lambda: search.gate.is_holding and app.session.progress)
    assert shows(app, FORMING[0])
    app.window.menus.actions["stop"].trigger()
    search.gate.allow()
    assert (app.settle(), app.session.status) == (None, "stopped")
    assert shows(app, FORMING[1])
    app.trigger("run")
    assert shows(app, SHAKE.psf)
    assert (len(search.calls), app.session.is_result_current) == (1, True)


def test_a_runner_up_sets_its_sliders_and_moving_one_takes_charge(search, solved):
    app, first = solved, solved.session.result
    app.click(app.control("candidate 1"))
    app.assert_shows(app.settle().picture)
    assert shows(app, STREAK.psf)
    assert [app.control(f"psf {name}").box.text() for name in ("length", "angle")] == ["7", "30"]
    app.type("psf length", "9")
    assert parse_model(app.settle().recipe.psf) == ("motion", {"length": 9, "angle": 30, "offset": 0})
    app.choose("psf", "Find it")
    assert np.array_equal(app.settle().picture, first.picture)
    assert app.control("psf", QComboBox).currentText() == "Found: camera shake"
    assert len(search.calls) == 1


def test_the_solver_stays_in_reach_with_every_candidate_and_a_streaks_sliders(search, app, picture):
    many = [type(SHAKE)("Other", psf) for psf in FORMING]
    search.outcome = FoundBlur((STREAK, SHAKE, *many, NO_BLUR))
    app.drop(picture)
    app.settle()
    assert app.control("candidate 4").accessibleName() == NO_BLUR.label
    for name in ("steps", "iterations", "rule", "psf_streak"):
        control = app.control(name)
        assert control.visibleRegion().boundingRect() == control.rect(), name
        assert control.width() >= control.minimumSizeHint().width(), name


def test_pointing_and_drawing_guide_the_search(search, solved):
    app = solved
    for tool, hint, ends, expected in (
        ("psf_region", "region", [(10, 12), (59, 51)], (10, 12, 50, 40)),
        ("psf_streak", "streak", [(20, 40), (30, 25)], ((30, 25), (20, 40))),
        ("psf_streak", "streak", [(30, 40), (20, 25)], ((20, 25), (30, 40))),
    ):
        app.click(app.control(tool))
        app.drag(app.pane("observed").canvas.viewport(), *(app.point("observed", *end) for end in ends))
        app.settle()
        assert search.calls[-1][hint] == expected
    assert [mark.is_line for mark in app.pane("observed").picture.marks] == [False, True]
    app.click(app.control("search afresh"))
    app.settle()
    assert (search.calls[-1]["region"], search.calls[-1]["streak"]) == (None, None)


def test_a_sharp_picture_can_be_sharpened_anyway_and_the_next_is_searched_afresh(search, app, picture):
    search.outcome = FoundBlur((NO_BLUR, SHAKE))
    app.drop(picture)
    assert relative_error(app.settle().picture, np.load(picture)) < 1e-6
    app.session.apply_fix(app.session.findings)
    assert app.settle().report.steps
    np.save(picture.with_name("next.npy"), np.load(picture).T)
    app.drop(picture.with_name("next.npy"))
    assert app.settle().report.guesses["psf"] == "none"
    assert not app.session.notices


def test_the_kernel_is_saved_alone_and_in_a_project(search, solved, answer, tmp_path):
    app, first = solved, solved.session.result
    answer(tmp_path / "kernel.npy")
    app.trigger("save psf")
    assert np.load(tmp_path / "kernel.npy").max() == pytest.approx(SHAKE.psf.values.max(), rel=1e-3)
    answer(tmp_path / "work.igkt")
    app.trigger("save")
    search.outcome = FoundBlur((STREAK, NO_BLUR))
    app.window.documents.open_example("motion")
    app.settle()
    app.drop(tmp_path / "work.igkt")
    assert relative_error(app.settle().picture, first.picture) < 1e-5


def test_the_lesson_ends_on_the_users_own_picture(search, app, answer, picture):
    bar, lesson = app.window.lesson_bar, built_in_lessons()["9-unknown-blur"]
    bar.play(lesson)
    app.wait(lambda: bar.lesson)
    assert not bar.open.isVisible()
    bar.go(len(lesson.steps) - 1)
    answer(picture)
    app.click(bar.open)
    assert app.settle().recipe.source == str(picture)
    assert app.session.recipe.finds_psf
    assert bar.isVisible()
    assert not bar.back.isEnabled()
    app.click(bar.next)
    assert (bar.isVisible(), app.session.recipe.source) == (False, str(picture))


def test_the_controls_are_true_in_every_state_of_the_search(search, app, picture):
    def assert_true(text):
        assert not stale_controls(app.window)
        assert app.control("psf", QComboBox).currentText() == text

    search.gate.allow(1)
    app.drop(picture)
    app.wait(lambda: search.gate.is_holding and app.session.progress)
    assert_true("Find it from the picture")
    search.gate.allow()
    app.settle()
    assert_true("Found: camera shake")
    app.click(app.control("candidate 1"))
    assert not stale_controls(app.window)
    app.settle()
    assert_true(f"Kept: {STREAK.label.lower()}")
    app.choose("psf", "Gaussian")
    assert_true("Gaussian")
    app.settle()
    app.choose("psf", "Find it")
    assert not stale_controls(app.window)
    app.settle()
    app.session.change(simulate=True)
    assert_true("Gaussian")


def test_the_inspection_notices_a_wrong_list_slider_or_candidate(search, solved, monkeypatch):
    app = solved
    app.click(app.control("candidate 1"))
    app.settle()
    sources, length, first = (app.control(name) for name in ("psf", "psf length", "candidate 0"))
    monkeypatch.setattr(app.session, "notify", lambda: None)  # which would put them right
    sources.setCurrentIndex(sources.findText("From a file…"))
    length.show_value(9, True)
    first.setChecked(True)
    assert sorted(stale_controls(app.window)) == ["candidate 0", "psf", "psf length"]
