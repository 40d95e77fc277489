"""Which parts round the pictures are folded away, and the buttons in the status bar that fold them."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QToolButton, QWidget

from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.widgets.basics import label, row, set_tip

PARTS = {"settings": "Settings", "levels": "Levels", "figures": "Figures", "plots": "Plots", "sweep": "Sweep"}
_REMEMBERED = {"levels", "figures"}  # each start shows ℓ, i and their curves


class Folds(QWidget):
    changed = Signal()

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self._folded = {
            "working": set(preferences.texts("folded")) & _REMEMBERED,
            "presenting": {"settings", "levels", "figures"},
            "filled": set(PARTS),
        }
        self._mode = "working"
        self.buttons = {name: QToolButton() for name in PARTS}
        for name, button in self.buttons.items():
            button.setText(PARTS[name])
            button.setCheckable(True)
            button.setProperty("role", "chip")
            button.clicked.connect(partial(self._clicked, name))
            set_tip(button, f"Fold the {name} away to give the pictures the room, or bring them back.")
        self.setLayout(row(label("Show", "muted"), *self.buttons.values(), spacing=4))

    def is_open(self, name: str) -> bool:
        return name not in self._folded[self._mode]

    def set_mode(self, mode: str) -> None:
        """Working, presenting and a pane that fills the window each have their own folds."""
        if mode == "filled" != self._mode:
            self._folded[mode] = set(PARTS)
        self._mode = mode

    def set_open(self, name: str, is_open: bool, mode: str | None = None) -> None:
        folded = self._folded[mode or self._mode]
        (folded.discard if is_open else folded.add)(name)

    def toggle(self, name: str) -> None:
        self.set_open(name, not self.is_open(name))
        self._preferences.remember("folded", sorted(self._folded["working"] & _REMEMBERED))
        self.changed.emit()

    def show_offered(self, offered: dict[str, bool]) -> None:
        for name, button in self.buttons.items():
            button.setVisible(offered[name])
            button.setChecked(self.is_open(name))

    def _clicked(self, name: str, _: bool = False) -> None:
        self.toggle(name)
