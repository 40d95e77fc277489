"""The open work, joined to the worker thread and to Qt's signals."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from igkt_gui.gui.worker import Worker
from igkt_gui.session.messages import Outcome
from igkt_gui.session.view import View
from igkt_gui.session.work import Surroundings, Work
from igkt_gui.workflow.watching import Extras

_PANEL_DELAY = 70  # milliseconds


class Session(Work, QObject):
    pictures_changed = Signal()
    changed = Signal()
    """Anything may have changed; listeners compare with what they last drew. It follows
    ``pictures_changed`` after a moment, so that the picture never waits for the panels.
    """
    opened = Signal()
    file_opened = Signal(str)
    finished = Signal(int, object)

    def __init__(self, parent: QObject, extras_for: Callable[[View], Extras]) -> None:
        QObject.__init__(self, parent)
        self.worker = Worker(self)
        Work.__init__(self, Surroundings(self.worker.submit, extras_for, self._tell_change, self._tell_opening))
        self._catch_up = QTimer(self, singleShot=True, interval=_PANEL_DELAY)
        self._catch_up.timeout.connect(self.changed)
        self.worker.has_messages.connect(self._take_messages, Qt.ConnectionType.QueuedConnection)
        self.worker.start()

    def stop(self) -> None:
        self.worker.stop()

    def close(self) -> None:
        self.worker.close()

    def _tell_change(self, is_urgent: bool) -> None:
        self.pictures_changed.emit()
        if is_urgent:
            self._catch_up.stop()
            self.changed.emit()
        elif not self._catch_up.isActive():
            self._catch_up.start()

    def _tell_opening(self, file: str | None) -> None:
        self.opened.emit()
        if file:
            self.file_opened.emit(file)

    def _take_messages(self) -> None:
        messages = self.worker.take_messages()
        self.receive(messages)
        for number, content in messages:
            if isinstance(content, Outcome):
                self.finished.emit(number, content)
