"""Keeping Python's cycle collector on the window's thread."""

import gc
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer

_OLD_LIMIT = 40  # collections of the middle generation


class MainThreadCollector(QObject):
    """A collection that starts on the worker can destroy a widget there, which crashes Qt."""

    def __init__(self, parent: QObject, is_idle: Callable[[], bool]) -> None:
        super().__init__(parent)
        self._is_idle = is_idle
        self._was_enabled = gc.isenabled()
        gc.disable()
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._collect)
        self._timer.start(250)

    def close(self) -> None:
        self._timer.stop()
        if self._was_enabled:
            gc.enable()

    def _collect(self) -> None:
        (young, middle, old), (young_limit, middle_limit, _) = gc.get_count(), gc.get_threshold()
        if young <= young_limit:
            return
        # A full collection stalls the window, so it waits until nobody is watching a solve. So would
        # the middle generation, if all that was imported and built meanwhile were left in it.
        if self._is_idle():
            gc.collect(2 if old > _OLD_LIMIT else 1)
        else:
            gc.collect(1 if middle > middle_limit else 0)
