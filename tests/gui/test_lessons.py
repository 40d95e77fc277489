import numpy as np
import pytest

from igkt_gui.errors import IgktError
from igkt_gui.gui.lessons.reading import built_in_lessons, read_lesson
from tests.support.driver import count_colour, likeness
from tests.support.problems import scene

STEP = 'title = "Mine"\n[[step]]\ntitle = "Größe"\ntext = "Look."\n'


@pytest.mark.parametrize("name", built_in_lessons())
def test_every_step_plays(app, name):
    lesson, bar = built_in_lessons()[name], app.window.lesson_bar
    app.click(app.window.welcome.lesson_buttons[list(built_in_lessons()).index(name)])
    for step in lesson.steps:
        result = app.settle()
        assert bar.text.text() == step.text
        assert (app.session.error is not None) == step.expects_no_root
        assert app.session.is_result_current != step.expects_no_root
        for plot in step.view.plots:
            assert count_colour(app.chart(plot).canvas, app.window.appearance.theme.igkt) > 10
        assert likeness(app.painted(), np.clip(result.picture, 0, 1)) > 0.6
        app.click(bar.next)
    assert not bar.isVisible()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_teachers_own_lesson_with_its_own_picture(app, tmp_path, encoding):
    np.save(tmp_path / "mine.npy", scene("chart", 48))
    text = (
        STEP
        + 'set = { source = "mine.npy", simulate = true, steps = 3 }\n'
        + STEP.partition("\n")[2]
        + 'set = { steps = "auto" }'
    )
    (tmp_path / "mine.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    app.drop(tmp_path / "mine.toml")
    assert app.settle().report.steps == 3
    app.click(app.window.lesson_bar.next)
    assert app.settle().report.steps > 3
    app.click(app.window.lesson_bar.back)
    assert app.settle().report.steps == 3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (STEP, "step 1: There are no data"),
        (STEP + 'example = "motion"\nset = { stepz = 3 }', "step 1: There is no setting 'stepz'"),
        (STEP + 'example = "motion"\nplots = ["pie"]', "cannot hold 'pie'"),
        (STEP + "example = 4", "cannot be 4"),
        ('title = "Mine"', "'step' is missing"),
        ('title = "Gr\udcf6\udcdfe"', "save it as UTF-8"),
        ("title = ", "not a TOML file"),
    ],
)
def test_a_faulty_lesson_names_the_fault(tmp_path, text, words):
    (tmp_path / "mine.toml").write_text(text, "utf-8", "surrogateescape")
    with pytest.raises(IgktError, match=words):
        read_lesson(tmp_path / "mine.toml")
