"""The one thread that reads and solves."""

import logging
import sys
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import closing
from importlib import import_module

from PySide6.QtCore import QObject, QThread, Signal

from igkt_gui.errors import IgktError
from igkt_gui.session.adjusting import adjustments
from igkt_gui.session.cuts import digest
from igkt_gui.session.messages import Adjusted, Content, Interruption, Message, Outcome, Similarity
from igkt_gui.session.overview import overview
from igkt_gui.solvers.records import Solution
from igkt_gui.stages.records import Loaded, Prepared
from igkt_gui.workflow.events import Answer, Derived
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.preview import Preview
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.reconstruction import Reconstruction
from igkt_gui.workflow.watching import Extras, Solved, watch

STACK_BYTES = 16 << 20  # OpenBLAS overflows the 512 KB that macOS gives a thread
_PREVIEW_SHARE = 0.04  # of the time, at most, goes to forming pictures on the way
_PAUSE_BEFORE_LOADING = 0.3
_PAUSE_AFTER_PICTURES = 0.03  # seconds


def _prepare_for_drawing(content: Content) -> None:
    if isinstance(content, Loaded):
        overview(content.values)
    elif isinstance(content, Prepared):
        overview(content.observed)
        if content.observed_volume is not None:
            digest(content.observed_volume)
    elif isinstance(content, Reconstruction):
        overview(content.picture)
        if content.volume is not None:
            digest(content.volume)


class Worker(QThread):
    """Takes numbered requests. The newest wins, and cancels the running one between steps."""

    has_messages = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.setStackSize(STACK_BYTES)
        self._pipeline = Pipeline()
        self._changed = threading.Condition()
        self._newest = 0
        self._stopped = 0
        self._waiting: tuple[Recipe, Extras] | None = None
        self._is_closing = False
        self._messages: dict[object, Message] = {}
        self._posted: dict[object, Callable[[], object]] = {}
        self._is_awaited = False

    def submit(self, recipe: Recipe, extras: Extras) -> int:
        with self._changed:
            self._drop_waiting("superseded")
            self._newest += 1
            self._waiting = recipe, extras
            self._changed.notify()
            return self._newest

    def stop(self) -> None:
        with self._changed:
            self._drop_waiting("stopped")
            self._stopped = self._newest
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._is_closing = True
            self.stop()
        self.wait()

    def take_messages(self) -> list[Message]:
        with self._changed:
            messages, self._messages, self._is_awaited = self._messages, {}, False
        return list(messages.values())

    def run(self) -> None:
        # The window lets go of the interpreter hundreds of times in a repaint, and waits this long each time.
        sys.setswitchinterval(0.0005)
        self._load_libraries()
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting is not None or self._is_closing)
                number, request, self._waiting = self._newest, self._waiting, None
            if request is None:
                self._pipeline = Pipeline()  # frees the basis
                return
            self._post(number, self._outcome_of(number, *request))

    def _load_libraries(self) -> None:
        """While the first screen is being read, so that the first solve does not wait for them."""
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._is_closing, _PAUSE_BEFORE_LOADING)
        for name in ("scipy.fft", "scipy.ndimage", "scipy.optimize"):
            if not (self._waiting or self._is_closing):
                import_module(name)

    def _outcome_of(self, number: int, recipe: Recipe, extras: Extras) -> Outcome:
        try:
            for content in self._contents(number, recipe, extras):
                _prepare_for_drawing(content)
                self._post(number, content)
            return Outcome(self._interruption(number) or "done")
        except IgktError as error:
            return Outcome("failed", error.detached())
        except Exception as error:
            logging.getLogger(__name__).exception("Unexpected failure")
            cause = f"Something unexpected went wrong ({type(error).__name__}: {error})"
            return Outcome("failed", IgktError(cause, "change a setting to try again, and please report it"))

    def _interruption(self, number: int) -> Interruption | None:
        return "stopped" if self._stopped >= number else "superseded" if self._newest != number else None

    def _contents(self, number: int, recipe: Recipe, extras: Extras) -> Iterator[Content]:
        """The run's records, with solutions turned into pictures as often as is worth it."""
        if extras.preview_place:
            # Quick by design, and left to finish: during a drag each would be cancelled by the next.
            quick = self._pipeline.solve(recipe)
            yield Preview(quick.picture, extras.preview_place, quick.prepared, quick.volume)
            return
        if extras.adjusts and (changes := adjustments(self._pipeline, recipe, extras.adjusts)):
            recipe = recipe.changed(**changes)
            yield Adjusted(changes)
        unshown: dict[str, Answer] = {}
        newest: dict[str, Reconstruction] = {}
        next_preview: dict[str, float] = {}
        with closing(watch(self._pipeline, recipe, extras)) as events:
            for event in events:
                if isinstance(event, Prepared):
                    prepared = event
                if isinstance(event, Solution | Derived):
                    unshown[event.method] = event
                else:
                    yield event
                interruption = self._interruption(number)
                for method, solution in list(unshown.items()):
                    began = time.perf_counter()
                    if solution.ending or interruption == "stopped" or began >= next_preview.get(method, 0):
                        newest[method] = Reconstruction.of(recipe, prepared, unshown.pop(method))
                        yield newest[method]  # the caller reduces it for the screen, which counts too
                        next_preview[method] = began + (time.perf_counter() - began) / _PREVIEW_SHARE
                        if sum(each.is_final for each in newest.values()) == len(recipe.methods):
                            interruption = self._pause(number)
                if isinstance(event, Solved) and not interruption and prepared.truth is not None:
                    yield from (Similarity(method, result, result.ssim()) for method, result in newest.items())
                if interruption:
                    return

    def _pause(self, number: int) -> Interruption | None:
        """Leave the interpreter to the window while it paints. During a drag the next request comes first."""
        with self._changed:
            return self._changed.wait_for(lambda: self._interruption(number), _PAUSE_AFTER_PICTURES)

    def _drop_waiting(self, status: Interruption) -> None:
        if self._waiting is not None:
            self._waiting = None
            self._post(self._newest, Outcome(status))

    def _post(self, number: int, content: Content | Outcome) -> None:
        """Each record holds all that came before it, so a slow window needs only the newest of a kind."""
        key = number if isinstance(content, Outcome) else (type(content), getattr(content, "method", None))
        with self._changed:
            # The same problem again is no reason to wake the window; it travels with the picture.
            is_news = not isinstance(content, Loaded | Prepared) or self._posted.get(key, lambda: None)() is not content
            if isinstance(content, Loaded | Prepared):
                self._posted[key] = weakref.ref(content)
            must_wake, self._is_awaited = is_news and not self._is_awaited, is_news or self._is_awaited
            self._messages.pop(key, None)
            self._messages[key] = number, content
        if must_wake:
            self.has_messages.emit()
