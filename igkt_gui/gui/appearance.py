"""The theme in force, and whether the window is presenting."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.theme import apply_theme, theme_named

_PRESENTATION_SCALE = 1.45


class Appearance(QObject):
    changed = Signal()

    def __init__(self, window: QWidget, preferences: Preferences) -> None:
        super().__init__(window)
        self._window, self._preferences = window, preferences
        self.is_presenting = False
        self.theme_name = preferences.text("theme", "system")
        self._apply()
        window.installEventFilter(self)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)

    def choose_theme(self, name: str) -> None:
        self.theme_name = name
        self._preferences.remember("theme", name)
        self._apply()

    def present(self, is_presenting: bool) -> None:
        """The full screen, larger text and no panels, for a projector."""
        self.is_presenting = is_presenting
        self._apply()
        self._fill_screen(is_presenting)

    def _fill_screen(self, is_filled: bool) -> None:
        state, full = self._window.windowState(), Qt.WindowState.WindowFullScreen
        self._window.setWindowState(state | full if is_filled else state & ~full)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # A window that was closed while presenting is restored to the full screen, with no sign of the way out.
        if event.type() == QEvent.Type.Show and not event.spontaneous() and not self.is_presenting:
            self._fill_screen(False)
        return False

    def _apply(self) -> None:
        magnification = _PRESENTATION_SCALE if self.is_presenting else 1.0
        self.theme = replace(theme_named(self.theme_name), magnification=magnification)
        apply_theme(self.theme)
        self.changed.emit()
