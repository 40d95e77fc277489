"""The player's buttons, which stay when the panels and plots are put away."""

from functools import partial

from PySide6.QtWidgets import QWidget

from igkt_gui.gui.lessons.player import SYMBOLS, Player
from igkt_gui.gui.session import Session
from igkt_gui.gui.widgets.basics import button, row, set_tip
from igkt_gui.gui.widgets.switch import Switch


class PlayerButtons(QWidget):
    def __init__(self, player: Player, session: Session) -> None:
        super().__init__()
        self.player = player
        self.choice = Switch(dict(SYMBOLS.items()))
        self.choice.entered.connect(player.choose)
        set_tip(self.choice, "Play through the steps ℓ or the iterations i (F6).")
        self.back = button("−", partial(player.step, -1), "One back (F7).")
        self.play = button("Play", player.toggle, "Watch the picture form, from 1 up to the present value (F8).")
        self.forward = button("+", partial(player.step, 1), "One forward (F9).")
        self.setLayout(row(self.choice, row(self.back, self.play, self.forward, spacing=3), spacing=8))
        self.setStyleSheet("QPushButton { padding: 0 9px; min-height: 0; }")
        player.changed.connect(self._refresh)
        session.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        player = self.player
        self.setVisible(player.value > 0 and self.parent() is not None)
        self.choice.show_value(player.setting)
        self.back.setEnabled(player.value > 1)
        self.play.setText("Pause" if player.is_playing else "Play")
        self.play.setMinimumWidth(self.play.fontMetrics().horizontalAdvance("Pause") + 22)
