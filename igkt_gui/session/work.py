"""The open work: the recipe, the view, and the newest of everything that the worker made from them."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar, assert_never
from weakref import WeakKeyDictionary

from igkt_gui.errors import Fix, IgktError
from igkt_gui.examples.scenes import PREFIX
from igkt_gui.facts import Finding
from igkt_gui.files.readers import split_source
from igkt_gui.kinds.base import Kind
from igkt_gui.kinds.table import BASELINES, KINDS, kind_of
from igkt_gui.projects.archive import Pin
from igkt_gui.session.adjusting import with_volume_switch
from igkt_gui.session.messages import Adjusted, Content, Message, Outcome, Similarity
from igkt_gui.session.view import View
from igkt_gui.solvers.diagnostics import Diagnostics, GapCurve
from igkt_gui.solvers.records import ModelErrorCurve, Progress, StepCurves
from igkt_gui.stages.records import Loaded, Prepared
from igkt_gui.workflow.choices import choices_of, have_moved, kept_as_saved
from igkt_gui.workflow.preview import Preview, is_worth_previewing, preview_recipe
from igkt_gui.workflow.rates import Rates
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.reconstruction import Reconstruction
from igkt_gui.workflow.sweep import SweepTable
from igkt_gui.workflow.trust.residuals import Residual
from igkt_gui.workflow.watching import Extras, Occasion, Solved, is_finished

MOST_PINS = 3
Record = TypeVar("Record")


def differences(first: Recipe, second: Recipe) -> set[str]:
    """The names of the settings that differ."""
    return {name for name, value in vars(first).items() if value != getattr(second, name)}


def _subject(loaded: Loaded) -> object:
    return loaded.measurement, loaded.kind, loaded.is_volume


@dataclass(frozen=True)
class _Trial:
    """A change that is taken back if its request fails before ``stage``."""

    request: int
    stage: type
    before: Recipe
    was_complete: bool
    loaded: Loaded | None
    on_success: Callable[[], None] | None


@dataclass(frozen=True)
class Surroundings:
    """What the work needs of the window."""

    submit: Callable[[Recipe, Extras], int]
    """Hands a request to the worker, and returns its number. They count up from one."""
    extras_for: Callable[[View], Extras]
    on_change: Callable[[bool], None]
    """Told whether the change is urgent."""
    on_open: Callable[[str | None], None]
    """Told the file's name, if it belongs among the recent ones."""


class Work:
    def __init__(self, surroundings: Surroundings) -> None:
        self._surroundings = surroundings
        self.recipe = Recipe()
        self.view = View()
        self.loaded: Loaded | None = None
        self.prepared: Prepared | None = None
        self.result: Reconstruction | None = None
        self.rival: Reconstruction | None = None
        self.first_result: Reconstruction | None = None
        """The first finished one for this problem; levels taken from it stay put while sliders move."""
        self.pins: dict[int, Reconstruction] = {}
        self.similarities: WeakKeyDictionary[Reconstruction, float] = WeakKeyDictionary()
        self.progress: Progress | None = None
        self.error: IgktError | None = None
        self.notices: list[Finding] = []
        """Warnings from something other than the solve, such as an export."""
        self.status = "idle"
        """One of idle, running, waiting (for Run), or the last request's outcome."""
        self.seconds = 0.0
        self.is_live = True
        self.is_dragging = self._is_previewing = False
        self.preview: Preview | None = None
        self.waiting_pins: dict[int, Pin] = {}
        """From a project, until there is a problem for them to belong to."""
        self.waiting_choices: Mapping[str, Any] = {}
        """A project's automatic choices, until today's are there to compare with them."""
        self.announcement = ""
        self.tool: str | None = None
        """The setting that the mouse is choosing on the picture."""
        self.adjustment: tuple[Recipe, Recipe] | None = None
        """Before and after the newest change that the window made by itself."""
        self._adjusts: Occasion | None = None
        self._extras_for = surroundings.extras_for
        self._records: dict[tuple[type, str | None], Any] = {}
        self._failed_recipe = self._requested = self.recipe
        self._trial: _Trial | None = None
        self._request = self._error_request = 0
        self._abandoned = 0
        """Requests up to this one may be for a change that never took hold, so what they send is ignored."""
        self._began = 0.0

    @property
    def is_running(self) -> bool:
        return self.status == "running"

    @property
    def is_on_trial(self) -> bool:
        return self._trial is not None

    @property
    def settled_recipe(self) -> Recipe:
        """Without a change that may yet be taken back."""
        return self._trial.before if self._trial else self.recipe

    @property
    def short_name(self) -> str:
        return split_source(self.recipe.source.removeprefix(PREFIX))[0].stem

    @property
    def kind(self) -> str | None:
        return self.recipe.kind or (self.loaded.kind if self.loaded else None)

    @property
    def is_volume(self) -> bool:
        return self.loaded is not None and self.loaded.is_volume

    @property
    def acting_kind(self) -> Kind[Any, Any] | None:
        """The one for volumes, where the data are loaded as one."""
        if self.loaded and self.loaded.kind == self.kind:
            return kind_of(self.loaded)
        return KINDS[self.kind] if self.kind else None

    @property
    def is_viewing(self) -> bool:
        """Whether what is open is a saved result, with nothing to solve."""
        return self.loaded is not None and is_finished(self.recipe, self.loaded)

    @property
    def findings(self) -> list[Finding]:
        """What the user should be told now. Mere notes are left to the panels."""
        if self.loaded and self.is_viewing:
            sentence = f"{self.loaded.measurement.name} is a result of iGKT, shown as it was saved."
            return [Finding(sentence, "note", Fix("Take it as data", {"kind": self.loaded.kind})), *self.notices]
        own = self.result.findings if self.result else ()
        return [*self.notices, *(each for each in own if each.severity != "note" or each.fix)]

    @property
    def can_precondition(self) -> bool:
        return self.kind is not None and KINDS[self.kind].takes_pictures

    @property
    def is_preconditioned(self) -> bool:
        return self.can_precondition and self.recipe.is_preconditioned

    @property
    def has_truth(self) -> bool:
        return self.prepared is not None and self.prepared.problem.truth is not None

    @property
    def krylov_result(self) -> Reconstruction | None:
        """The result that ℓ, i and α belong to: the rival's, beside a baseline."""
        return next((each for each in (self.result, self.rival) if each and each.method not in BASELINES), None)

    @property
    def is_result_current(self) -> bool:
        return self.result is not None and self.result.is_final and self.result.recipe == self.recipe

    def notify(self, is_urgent: bool = True) -> None:
        self._surroundings.on_change(is_urgent)

    def set_dragging(self, is_dragging: bool) -> None:
        self.is_dragging = is_dragging
        if not is_dragging and self._is_previewing:
            self.run()
        self.notify(is_urgent=False)

    def record(self, kind: type[Record], method: str | None = None) -> Record | None:
        return self._records.get((kind, method))

    def open(
        self,
        recipe: Recipe,
        on_success: Callable[[], None] | None = None,
        is_remembered: bool = True,
        is_new: bool = False,
    ) -> None:
        """Start new work. If its file cannot be read, the old work stays as it was.

        A recipe that ``is_new`` is adjusted to suit its data; any other is taken as it is.
        """

        def begin() -> None:
            self.pins, self.waiting_pins, self.waiting_choices, self.tool = {}, {}, {}, None
            had_sweep, self.view = self.view.sweep, self.view.for_new_work()
            self._surroundings.on_open(recipe.source if is_remembered else None)
            if on_success:
                on_success()
            if had_sweep and not self.view.sweep:  # the request under way still asks for it
                self.run()

        if recipe.source:
            self._adjusts = "file" if is_new else None
            self._try(recipe.pinned(), Loaded, begin)  # so that no slider flips the switch
        else:  # nothing would be asked of the worker, so the trial would never end
            self.show_error(IgktError("The project names no data", "open the data file itself"))

    def attempt(self, **changes: Any) -> None:
        """A change that is taken back if no problem can be made with it, such as a bad PSF file."""
        is_opening = self._trial is not None and self._trial.stage is Loaded
        if self.is_live and not is_opening:
            self._try(self._changed_by_hand(self.recipe, changes), Prepared, None)
        else:
            self.change(**changes)

    def change(self, **changes: Any) -> None:
        try:
            self._take(self._changed_by_hand(self.recipe, changes))
        except IgktError as error:
            self.show_error(error)

    def set_recipe(self, recipe: Recipe) -> None:
        """Exactly this one, as for an undo."""
        self._adjusts = None
        self._take(recipe)

    def _changed_by_hand(self, recipe: Recipe, changes: Mapping[str, Any]) -> Recipe:
        changed = recipe.changed(**changes)
        if self.loaded and changed.volume != recipe.volume:
            changed = recipe.changed(**with_volume_switch(recipe, self.loaded, changed.volume) | dict(changes))
        if changed.source != self.recipe.source:
            self._adjusts = "file"
        elif not self.is_volume or changed.kind not in (None, self.kind):
            self._adjusts = self._adjusts or "volume"
        return changed

    def _take(self, recipe: Recipe) -> None:
        recipe = recipe.pinned() if recipe.source and recipe.precondition == "auto" else recipe
        if recipe != self.recipe:
            changes = differences(recipe, self.recipe)
            self.recipe, self.notices, self.waiting_choices = recipe, [], {}
            if self.is_live:
                is_slow = self.prepared is not None and is_worth_previewing(self.prepared, changes)
                self.run(as_preview=self.is_dragging and is_slow)
            else:
                self._set_status("running" if self.is_running else "waiting")

    def change_view(self, **changes: Any) -> None:
        if (self.is_volume or self.is_viewing) and replace(self.view, **changes).adds_to(self.view):
            changes = {"three_planes": False} | changes
        before, self.view = self._extras_for(self.view), replace(self.view, **changes)
        is_held = self.status in ("stopped", "waiting") and "sweep" not in changes
        if self._extras_for(self.view) != before and self.loaded and not is_held:
            self.run()
        else:
            self.notify()

    def choose_tool(self, tool: str | None) -> None:
        self.tool = tool
        if tool and "observed" not in self.view.panes:
            self.view = replace(self.view, panes=("observed", *self.view.panes))
        self.notify()

    def pin(self) -> None:
        """Keep the result beside later ones. With no place left, the oldest pin goes."""
        if self.result is None or self.result in self.pins.values():
            return
        if len(self.pins) == MOST_PINS:
            del self.pins[next(iter(self.pins))]
        self.pins[min(set(range(1, MOST_PINS + 1)) - self.pins.keys())] = self.result
        if self.result.prepared.truth is not None and self.result not in self.similarities:
            self.similarities[self.result] = self.result.ssim()
        self.notify()

    def unpin(self, *numbers: int) -> None:
        self.pins = {number: pin for number, pin in self.pins.items() if number not in numbers}
        self.notify()

    def set_live(self, is_live: bool) -> None:
        self.is_live = is_live
        if is_live and self.loaded and not self.is_result_current:
            self.run()

    def run(self, as_preview: bool = False) -> None:
        if self.recipe.source:
            recipe, extras = self.recipe, replace(self._extras_for(self.view), adjusts=self._adjusts)
            left, top, width, height = self.view.sight or (0, 0, 1, 1)
            focus = self.view.cursor[1:] if self.is_volume else (top + height / 2, left + width / 2)
            quick = preview_recipe(recipe, self.prepared, focus) if as_preview and self.prepared else None
            if quick:
                recipe, extras = quick[0], Extras(preview_place=quick[1])
            self._is_previewing = quick is not None
            self._request = self._surroundings.submit(recipe, extras)
            self._requested = self.recipe
            self._began = time.perf_counter()
            self.progress, self.announcement = None, ""
            self._set_status("running")

    def show_error(self, error: IgktError | None) -> None:
        self.error, self._failed_recipe, self._error_request = error, self.recipe, self._request
        self.notify()

    def announce(self, text: str) -> None:
        self.announcement = text
        self.notify()

    def show_notices(self, notices: list[Finding]) -> None:
        self.notices = notices
        self.notify()

    def apply_fix(self, findings: Sequence[Finding] = ()) -> None:
        """The error's, or else the first among the findings."""
        if self.error and self.error.fix:
            self.recipe, self.error = self._changed_by_hand(self._failed_recipe, self.error.fix.changes), None
            self.run()
        elif fix := next((each.fix for each in findings if each.fix), None):
            self.attempt(**fix.changes)

    def receive(self, messages: Sequence[Message]) -> None:
        loaded = self.loaded
        for number, content in messages:
            if isinstance(content, Outcome):
                if number == self._request:
                    self._finish(content)
            elif number > self._abandoned:
                self._keep(number, content)
        if self.is_running:
            self.seconds = time.perf_counter() - self._began
        if self.waiting_choices and (self.is_result_current or self.status == "failed"):
            self._compare_choices()
        is_replaced = loaded is not None and self.loaded is not loaded  # the panels speak of the old data
        self.notify(is_urgent=not self.is_running or is_replaced)

    def _try(self, recipe: Recipe, stage: type, on_success: Callable[[], None] | None) -> None:
        self.waiting_choices = {}
        if self._trial:
            self._abandoned = self._request
        earlier = self._trial or _Trial(0, stage, self.recipe, not self.is_running, self.loaded, None)
        self.recipe, self.error, self.notices = recipe, None, []
        self._trial = replace(earlier, request=self._request + 1, stage=stage, on_success=on_success)
        self.run()

    def _set_status(self, status: str) -> None:
        self.status = status
        self.notify(is_urgent=status != "running")

    def _keep(self, number: int, content: Content) -> None:
        """An older request's results are kept too: during a drag, every request is soon an older one."""
        match content:
            case Adjusted():
                if number == self._request:  # a later request is adjusted in its turn
                    self.adjustment = self.recipe, self.recipe.changed(**content.changes)
                    self.recipe, self._requested = self.adjustment[1], self._requested.changed(**content.changes)
            case Loaded():
                old, self.loaded = self.loaded, content
                if number == self._request and self._requested == self.recipe:
                    self._adjusts = None
                if old is None or _subject(old) != _subject(content) or self.is_viewing:
                    self.prepared = self.result = self.rival = self.first_result = self.preview = None
                    self._records = {}
                if old and old.is_volume != content.is_volume:
                    self.tool = None
            case Prepared():
                self.progress = None
                self._keep_problem(content)
            case Reconstruction():
                self._keep_result(content)
                if number > self._error_request and len(content.recipe.methods) == 1:
                    self.error = None
            case Solved():
                if number == self._request and number > self._error_request:
                    self.error, self._failed_recipe = content.error, self._requested
            case Similarity():
                self.similarities[content.result] = content.ssim
            case Preview():
                self.preview = content
            case Progress():
                self.progress = content
            case StepCurves() | ModelErrorCurve() | Diagnostics() | GapCurve() | Residual():
                self._records[type(content), content.method] = content
            case SweepTable() | Rates():
                self._records[type(content), None] = content
            case _:
                assert_never(content)
        if self._trial and number >= self._trial.request and isinstance(content, self._trial.stage):
            on_success, self._trial = self._trial.on_success, None
            if on_success:
                on_success()

    def _compare_choices(self) -> None:
        stored, self.waiting_choices = self.waiting_choices, {}
        pinned = {"precondition": self.recipe.precondition}  # on opening, so it no longer counts as a choice
        if have_moved(stored, pinned | choices_of(self.result) if self.result and self.is_result_current else {}):
            self.recipe, finding = kept_as_saved(self.recipe, stored)
            self.error, self.notices = None, [*self.notices, finding]
            self.run()

    def _keep_problem(self, prepared: Prepared) -> None:
        if prepared is not self.prepared:
            self._records = {}
        self.prepared, waiting, self.waiting_pins = prepared, self.waiting_pins, {}
        self.pins |= {place: pin.restored(prepared) for place, pin in waiting.items()}

    def _keep_result(self, result: Reconstruction) -> None:
        if result.method == result.recipe.method:
            self.result, self.preview = result, None
            first = self.first_result
            if first is None or not first.is_final or first.prepared is not result.prepared:
                self.first_result = result
            if self.rival and self.rival.method not in result.recipe.methods[1:]:
                self.rival = None
        else:
            self.rival = result

    def _finish(self, outcome: Outcome) -> None:
        self.seconds = time.perf_counter() - self._began
        if not self._is_previewing:
            self.preview = None
        self.status = outcome.status if self._requested == self.recipe else "waiting"
        if outcome.error:
            self.error, self._failed_recipe = outcome.error, self._requested
        if self._trial:
            trial, self._trial = self._trial, None
            self.recipe, self._abandoned, self._adjusts = trial.before, self._request, None
            if (not trial.was_complete and outcome.error) or self.loaded is not trial.loaded:
                self.run()
            elif self.is_result_current:
                self.status = "done"
        if outcome.error:
            self._error_request = self._request  # the message outlives the run that resumes the old work
