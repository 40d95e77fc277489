"""The one thread that reads and solves."""

import logging
import threading
import time
from contextlib import closing
from dataclasses import dataclass

from PySide6.QtCore import QObject, QThread, Signal

from igkt_gui.errors import IgktError
from igkt_gui.solvers.records import Solution
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.reconstruction import Reconstruction
from igkt_gui.workflow.stages import Prepared

_STACK_BYTES = 16 << 20  # OpenBLAS overflows the 512 KB that macOS gives a thread
_PREVIEW_SHARE = 0.1  # of the time, at most, goes to forming pictures on the way


@dataclass(frozen=True)
class Outcome:
    """Every request gets exactly one: "done", "failed", "stopped" or "superseded"."""

    status: str
    error: IgktError | None = None


Message = tuple[int, object]


class Worker(QThread):
    """Takes numbered requests. The newest wins, and cancels the running one between steps."""

    has_messages = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.setStackSize(_STACK_BYTES)
        self._pipeline = Pipeline()
        self._changed = threading.Condition()
        self._newest = 0
        self._stopped = 0
        self._waiting: Recipe | None = None
        self._is_closing = False
        self._messages: dict[object, Message] = {}

    def submit(self, recipe: Recipe) -> int:
        with self._changed:
            self._drop_waiting("superseded")
            self._newest += 1
            self._waiting = recipe
            self._changed.notify()
            return self._newest

    def stop(self) -> None:
        with self._changed:
            self._drop_waiting("stopped")
            self._stopped = self._newest

    def close(self) -> None:
        with self._changed:
            self._is_closing = True
            self.stop()
            self._changed.notify()
        self.wait()

    def take_messages(self) -> list[Message]:
        with self._changed:
            messages, self._messages = self._messages, {}
        return list(messages.values())

    def run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting is not None or self._is_closing)
                number, recipe, self._waiting = self._newest, self._waiting, None
            if recipe is None:
                self._pipeline = Pipeline()  # frees the basis
                return
            self._post(number, self._outcome_of(number, recipe))

    def _outcome_of(self, number: int, recipe: Recipe) -> Outcome:
        try:
            return Outcome(self._solve(number, recipe))
        except IgktError as error:
            # The traceback would keep the run's arrays alive.
            return Outcome("failed", type(error)(error.cause, error.remedy, error.fix))
        except Exception as error:
            logging.getLogger(__name__).exception("Unexpected failure")
            cause = f"Something unexpected went wrong ({type(error).__name__}: {error})"
            return Outcome("failed", IgktError(cause, "change a setting to try again, and please report it"))

    def _solve(self, number: int, recipe: Recipe) -> str:
        unshown: Solution | None = None
        next_preview = 0.0
        with closing(self._pipeline.run(recipe, watch=True)) as events:
            for event in events:
                if isinstance(event, Prepared):
                    prepared = event
                if isinstance(event, Solution):
                    unshown = event
                else:
                    self._post(number, event)
                is_stopped = self._stopped >= number
                if unshown and (unshown.ending or is_stopped or time.perf_counter() >= next_preview):
                    began = time.perf_counter()
                    self._post(number, Reconstruction.of(recipe, prepared, unshown))
                    unshown, next_preview = None, began + (time.perf_counter() - began) / _PREVIEW_SHARE
                if is_stopped:
                    return "stopped"
                if self._newest != number:
                    return "superseded"
        return "done"

    def _drop_waiting(self, status: str) -> None:
        if self._waiting is not None:
            self._waiting = None
            self._post(self._newest, Outcome(status))

    def _post(self, number: int, content: object) -> None:
        """Each record holds all that came before it, so a slow window needs only the newest of a kind."""
        key = number if isinstance(content, Outcome) else (type(content), getattr(content, "method", None))
        with self._changed:
            was_empty = not self._messages
            self._messages.pop(key, None)
            self._messages[key] = number, content
        if was_empty:
            self.has_messages.emit()
