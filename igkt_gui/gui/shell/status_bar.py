"""Progress on the left, the pixel under the pointer on the right."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressBar, QStatusBar

from igkt_gui.errors import counted
from igkt_gui.gui.session import Session
from igkt_gui.gui.widgets.basics import ElidedLabel, label


class StatusBar(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setSizeGripEnabled(False)
        self.setContentsMargins(8, 0, 8, 0)
        self.activity = label()
        self.activity.setMinimumWidth(self.fontMetrics().horizontalAdvance("Estimating hℓ 30 of 30   00.0 s"))
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedWidth(140)
        self.read_out = ElidedLabel("muted")
        self.read_out.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.addWidget(self.activity)
        self.addWidget(self.bar)
        self.addPermanentWidget(self.read_out, 1)
        self.bar.hide()
        session.changed.connect(self.refresh)

    def refresh(self) -> None:
        session, progress = self._session, self._session.progress
        self.activity.setText(session.announcement or self._text())
        self.bar.setVisible(session.is_running)
        if progress and progress.total:
            self.bar.setValue(100 * progress.done // progress.total)
        else:  # with no known end the bar slows down instead of filling
            self.bar.setValue(100 * progress.done // (progress.done + 15) if progress else 0)

    def _text(self) -> str:
        session, progress = self._session, self._session.progress
        steps = session.result.report.steps if session.result else 0
        count = f": {counted(steps, 'step')}" if steps else ""
        if session.is_running and progress:
            total = f" of {progress.total}" if progress.total else ""
            return f"{progress.activity} {progress.done}{total}   {session.seconds:.1f} s"
        return {
            "running": "Working…",
            "waiting": "Settings changed; press Run",
            "stopped": f"Stopped at step {steps}" if steps else "Stopped",
            "failed": "No new result",
            "done": f"Done{count}   {session.seconds:.2f} s",
        }.get(session.status, "")
