"""Short jobs off the window's thread, with no dialog."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from igkt_gui.errors import IgktError
from igkt_gui.gui.widgets.task_dialog import Task
from igkt_gui.memory import plainly

Errand = Callable[[Task], object]


class Background(QObject):
    """One at a time. The newest interrupts the one that runs, and replaces any that waits."""

    done = Signal(object)
    failed = Signal(object)
    """With an ``IgktError``."""
    progressed = Signal(int, int)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._current: Errand | None = None
        self._waiting: Errand | None = None
        self._answer: object = None
        self._task = Task(parent, self._work)
        self._task.progressed.connect(self.progressed)
        self._task.finished.connect(self._finish)

    @property
    def is_busy(self) -> bool:
        return self._current is not None

    def ask(self, errand: Errand) -> None:
        self._waiting = errand
        if self.is_busy:
            self._task.requestInterruption()
        else:
            self._start()

    def cancel(self) -> None:
        self._waiting = None
        self._task.requestInterruption()

    def close(self) -> None:
        """Nothing more is told of what was asked so far."""
        self.cancel()
        self._task.wait()
        self._forget_outcome()

    def _forget_outcome(self) -> None:
        self._task.summary, self._task.has_succeeded = "", False

    def _start(self) -> None:
        self._current, self._waiting = self._waiting, None
        if self._current:
            self._forget_outcome()
            self._task.start()

    def _work(self, task: Task) -> str:
        assert self._current
        try:
            with plainly():
                self._answer = self._current(task)
        except IgktError as error:
            self._answer = error.detached()
            raise
        return ""

    def _finish(self) -> None:
        self._task.wait()
        answer, self._answer = self._answer, None
        has_succeeded, failure = self._task.has_succeeded, self._task.summary
        self._start()
        if has_succeeded:
            self.done.emit(answer)
        elif failure:
            self.failed.emit(answer or IgktError("Something unexpected went wrong", "try again"))
