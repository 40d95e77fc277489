"""The strip above the pictures that plays a lesson."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QSizePolicy

from igkt_gui.errors import IgktError
from igkt_gui.gui.lessons.formula_view import FormulaView
from igkt_gui.gui.lessons.reading import Lesson, built_in_lesson, read_lesson
from igkt_gui.gui.session import Session
from igkt_gui.gui.widgets.basics import ElidedLabel, button, column, label, row
from igkt_gui.gui.widgets.dialogs import may_read
from igkt_gui.projects.confinement import Confinement
from igkt_gui.session.view import View


class LessonBar(QFrame):
    stepped = Signal()
    picture_asked = Signal()

    def __init__(self, session: Session, may_discard: Callable[[], bool]) -> None:
        super().__init__()
        self.setProperty("role", "lesson")
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self._session, self._may_discard = session, may_discard
        self.lesson: Lesson | None = None
        self.index = 0
        self._has_own_picture = False
        self._own_view = View()
        self._title, self._place, self.text = label(role="heading"), ElidedLabel("muted"), label(wrap=True)
        self.text.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.formula = FormulaView(session)
        self.back = button("Back", lambda: self.go(-1), "Page Up")
        self.next = button("Next", lambda: self.go(1), "Page Down", "primary")
        self.open = button("Open your picture…", self.picture_asked.emit)
        close = button("✕", self.end, "Leave the lesson.", "quiet")
        layout = column(
            row(self._title, (self._place, 1), self.open, self.back, self.next, close, spacing=10),
            row((self.text, 5), (self.formula, 4), spacing=14),
            spacing=2,
        )
        layout.setContentsMargins(12, 5, 8, 8)
        self.setLayout(layout)
        self.hide()
        session.opened.connect(self._on_opening)

    def is_as_written(self) -> bool:
        """Whether the settings are a step's own, so that its text explains the result."""
        return self.lesson is not None and self.lesson.steps[self.index].recipe == self._session.recipe

    def play_built_in(self, name: str) -> None:
        self.play(built_in_lesson(name))

    def play_file(self, path: str) -> None:
        try:
            file = Path(path).absolute()
            lesson, confinement = read_lesson(file), Confinement([file.parent], partial(may_read, self, file))
            steps = (replace(step, recipe=confinement.checked(step.recipe)) for step in lesson.steps)
            self.play(replace(lesson, steps=tuple(steps)))
        except IgktError as error:
            self._session.show_error(error)

    def play(self, lesson: Lesson) -> None:
        def begin() -> None:
            self.end()
            self._own_view, self.lesson, self.index = self._session.view, lesson, 0
            self._show_step()

        if self._may_discard():
            self._session.open(lesson.steps[0].recipe, begin, is_remembered=False)

    def go(self, stride: int) -> None:
        if self.lesson and self.index + stride == len(self.lesson.steps):
            self.end()
        elif self.lesson and self.index + stride >= 0 and not self._has_own_picture:
            self.index += stride
            self._show_step()

    def end(self) -> None:
        if self.lesson:
            self.lesson, self._has_own_picture = None, False
            self.hide()
            self.formula.show_formula(None)
            self._session.change_view(panes=self._own_view.panes, plots=self._own_view.plots)

    def _on_opening(self) -> None:
        """The last step may stay beside the user's own picture, and no step then takes that away."""
        if self.lesson and self.lesson.steps[self.index].asks_for_picture and self.index + 1 == len(self.lesson.steps):
            self._has_own_picture = True
            self.back.setEnabled(False)
        else:
            self.end()

    def _show_step(self) -> None:
        assert self.lesson
        step, count = self.lesson.steps[self.index], len(self.lesson.steps)
        self._title.setText(step.title)
        self._place.setText(f"{self.lesson.title}, {self.index + 1} of {count}")
        self.text.setText(step.text)
        self.formula.show_formula(step.formula)
        self.open.setVisible(step.asks_for_picture)
        self.back.setEnabled(self.index > 0)
        self.next.setText("Finish" if self.index + 1 == count else "Next")
        self.show()
        self._session.recipe = step.recipe
        self._session.change_view(panes=step.view.panes, plots=step.view.plots, levels=None)
        self.stepped.emit()
        self._session.run()  # with Live off too
