"""A long job of its own, beside the live solve: progress, the time left, and Cancel."""

import logging
from collections.abc import Callable

from PySide6.QtCore import Qt, QThread, Signal
from PySide6.QtWidgets import QDialog, QProgressBar, QScrollArea, QWidget

from igkt_gui.batches.pace import Pace
from igkt_gui.errors import IgktError
from igkt_gui.gui.widgets.basics import button, column, label, row
from igkt_gui.gui.worker import STACK_BYTES

_LEAST_WIDTH, _MARGIN = 440, 14


class CancelledError(Exception):
    pass


class Task(QThread):
    progressed = Signal(int, int)
    announced = Signal(str)
    """What the user should know while it runs."""

    def __init__(self, parent: QWidget, work: Callable[["Task"], str]) -> None:
        super().__init__(parent)
        self.setStackSize(STACK_BYTES)
        self._work = work
        self.summary = ""
        self.has_succeeded = False

    def tick(self, *_: object) -> None:
        if self.isInterruptionRequested():
            raise CancelledError

    def report(self, done: int, total: int) -> None:
        self.progressed.emit(done, total)
        if done < total:
            self.tick()

    def run(self) -> None:
        try:
            self.summary, self.has_succeeded = self._work(self), True
        except CancelledError:
            pass
        except IgktError as error:
            self.summary = str(error)
        except Exception:
            logging.getLogger(__name__).exception("Unexpected failure")
            self.summary = "Something unexpected went wrong."


class TaskDialog(QDialog):
    """``work`` runs on a thread and returns a summary. ``sequel`` is a button to offer if it succeeds."""

    ended = Signal()

    def __init__(
        self,
        parent: QWidget,
        title: str,
        work: Callable[[Task], str],
        cancelled: str,
        sequel: tuple[str, Callable[[], None]] | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(_LEAST_WIDTH)
        self._pace, self._cancelled, self._announcement = Pace(), cancelled, ""
        self.message, self.bar = label("Starting…", wrap=True), QProgressBar(textVisible=False)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._page = QScrollArea(widgetResizable=True)
        self._page.setWidget(self.message)
        self.cancel = button("Cancel", self._cancel_or_close)
        self.sequel = button(*sequel, role="primary") if sequel else None
        self.setLayout(
            column(
                self._page, self.bar, row(None, *filter(None, [self.sequel]), self.cancel), spacing=10, margin=_MARGIN
            )
        )
        if self.sequel:
            self.sequel.hide()
        self.task = Task(self, work)
        self.task.progressed.connect(self._show_progress)
        self.task.announced.connect(self._keep_announcement)
        self.task.finished.connect(self._show_end)
        self._say(self.message.text())
        self.show()
        self.task.start()

    @property
    def is_cancelled(self) -> bool:
        return self.task.isFinished() and not (self.task.has_succeeded or self.task.summary)

    def done(self, result: int) -> None:
        self.task.requestInterruption()
        self.task.wait()
        super().done(result)
        self.deleteLater()

    def _cancel_or_close(self) -> None:
        if self.task.isRunning():
            self.task.requestInterruption()
        else:
            self.reject()

    def _keep_announcement(self, sentence: str) -> None:
        self._announcement += f"{sentence}\n"

    def _show_progress(self, done: int, total: int) -> None:
        self.bar.setRange(0, 0 if (done, total) == (0, 1) else max(total, 1))  # one long piece has no known pace
        self.bar.setValue(done)
        self._say(f"{self._announcement}{done} of {total}   {self._pace.time_left(done, total)}")

    def _show_end(self) -> None:
        self.cancel.setText("Close")
        self.bar.setMaximum(max(self.bar.maximum(), 1))
        if self.sequel:
            self.sequel.setVisible(self.task.has_succeeded)
        self._say(self.task.summary or self._cancelled)
        self.ended.emit()

    def _say(self, text: str) -> None:
        """A window does not grow with wrapped text by itself. What the screen cannot hold scrolls."""
        self.message.setText(text)
        needed = self.message.heightForWidth(_LEAST_WIDTH - 2 * _MARGIN)
        self._page.setFixedHeight(min(needed, self.screen().availableSize().height() // 2))
