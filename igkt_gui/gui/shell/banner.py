"""A problem's cause and remedy, beside the picture."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QSizePolicy

from igkt_gui.facts import Finding, sentences
from igkt_gui.gui.session import Session
from igkt_gui.gui.widgets.basics import button, label, row, set_role


class Banner(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._dismissed: set[Finding] = set()
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.setMinimumWidth(100)  # a long path must not widen the window
        self.fix = button("", lambda: session.apply_fix(self._findings()), role="primary")
        self.dismiss = button("✕", self._dismiss, "Hide this message.", "quiet")
        layout = row((self.message, 1), self.fix, self.dismiss, spacing=10)
        layout.setContentsMargins(12, 6, 8, 6)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.hide()
        session.changed.connect(self.refresh)
        session.opened.connect(self._dismissed.clear)

    def refresh(self) -> None:
        error = self._session.error
        self.message.setText(str(error) if error else "  ".join(sentences(self._findings())))
        set_role(self, "error" if error else "warning")
        fix = error.fix if error else next((each.fix for each in self._findings() if each.fix), None)
        self.fix.setVisible(fix is not None)
        self.fix.setText(fix.label if fix else "")
        self.setVisible(bool(self.message.text()))

    def _findings(self) -> list[Finding]:
        return [finding for finding in self._session.findings if finding not in self._dismissed]

    def _dismiss(self) -> None:
        if self._session.error:
            self._session.show_error(None)
        else:
            self._dismissed.update(set(self._findings()) - set(self._session.notices))
            self._session.show_notices([])
