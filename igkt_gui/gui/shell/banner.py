"""A problem's cause and remedy, beside the picture."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QSizePolicy

from igkt_gui.facts import Finding, sentences, worst
from igkt_gui.gui.session import Session
from igkt_gui.gui.widgets.basics import button, label, row, set_role, set_tip

_MOST_SENTENCES = 3
_OPENINGS = {"good": "", "doubtful": "This result is doubtful.  ", "poor": "Do not trust this result.  "}


class Banner(QFrame):
    def __init__(self, session: Session, is_explained: Callable[[], bool]) -> None:
        super().__init__()
        self._session, self._is_explained = session, is_explained
        self._dismissed: set[Finding] = set()
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.setMinimumWidth(100)  # a long path must not widen the window
        self.fix = button("", lambda: session.apply_fix(self._findings()), role="primary")
        self.residual = button("Show the residual", self._show_residual, "What the result leaves unexplained.")
        self.dismiss = button("✕", self._dismiss, "Hide this message.", "quiet")
        layout = row((self.message, 1), self.fix, self.residual, self.dismiss, spacing=10)
        layout.setContentsMargins(12, 6, 8, 6)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.hide()
        session.changed.connect(self.refresh)
        session.opened.connect(self._dismissed.clear)

    def refresh(self) -> None:
        error, findings = self._session.error, self._findings()
        verdict = "good" if error else worst(finding.severity for finding in findings)
        self.message.setText(str(error) if error else _OPENINGS[verdict] + _shortened(sentences(findings)))
        set_tip(self.message, "" if error else "  ".join(sentences(findings)))
        set_role(self, "error" if error or verdict == "poor" else "warning")
        fix = error.fix if error else next((each.fix for each in findings if each.fix), None)
        self.fix.setVisible(fix is not None)
        self.fix.setText(fix.label if fix else "")
        self.residual.setVisible(verdict != "good" and "residual" not in self._session.view.panes)
        self.setVisible(bool(self.message.text()))

    def _findings(self) -> list[Finding]:
        found = [finding for finding in self._session.findings if finding not in self._dismissed]
        if self._is_explained():  # by a lesson; the verdict stays beside the title
            return [each for each in found if each in self._session.notices or worst([each.severity]) == "good"]
        return found

    def _show_residual(self) -> None:
        self._session.change_view(panes=(*self._session.view.panes, "residual"))

    def _dismiss(self) -> None:
        if self._session.error:
            self._session.show_error(None)
        else:
            self._dismissed.update(set(self._findings()[:_MOST_SENTENCES]) - set(self._session.notices))
            self._session.show_notices([])


def _shortened(found: list[str]) -> str:
    """The rest follow when these are dismissed."""
    more = len(found) - _MOST_SENTENCES
    return "  ".join(found[:_MOST_SENTENCES]) + f"  (And {more} more.)" * (more > 0)
