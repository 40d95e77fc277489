"""Rows of controls, each tied to one setting of the recipe."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFrame, QPushButton, QToolButton, QWidget

from igkt_gui.facts import Fact
from igkt_gui.gui.session import Session
from igkt_gui.gui.widgets.basics import ComboBox, button, column, holding, label, row, set_tip
from igkt_gui.gui.widgets.numbers import IndexBox, LengthsBox, NumberBox, NumberSlider, Scale, TextBox, number_text
from igkt_gui.gui.widgets.switch import Switch
from igkt_gui.workflow.recipe import SETTINGS

Condition = Callable[[], object]
Guess = Callable[[], Any]
W = TypeVar("W", bound=QWidget)


class Form(QWidget):
    """A control takes its words and its object name from its setting. ``guess`` gives the value in force for a None."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._rows = column(spacing=5)
        self.setLayout(self._rows)
        self._updates: list[Callable[[], object]] = []

    def refresh(self) -> None:
        for update in self._updates:
            update()

    def on_refresh(self, update: Callable[[], object]) -> None:
        self._updates.append(update)

    def add(self, widget: W, when: Condition | None = None) -> W:
        self._rows.addWidget(widget)
        if isinstance(widget, NumberSlider):
            widget.held.connect(self.session.set_dragging)
        if when:
            self.on_refresh(lambda: widget.setVisible(bool(when())))
        return widget

    def add_titled(self, title: str, control: QWidget, tip: str, when: Condition | None = None) -> None:
        control.setAccessibleName(title)
        name = label(title)
        name.setMinimumWidth(name.fontMetrics().horizontalAdvance("Boundary "))
        is_narrow = isinstance(control, NumberBox)
        line = holding(row(name, None, control) if is_narrow else row(name, (control, 1)))
        set_tip(line, tip)
        self.add(line, when)

    def section(self, when: Condition | None = None) -> "Form":
        part = self.add(Form(self.session), when)
        self.on_refresh(lambda: None if part.isHidden() else part.refresh())
        return part

    def fold(self, title: str = "More", is_beside: bool = False) -> "Form":
        """A section for rare controls, closed at first. Its button may stand beside the last one, to save a line."""
        toggle = QToolButton()
        toggle.setObjectName("fold")
        toggle.setProperty("role", "quiet")
        toggle.setCheckable(True)
        if not is_beside:
            self._toggles = row(None)
            self.add(holding(self._toggles))
        self._toggles.insertWidget(self._toggles.count() - 1, toggle)
        self.on_refresh(lambda: toggle.setText(f"{'▾' if toggle.isChecked() else '▸'} {title}"))
        toggle.toggled.connect(self.refresh)
        return self.section(toggle.isChecked)

    def note(self, text: Callable[[], str]) -> None:
        line = self.add(label(role="muted", wrap=True), text)
        self.on_refresh(lambda: line.setText(text()))

    def switch(
        self,
        name: str,
        options: Mapping[Any, str] | None = None,
        guess: Guess | None = None,
        on_choice: Callable[[Any], None] | None = None,
    ) -> Switch:
        control = self._named(name, self.add(Switch(dict[Any, str](options or SETTINGS[name].choices))))
        set_tip(control, SETTINGS[name].help)
        control.entered.connect(on_choice or self._setter(name))
        self.on_refresh(lambda: control.show_value(self._shown(name, guess)))
        return control

    def choice(
        self,
        name: str,
        *,
        guess: Guess | None = None,
        when: Condition | None = None,
        on_choice: Callable[[Any], None] | None = None,
    ) -> ComboBox:
        """With a ``guess``, the first option is the automatic one and shows what was chosen."""
        declared = SETTINGS[name]
        options: dict[Any, str] = {None: "Automatic"} if declared.default is None else {}
        options |= declared.choices
        control, values = self._named(name, ComboBox()), list(options)
        control.addItems(list(options.values()))
        control.activated.connect(lambda index: (on_choice or self._setter(name))(values[index]))

        def update() -> None:
            index = values.index(getattr(self.session.recipe, name))
            if guess:
                chosen = guess() if index == 0 else None
                text = f"Auto: {options[chosen].split(' (')[0].lower()}" if chosen else options[values[0]]
                if text != control.itemText(0):
                    control.setItemText(0, text)
            if not control.view().isVisible():
                control.setCurrentIndex(index)

        self.on_refresh(update)
        self.add_titled(declared.label, control, declared.help, when)
        return control

    def check(self, name: str, when: Condition | None = None, on_choice: Callable[[Any], None] | None = None) -> None:
        control = self._named(name, self.add(QCheckBox(SETTINGS[name].label), when))
        set_tip(control, SETTINGS[name].help)
        control.clicked.connect(on_choice or self._setter(name))
        self.on_refresh(lambda: control.setChecked(getattr(self.session.recipe, name)))

    def number(self, name: str, *, guess: Guess | None = None, when: Condition | None = None) -> None:
        self._box(name, NumberBox(), number_text, guess, when)

    def text(self, name: str, guess: Guess | None = None) -> None:
        self._box(name, TextBox(), str, guess, None)

    def indices(self, name: str) -> None:
        self._box(name, IndexBox(), lambda indices: ", ".join(map(str, indices)), self.in_force(name), None)

    def lengths(self, name: str, title: str, guess: Guess) -> None:
        def written(lengths: tuple[float, ...]) -> str:
            digits = 6 if getattr(self.session.recipe, name) else 3
            return ", ".join(f"{each:.{digits}g}" for each in lengths)

        box = LengthsBox()
        self._box(name, box, written, guess, None, title)
        box.setPlaceholderText("?")

    def tool(self, name: str) -> QPushButton:
        """A button that stays down while the mouse chooses the setting on the picture. It is not yet in a row."""
        session, declared = self.session, SETTINGS[name]
        control = button(
            declared.label, lambda: session.choose_tool(None if session.tool == name else name), declared.help
        )
        self._named(name, control)
        control.setCheckable(True)
        self.on_refresh(lambda: control.setChecked(session.tool == name))
        return control

    def slider(
        self,
        name: str,
        scale: Scale | Callable[[], Scale],
        *,
        guess: Guess | None = None,
        when: Condition | None = None,
    ) -> NumberSlider:
        title, tip = SETTINGS[name].label, SETTINGS[name].help
        first = scale() if callable(scale) else scale
        control = self._named(name, self.add(NumberSlider(title, tip, first, has_auto=bool(guess)), when))
        control.entered.connect(self._setter(name))
        self.on_refresh(
            lambda: control.show_value(
                self._shown(name, guess),
                getattr(self.session.recipe, name) is None,
                scale() if callable(scale) else None,
            )
        )
        return control

    def uses(self, method: str) -> bool:
        return method in self.session.recipe.methods

    def fact(self, name: str) -> Fact | None:
        return self.session.prepared.facts.get(name) if self.session.prepared else None

    def in_force(self, name: str) -> Guess:
        """The value that preparation chose for a setting."""
        return lambda: fact.value if (fact := self.fact(name)) else None

    def of_baseline(self, name: str) -> Guess:
        def in_force() -> object:
            shown = (self.session.result, self.session.rival)
            reports = (each.report for each in shown if each and not each.report.refine)
            return next((getattr(report, name) for report in reports if getattr(report, name)), None)

        return in_force

    def reported(self, name: str) -> Guess:
        return lambda: self.session.krylov_result and getattr(self.session.krylov_result.report, name)

    def _box(
        self,
        name: str,
        box: TextBox,
        written: Callable[[Any], str],
        guess: Guess | None,
        when: Condition | None,
        title: str = "",
    ) -> None:
        title, tip = title or SETTINGS[name].label, SETTINGS[name].help
        self._named(name, box).entered.connect(self._setter(name))
        if guess:
            box.setPlaceholderText("auto")
            tip += " Empty the box to let the program work it out; its choice is in italics."

        def update() -> None:
            value = self._shown(name, guess)
            box.show_text("" if value is None else written(value), getattr(self.session.recipe, name) is None)

        self.on_refresh(update)
        self.add_titled(title, box, tip, when)

    def _named(self, name: str, control: W) -> W:
        control.setObjectName(name)
        return control

    def _setter(self, name: str) -> Callable[[Any], None]:
        def set_value(value: Any) -> None:
            self.session.change(**{name: value})
            if not self.session.is_dragging:
                self.refresh()  # also when nothing changed, so that the control shows the value in force

        return set_value

    def _shown(self, name: str, guess: Guess | None) -> Any:
        value = getattr(self.session.recipe, name)
        return guess() if value is None and guess else value


class Panel(QFrame):
    """A numbered card around a form."""

    def __init__(self, number: int, title: str, session: Session) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.session = session
        self.form = Form(session)
        badge = label(str(number), "badge")
        badge.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.header = row(badge, label(title, "heading"), None)
        layout = column(self.header, self.form, spacing=5)
        layout.setContentsMargins(10, 7, 10, 5)
        self.setLayout(layout)
        session.changed.connect(self.form.refresh)
