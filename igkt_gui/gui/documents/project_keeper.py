"""The open work as a project: saving it, opening it, and asking before it is lost."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from igkt_gui.errors import IgktError
from igkt_gui.examples.scenes import is_scene
from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.session import Session
from igkt_gui.gui.views.drawing.display import automatic_levels
from igkt_gui.gui.views.pictures.shown import level_reference
from igkt_gui.gui.views.stored_view import view_as_json, view_from_json
from igkt_gui.gui.widgets.dialogs import Button, ask, ask_where_to_save, may_read
from igkt_gui.projects.archive import SUFFIX, Pin, Project, open_project, save_project
from igkt_gui.projects.inputs import MissingDataError
from igkt_gui.workflow.choices import choices_of


class ProjectKeeper:
    def __init__(self, window: QWidget, session: Session, preferences: Preferences) -> None:
        self._window, self._session, self._preferences = window, session, preferences
        self.path: Path | None = None
        self._saved: object = None
        session.opened.connect(self._begin)

    @property
    def is_modified(self) -> bool:
        """Playing with a generated example is not work, until it is pinned or has been saved."""
        session = self._session
        is_play = is_scene(session.recipe.source) and not (self.path or session.pins)
        return session.loaded is not None and not is_play and self._state() != self._saved

    def project(self) -> Project:
        session = self._session
        recipe, loaded = session.settled_recipe, session.loaded
        if loaded and loaded.slices > 1 and recipe.slice is None:  # to a command, no slice means all of them
            recipe = recipe.changed(**loaded.selection)
        pins = {number: Pin(pin.recipe, pin.report, pin.values) for number, pin in session.pins.items()}
        view, (reference, white) = session.view, level_reference(session)
        first = session.first_result
        if view.levels is None and first and reference is not None and first.recipe != session.recipe:
            # They came from an earlier result, which reopening will not make again.
            view = replace(view, levels=automatic_levels(reference, white))
        choices = choices_of(session.result) if session.result and session.is_result_current else {}
        recipe = recipe if session.is_viewing else recipe.changed(kind=session.kind)
        return Project(
            recipe, view_as_json(view), {**session.waiting_pins, **pins}, (), session.waiting_choices or choices
        )

    def may_discard(self) -> bool:
        if not self.is_modified:
            return True
        question = "The settings have changed. Save them as a project first?"
        answer = ask(self._window, "Unsaved work", question, Button.Save, Button.Discard, Button.Cancel)
        return self.save() if answer == Button.Save else answer == Button.Discard

    def save(self) -> bool:
        return self._save_to(self.path) if self.path else self.save_as()

    def save_as(self) -> bool:
        filters = {f"iGKT project (*{SUFFIX})": SUFFIX}
        chosen = ask_where_to_save(
            self._window, self._preferences, "Save the project", self._session.short_name, filters
        )
        return chosen is not None and self._save_to(chosen[0])

    def open(self, path: Path, on_recovery: Callable[[], object] | None = None) -> None:
        try:
            project = self._read(path, is_own=on_recovery is not None)
        except IgktError as error:
            self._session.show_error(error)
            return

        def restore() -> None:
            session = self._session
            session.waiting_pins, session.waiting_choices = dict(project.pins), project.choices
            session.change_view(**vars(view_from_json(project.view)))
            session.show_notices(list(project.findings))
            self.path, self._saved = (None, None) if on_recovery else (path, self._state())
            if on_recovery:
                on_recovery()
            else:
                self._preferences.add_recent_file(str(path.absolute()))

        self._session.open(project.recipe, restore, is_remembered=False)

    def _read(self, path: Path, is_own: bool) -> Project:
        search: list[Path] = []
        permit = cache(lambda file: is_own or may_read(self._window, path, file))
        while True:
            try:
                return open_project(path, search, permit=permit)
            except MissingDataError as error:
                folder = QFileDialog.getExistingDirectory(
                    self._window, f"{error.cause}. Which folder is it in?", str(path.parent)
                )
                if not folder or Path(folder) in search:
                    raise
                search.append(Path(folder))

    def _save_to(self, path: Path) -> bool:
        try:
            save_project(path, self.project())
        except IgktError as error:
            self._session.show_error(error)
            return False
        self.path, self._saved = path, self._state()
        self._preferences.add_recent_file(str(path.absolute()))
        self._session.announce(f"Saved {path.name}")
        return True

    def _state(self) -> object:
        session = self._session
        return session.settled_recipe, {
            number: pin.report for number, pin in (session.waiting_pins | session.pins).items()
        }

    def _begin(self) -> None:
        self.path, self._saved = None, (self._session.recipe, {})
