"""The verdict beside a result's title."""

from PySide6.QtWidgets import QLabel

from igkt_gui.gui.widgets.basics import set_role, set_tip
from igkt_gui.workflow.reconstruction import Reconstruction

_WORDS = {"good": "✓ good", "doubtful": "? doubtful", "poor": "✕ poor"}
_GOOD = "Nothing in the residual or the guesses speaks against this result."


class VerdictChip(QLabel):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Verdict")
        self._words, self._is_brief = "", False
        self.hide()

    @property
    def full_width(self) -> int:
        measure = self.fontMetrics().horizontalAdvance
        return self.sizeHint().width() + measure(self._words) - measure(self.text())

    def set_brief(self, is_brief: bool) -> None:
        """The sign alone, for a narrow pane."""
        self._is_brief = is_brief
        self.setText(self._words[:1] if is_brief else self._words)

    def show_result(self, result: Reconstruction | None) -> None:
        verdict = result.report.verdict if result else None
        self.setVisible(verdict in _WORDS)
        if result and verdict in _WORDS:
            self._words = _WORDS[verdict]
            self.set_brief(self._is_brief)
            set_role(self, verdict, "verdict")
            set_tip(self, _GOOD if verdict == "good" else " ".join(result.report.warnings))
