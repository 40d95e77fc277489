"""Actions that keep themselves enabled and ticked."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from igkt_gui.gui.appearance import Appearance
from igkt_gui.gui.documents.history import History
from igkt_gui.gui.documents.opening import Documents
from igkt_gui.gui.documents.project_keeper import ProjectKeeper
from igkt_gui.gui.lessons.bar import LessonBar
from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.session import Session
from igkt_gui.gui.widgets.numbers import TextBox

if TYPE_CHECKING:
    from igkt_gui.gui.workspace import Workspace

Condition = Callable[[], object]


@dataclass(frozen=True)
class Commanded:
    """The parts that the menus act on."""

    documents: Documents
    keeper: ProjectKeeper
    history: History
    lesson_bar: LessonBar
    appearance: Appearance
    preferences: Preferences
    workspace: Callable[[], "Workspace"]
    """Builds it, the first time."""


class MenuBuilder:
    recent: QMenu
    compare: QMenu
    pictures: QMenu
    plots: QMenu

    def __init__(self, window: QMainWindow, session: Session, parts: Commanded) -> None:
        self.window, self.session, self.parts = window, session, parts
        self.actions: dict[str, QAction] = {}
        self.conditions: list[tuple[Callable[[bool], None], Condition]] = []

    def refresh(self) -> None:
        for apply, condition in self.conditions:
            apply(bool(condition()))

    def _finish_typing(self) -> None:
        """A shortcut does not move the focus, yet Save or Run must take the number that is on the screen."""
        if isinstance(box := self.window.focusWidget(), TextBox):
            box.commit()

    def compare_with(self, rival: str | None) -> None:
        method = self.session.recipe.method
        self.session.attempt(
            compare=rival, method=("iat" if rival == "igkt" else "igkt") if rival == method else method
        )

    def add(
        self,
        menu: QMenu,
        name: str,
        text: str,
        run: Callable[[], object],
        *keys: str,
        enabled: Condition | None = None,
        checked: Condition | None = None,
    ) -> None:
        action = self.actions[name] = QAction(text, self.window, checkable=checked is not None)
        action.triggered.connect(lambda: self._finish_typing())
        action.triggered.connect(lambda: run())
        action.triggered.connect(lambda: self.refresh())
        action.setShortcuts([QKeySequence(key) for key in keys])
        menu.addAction(action)
        self.conditions += [
            (apply, when) for apply, when in ((action.setEnabled, enabled), (action.setChecked, checked)) if when
        ]

    def options(
        self, menu: QMenu, prefix: str, options: Mapping[Any, str], chosen: Condition, choose: Callable[[Any], None]
    ) -> None:
        def is_chosen(value: object) -> bool:
            return chosen() == value

        for value, text in options.items():
            self.add(menu, f"{prefix} {value}", text, partial(choose, value), checked=partial(is_chosen, value))

    def toggle(self, menu: QMenu, field: str, name: str, text: str, needs_truth: bool) -> None:
        session = self.session

        def flip() -> None:
            shown = getattr(session.view, field)
            session.change_view(
                **{field: tuple(each for each in shown if each != name) if name in shown else (*shown, name)}
            )

        self.add(
            menu,
            f"{field} {name}",
            text,
            flip,
            enabled=lambda: session.has_truth or not needs_truth,
            checked=lambda: name in getattr(session.view, field),
        )
