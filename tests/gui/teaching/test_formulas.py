import pytest

from igkt_gui.errors import IgktError
from igkt_gui.gui.lessons.formula import parse
from igkt_gui.gui.lessons.reading import built_in_lessons
from igkt_gui.gui.lessons.typesetting import typeset
from tests.support.driver import count_colour, pixels

LESSON = r"""title = "Mine"
[[step]]
title = "One"
text = "Look."
formula = '\frac{\sigma^2}{\sigma^2 + \value{alpha}}'
set = { source = "scene:chart", scene_size = 32, simulate = true, rule = "fixed", alpha = 0.25, steps = 4 }
[[step]]
title = "Two"
text = "No root."
formula = '\alpha = \value{alpha}'
set = { rule = "noise", alpha = "auto", delta = 1e6 }
[[step]]
title = "Three"
text = "No formula."
"""


def test_a_formula_follows_the_controls_and_shows_no_stale_value(app, tmp_path):
    (tmp_path / "mine.toml").write_text(LESSON)
    app.drop(tmp_path / "mine.toml")
    app.settle()
    bar = app.window.lesson_bar
    assert bar.formula.values["alpha"] == "0.25"
    assert count_colour(bar.formula, app.window.appearance.theme.accent) > 5
    before = pixels(bar.formula)
    app.type("alpha", "0.75")
    app.settle()
    assert bar.formula.values["alpha"] == "0.75"
    assert (pixels(bar.formula) != before).any()
    app.click(bar.next)
    app.settle()
    assert (bar.formula.values["alpha"], bar.formula.values["steps"]) == ("?", "4")
    app.click(bar.next)
    assert not bar.formula.isVisible()


def test_parts_stand_where_they_belong(qapp):
    def place(formula):
        return typeset(parse(formula.replace("#", r"\value{h}")), {"h": "2"}).values.boundingRect()

    plain = place("x #")
    assert place(r"\frac{#}{x}").bottom() < plain.center().y() < place(r"\frac{x}{#}").top()
    assert place("x^#").bottom() < plain.bottom() < place("x_#").bottom()
    assert place("x^#").height() < plain.height()
    assert place(r"\left(\frac{a}{b}\right)^#").top() < place("x^#").top()
    assert place(r"\sqrt{#}").left() > place("#").left()


def test_every_built_in_lesson_has_a_formula():
    assert all(any(step.formula for step in lesson.steps) for lesson in built_in_lessons().values())


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        (r"\frac{a}", "ends too soon"),
        ("{a", "lacks a }"),
        ("a}", "stray }"),
        (r"\left( a", "lacks a"),
        (r"\value{colour}", "value of 'colour'"),
        (r"\begin{matrix}", "cannot hold"),
        pytest.param("{" * 5000, "too long", id="long"),
    ],
)
def test_a_faulty_formula_names_the_fault(formula, words):
    with pytest.raises(IgktError, match=words):
        parse(formula)
