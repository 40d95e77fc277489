"""The keys that belong to the window whatever has the focus, and what becomes of half-typed numbers."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from igkt_gui.gui.session import Session
from igkt_gui.gui.widgets.numbers import IndexBox, NumberBox, TextBox

if TYPE_CHECKING:
    from igkt_gui.gui.workspace import Workspace

_COMMANDS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.MetaModifier


def _is_undo_or_redo(event: QKeyEvent) -> bool:
    return event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)


class Keyboard(QObject):
    """Watches the window and whichever of its controls has the focus. Dialogs and open lists keep their keys."""

    def __init__(self, window: QWidget, session: Session, workspace: Callable[[], "Workspace"]) -> None:
        super().__init__(window)
        self._window, self._session, self._workspace = window, session, workspace
        self._recipe = session.recipe
        self._is_peeking = False
        window.installEventFilter(self)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow_focus)
        session.pictures_changed.connect(self._follow_recipe)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.WindowDeactivate:  # the key's release will go elsewhere
            self._peek(False)
        if not isinstance(event, QKeyEvent):
            return False
        if _is_undo_or_redo(event):
            if event.type() == QEvent.Type.ShortcutOverride:
                self._abandon_typing()
                self._session.notify()  # so that the menu knows of a change just made
            event.ignore()
            return True
        if event.key() == Qt.Key.Key_O and event.type() != QEvent.Type.ShortcutOverride:
            return self._take_o(watched, event)
        if event.key() == Qt.Key.Key_Escape and event.type() != QEvent.Type.KeyRelease:
            self._abandon_typing()  # at the override already, since Stop's shortcut may take the key
            if self._session.tool and event.type() == QEvent.Type.KeyPress:
                self._session.choose_tool(None)
        return False

    def _take_o(self, watched: QObject, event: QKeyEvent) -> bool:
        is_press = event.type() == QEvent.Type.KeyPress
        if is_press and (event.modifiers() & _COMMANDS or self._is_writing(watched)):
            return False
        if not event.isAutoRepeat():
            self._peek(is_press)
        return True

    def _is_writing(self, watched: QObject) -> bool:
        """Whether a letter is meant for a box that takes words, such as a file's name."""
        if self._is_peeking or not isinstance(watched, QLineEdit) or isinstance(watched, NumberBox | IndexBox):
            return False
        return watched.isModified() or not self._workspace().pictures.underMouse()

    def _peek(self, is_peeking: bool) -> None:
        if is_peeking != self._is_peeking:
            self._is_peeking = is_peeking
            self._workspace().pictures.peek(is_peeking)

    def _follow_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        if old is not None and old is not self._window:
            old.removeEventFilter(self)
        if new is not None and new.window() is self._window:
            new.installEventFilter(self)

    def _follow_recipe(self) -> None:
        """What was being typed was meant for the recipe as it stood."""
        if self._session.recipe is not self._recipe:
            self._recipe = self._session.recipe
            self._abandon_typing()

    def _abandon_typing(self) -> None:
        if isinstance(box := self._window.focusWidget(), TextBox):
            box.abandon()
