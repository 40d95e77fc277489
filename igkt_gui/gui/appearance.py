"""The theme in force, and whether the window is presenting."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication

from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.theme import apply_theme, theme_named

_PRESENTATION_SCALE = 1.45


class Appearance(QObject):
    changed = Signal()

    def __init__(self, parent: QObject, preferences: Preferences) -> None:
        super().__init__(parent)
        self._preferences = preferences
        self.is_presenting = False
        self.theme_name = preferences.text("theme", "system")
        self._apply()
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)

    def choose_theme(self, name: str) -> None:
        self.theme_name = name
        self._preferences.remember("theme", name)
        self._apply()

    def present(self, is_presenting: bool) -> None:
        """Larger text and no panels, for a projector."""
        self.is_presenting = is_presenting
        self._apply()

    def _apply(self) -> None:
        magnification = _PRESENTATION_SCALE if self.is_presenting else 1.0
        self.theme = replace(theme_named(self.theme_name), magnification=magnification)
        apply_theme(self.theme)
        self.changed.emit()
