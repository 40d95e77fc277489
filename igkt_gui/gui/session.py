"""The open work, joined to the worker thread and to Qt's signals."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from igkt_gui.gui.worker import Worker
from igkt_gui.session.messages import Message, Outcome
from igkt_gui.session.view import View
from igkt_gui.session.work import Surroundings, Work
from igkt_gui.solvers.records import ModelErrorCurve, Progress, StepCurves
from igkt_gui.workflow.watching import Extras

_PANEL_DELAY = 70  # milliseconds
_LONGEST_PANEL_DELAY = 300
_UNPICTURED = Progress, StepCurves, ModelErrorCurve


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
        self._catch_up = QTimer(self, singleShot=True)
        self._arriving: list[Message] = []
        self._is_held = False
        self._catch_up.timeout.connect(self.changed)
        self.worker.has_messages.connect(self._take_messages, Qt.ConnectionType.QueuedConnection)
        self.worker.start()

    def stop(self) -> None:
        self.worker.stop()

    def close(self) -> None:
        self.worker.close()

    def hold_panels(self) -> None:
        """Put off ``changed`` until the next urgent change."""
        self._is_held = True
        self._catch_up.stop()

    def _tell_change(self, is_urgent: bool) -> None:
        arrived = self._arriving
        if is_urgent or not arrived or not all(isinstance(content, _UNPICTURED) for _, content in arrived):
            self.pictures_changed.emit()
        if is_urgent:
            self._is_held = False
            self._catch_up.stop()
            self.changed.emit()
        elif not self._is_held:
            self._catch_up_soon(is_streaming=bool(arrived) and not self.is_result_current)

    def _catch_up_soon(self, is_streaming: bool) -> None:
        """The steps of a long solve leave the cores to the solver; what the user does is followed promptly."""
        delay = min(max(round(200 * self.seconds) * is_streaming, _PANEL_DELAY), _LONGEST_PANEL_DELAY)
        if not self._catch_up.isActive() or self._catch_up.remainingTime() > delay:
            self._catch_up.start(delay)

    def _tell_opening(self, file: str | None) -> None:
        self.opened.emit()
        if file:
            self.file_opened.emit(file)

    def _take_messages(self) -> None:
        self._arriving = messages = self.worker.take_messages()
        try:
            self.receive(messages)
        finally:
            self._arriving = []
        for number, content in messages:
            if isinstance(content, Outcome):
                self.finished.emit(number, content)
