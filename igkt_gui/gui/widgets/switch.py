"""A row of buttons of which one is down."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from igkt_gui.gui.widgets.basics import row


class Switch(QWidget):
    entered = Signal(object)

    def __init__(self, options: Mapping[object, str]) -> None:
        super().__init__()
        self.buttons = {value: QPushButton(text) for value, text in options.items()}
        for value, button in self.buttons.items():
            button.setCheckable(True)
            button.clicked.connect(lambda _=False, value=value: self._choose(value))
        self.setLayout(row(*self.buttons.values(), spacing=3))

    def show_value(self, chosen: object) -> None:
        for value, button in self.buttons.items():
            button.setChecked(value == chosen)

    def _choose(self, value: object) -> None:
        self.show_value(value)
        self.entered.emit(value)
