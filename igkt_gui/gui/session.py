"""The open work: the recipe, and the newest of everything that the worker made from it."""

import time
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from igkt_gui.errors import IgktError
from igkt_gui.gui.worker import Outcome, Worker
from igkt_gui.solvers.records import ModelErrorCurve, Progress, StepCurves
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.reconstruction import Reconstruction
from igkt_gui.workflow.stages import Loaded, Prepared


@dataclass(frozen=True)
class _Trial:
    """A change that names a file. It is taken back if its request fails before ``stage``."""

    request: int
    stage: type
    before: Recipe
    was_complete: bool


class Session(QObject):
    changed = Signal()
    """Anything below may have changed; listeners compare with what they last drew."""
    opened = Signal(str)
    announced = Signal(str)
    finished = Signal(int, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.recipe = Recipe()
        self.loaded: Loaded | None = None
        self.prepared: Prepared | None = None
        self.result: Reconstruction | None = None
        self.curves: dict[str, StepCurves] = {}
        self.model_errors: dict[str, ModelErrorCurve] = {}
        self.progress: Progress | None = None
        self.error: IgktError | None = None
        self.notices: list[str] = []
        """Warnings from something other than the solve, such as an export."""
        self.status = "idle"
        """One of idle, running, waiting (for Run), or the last request's outcome."""
        self.seconds = 0.0
        self.is_live = True
        self._failed_recipe = self._requested = self.recipe
        self._error_request = 0
        self._trial: _Trial | None = None
        self._request = 0
        self._began = 0.0
        self.worker = Worker(self)
        self.worker.has_messages.connect(self._receive, Qt.ConnectionType.QueuedConnection)
        self.worker.start()

    @property
    def is_running(self) -> bool:
        return self.status == "running"

    @property
    def kind(self) -> str | None:
        return self.recipe.kind or (self.loaded.kind if self.loaded else None)

    @property
    def is_result_current(self) -> bool:
        return self.result is not None and self.result.is_final and self.result.recipe == self.recipe

    def open(self, recipe: Recipe) -> None:
        self._try(recipe, Loaded)

    def change_file(self, **changes: Any) -> None:
        self._try(self.recipe.changed(**changes), Prepared)

    def change(self, **changes: Any) -> None:
        try:
            recipe = self.recipe.changed(**changes)
        except IgktError as error:
            self.show_error(error)
            return
        if recipe == self.recipe:
            return
        self.recipe = recipe
        if self.is_live:
            self.run()
        else:
            self._set_status("running" if self.is_running else "waiting")

    def set_live(self, is_live: bool) -> None:
        self.is_live = is_live
        if is_live and self.loaded and not self.is_result_current:
            self.run()

    def run(self) -> None:
        if self.recipe.source:
            self._request = self.worker.submit(self.recipe)
            self._requested = self.recipe
            self._began = time.perf_counter()
            self.progress, self.notices = None, []
            self._set_status("running")

    def stop(self) -> None:
        self.worker.stop()

    def close(self) -> None:
        self.worker.close()

    def show_error(self, error: IgktError | None) -> None:
        self.error, self._failed_recipe, self._error_request = error, self.recipe, self._request
        self.changed.emit()

    def show_notices(self, notices: list[str]) -> None:
        self.notices = notices
        self.changed.emit()

    def apply_fix(self) -> None:
        if self.error and self.error.fix:
            self._try(self._failed_recipe.changed(**self.error.fix.changes), Loaded, is_new_file=False)

    def _try(self, recipe: Recipe, stage: type, is_new_file: bool = True) -> None:
        earlier = self._trial or _Trial(0, stage, self.recipe, not self.is_running)
        self.recipe, self.error = recipe, None
        self.run()
        if is_new_file:
            self._trial = _Trial(self._request, stage, earlier.before, earlier.was_complete)

    def _set_status(self, status: str) -> None:
        self.status = status
        self.changed.emit()

    def _receive(self) -> None:
        outcomes = []
        for number, content in self.worker.take_messages():
            if isinstance(content, Outcome):
                outcomes.append((number, content))
                if number == self._request:
                    self._finish(content)
            else:
                self._keep(number, content)
        if self.is_running:
            self.seconds = time.perf_counter() - self._began
        self.changed.emit()
        for number, outcome in outcomes:
            self.finished.emit(number, outcome)

    def _keep(self, number: int, content: object) -> None:
        """An older request's results are kept too: during a drag, every request is soon an older one."""
        if self._trial and number >= self._trial.request and isinstance(content, self._trial.stage):
            if self._trial.stage is Loaded:
                self.opened.emit(self.recipe.source)
            self._trial = None
        if isinstance(content, Loaded):
            old, self.loaded = self.loaded, content
            if old is None or (old.measurement, old.kind) != (content.measurement, content.kind):
                self.prepared = self.result = None
                self.curves, self.model_errors = {}, {}
        elif isinstance(content, Prepared):
            if content is not self.prepared:
                self.curves, self.model_errors = {}, {}
            self.prepared = content
        elif isinstance(content, Reconstruction):
            self.result = content
            if number > self._error_request:
                self.error = None
        elif isinstance(content, StepCurves):
            self.curves[content.method] = content
        elif isinstance(content, ModelErrorCurve):
            self.model_errors[content.method] = content
        elif isinstance(content, Progress):
            self.progress = content

    def _finish(self, outcome: Outcome) -> None:
        self.seconds = time.perf_counter() - self._began
        self.status = outcome.status if self._requested == self.recipe else "waiting"
        if outcome.error:
            self.error, self._failed_recipe = outcome.error, self._requested
        if self._trial:
            trial, self._trial = self._trial, None
            self.recipe = trial.before
            if not trial.was_complete and outcome.error:
                self.run()
            elif self.is_result_current:
                self.status = "done"
        if outcome.error:
            self._error_request = self._request  # the message outlives the run that resumes the old work
