"""Work on the window's thread, spread over turns of the event loop."""

from collections import deque
from collections.abc import Callable, Iterable

from PySide6.QtCore import QObject, QTimer

_REST_MILLISECONDS = 3


class Turns(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._steps: deque[Callable[[], object]] = deque()
        self._timer = QTimer(self, singleShot=True, interval=_REST_MILLISECONDS)
        self._timer.timeout.connect(self._take_turn)
        self._has_rested = False

    def start(self, steps: Iterable[Callable[[], object]]) -> None:
        """They replace any that are still waiting."""
        self._steps, self._has_rested = deque(steps), False
        self._timer.start()

    def finish(self) -> None:
        while self._steps:
            self._steps.popleft()()

    def _take_turn(self) -> None:
        # The timer runs out while the last step's changes are painted, so every other turn is left free.
        is_due, self._has_rested = self._has_rested, not self._has_rested
        if self._steps:
            if is_due:
                self._steps.popleft()()
            self._timer.start()
