"""Choosing files to open, and turning them into requests."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from igkt_gui.errors import Fix
from igkt_gui.examples.scenes import is_scene, kind_to_simulate
from igkt_gui.facts import Finding
from igkt_gui.files.readers import FORMATS, Format, split_source
from igkt_gui.gui.documents.project_keeper import ProjectKeeper
from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.session import Session
from igkt_gui.kinds.base import Changes
from igkt_gui.kinds.table import KINDS
from igkt_gui.projects.archive import is_project
from igkt_gui.workflow.recipe import Recipe, example_recipe, settings_of


def _filter(title: str, formats: Iterable[Format]) -> str:
    patterns = (f"*{case(suffix)}" for known in formats for suffix in known.suffixes for case in (str, str.upper))
    return f"{title} ({' '.join(patterns)});;All files (*)"


DATA_FILTER = _filter("Files that iGKT reads", FORMATS)
MATRIX_FILTER = _filter("Matrices", (known for known in FORMATS if known.arrays))
_MATRIX_MARKET = (".mtx", ".mtx.gz")
_FEWEST_VIEWS = 16
_MAY_BE_A_SCAN = Finding(
    "This folder has no flats or angles, so it was taken for blurred pictures.",
    "warning",
    Fix("They are CT projections", {"kind": "tomography"}),
)


class Documents:
    def __init__(
        self,
        window: QWidget,
        session: Session,
        preferences: Preferences,
        keeper: ProjectKeeper,
        play_lesson: Callable[[str], None],
    ) -> None:
        self._window = window
        self._keeper, self._play_lesson = keeper, play_lesson
        self._session = session
        self._preferences = preferences
        session.file_opened.connect(self._remember)

    def open_path(self, path: str) -> None:
        if is_project(path):
            if self._keeper.may_discard():
                self._keeper.open(Path(path))
            return
        if path.lower().endswith(".toml"):
            self._play_lesson(path)
            return
        if path.lower().endswith(_MATRIX_MARKET):
            self._open_matrix(path)
            return
        file, part = split_source(path)
        source = os.path.abspath(file) + (f"::{part}" if part else "")
        self._open(Recipe(source), self._session.recipe.carried_over())

    def open_part(self, part: str) -> None:
        source = f"{split_source(self._session.recipe.source)[0]}::{part}"
        forgotten = dict.fromkeys(("kind", "slice", "rows", "channel", "time", "region", "noise_region", "truth"))
        self._session.attempt(**vars(self._session.recipe.detached()) | forgotten | {"source": source})

    def choose_matrix_problem(self) -> None:
        if path := self.ask("Open the matrix T", MATRIX_FILTER):
            self._open_matrix(path)

    def _open_matrix(self, matrix: str) -> None:
        if data := self.ask("Open its data y (this may be the same file)", "All files (*)"):
            self._open(Recipe(os.path.abspath(data), kind="matrix", matrix=os.path.abspath(matrix)))

    def choose_folder(self) -> None:
        if path := QFileDialog.getExistingDirectory(
            self._window, "Open a folder of projections", self._preferences.text("folder")
        ):
            self.open_path(path)

    def open_example(self, name: str) -> None:
        self._open(example_recipe(name), is_new=False)

    def simulate(self, source: str) -> None:
        """From a generated scene or a picture, with the operator that is set up now if there is one."""
        old = self._session.recipe
        recipe = Recipe(
            source, kind=kind_to_simulate(source), simulate=True, noise_level=old.noise_level, seed=old.seed
        )
        self._open(recipe, old.carried_over(to_simulation=True))

    def choose_scene(self) -> None:
        if path := self.ask("Open a picture to take as the truth", DATA_FILTER):
            self.simulate(path)

    def choose_lesson(self) -> None:
        if path := self.ask("Open a lesson", "Lessons (*.toml)"):
            self._play_lesson(path)

    def use_for_operator(self, path: str) -> None:
        if self._session.kind and (file := KINDS[self._session.kind].operator_file):
            self._session.attempt(**{file.setting: path}, **file.resets)

    def choose_data(self) -> None:
        if path := self.ask("Open an image, a sinogram or a project", DATA_FILTER.replace("(*", "(*.igkt *", 1)):
            self.open_path(path)

    def choose_operator(self, title: str, filters: str) -> None:
        if path := self.ask(title, filters):
            self.use_for_operator(path)

    def choose_picture(self, setting: str, title: str) -> None:
        if path := self.ask(title, DATA_FILTER):
            self._session.attempt(**{setting: path})

    def _open(self, recipe: Recipe, carried: Changes | None = None, is_new: bool = True) -> None:
        """What is ``carried`` from the last work is announced. If that work was discarded, it is only offered."""
        session = self._session
        if not self._keeper.may_discard():
            return
        kept = {name: value for name, value in (carried or {}).items() if value != getattr(recipe, name)}
        is_discarded, last = self._keeper.is_modified, session.short_name
        if is_discarded:
            notice = Finding(f"The PSF set for {last} is not used here.", "note", Fix("Use that PSF", kept))
        else:
            fresh = Fix("Start afresh", {name: getattr(recipe, name) for name in kept})
            notice = Finding(f"The PSF set for {last} is used here too.", "warning", fresh)

        def tell() -> None:
            if session.kind and not session.is_viewing and kept.keys() & set(settings_of(session.kind)):
                session.show_notices([notice])
            elif self._may_be_projections():
                session.show_notices([_MAY_BE_A_SCAN])

        session.open(recipe if is_discarded else recipe.changed(**kept), tell, is_new=is_new)

    def _may_be_projections(self) -> bool:
        """A folder of pictures that was not recognised as a scan, and does not say what else it is."""
        session = self._session
        if session.loaded is None or session.kind != "blur" or session.is_viewing:
            return False
        first = session.loaded.measurement.axes[0]
        return first.name == "slice" and first.length >= _FEWEST_VIEWS and os.path.isdir(session.recipe.source)

    def ask(self, title: str, filters: str) -> str:
        folder, short_names = self._preferences.text("folder"), QFileDialog.Option.HideNameFilterDetails
        return QFileDialog.getOpenFileName(self._window, title, folder, filters, options=short_names)[0]

    def _remember(self, source: str) -> None:
        if not is_scene(source):
            self._preferences.add_recent_file(source)
            self._preferences.remember("folder", str(split_source(source)[0].parent))
