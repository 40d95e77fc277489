"""A short job off the window's thread, with no dialog."""

from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from igkt_gui.errors import IgktError
from igkt_gui.gui.widgets.task_dialog import Task

T = TypeVar("T")
_Job = tuple[Callable[[], Any], Callable[[Any], None]]


class Background(QObject):
    """One job runs at a time, and of those that wait only the newest is kept."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._running: _Job | None = None
        self._waiting: _Job | None = None
        self._outcome: object = None
        self._task = Task(parent, self._work)
        self._task.finished.connect(self._finish)

    @property
    def is_busy(self) -> bool:
        return self._running is not None

    def start(self, work: Callable[[], T], take: Callable[[T | IgktError], None]) -> None:
        """``take`` is called on the window's thread."""
        if self._running:
            self._waiting = work, take
        else:
            self._running = work, take
            self._task.start()

    def close(self) -> None:
        self._task.wait()
        self._running = self._waiting = None

    def _work(self, _: Task) -> str:
        assert self._running
        self._outcome = IgktError("Something unexpected went wrong", "try again")
        try:
            self._outcome = self._running[0]()
        except IgktError as error:
            self._outcome = error
        return ""

    def _finish(self) -> None:
        self._task.wait()
        ended, waiting, outcome = self._running, self._waiting, self._outcome
        self._running = self._waiting = self._outcome = None
        if waiting:
            self.start(*waiting)
        elif ended:
            ended[1](outcome)
