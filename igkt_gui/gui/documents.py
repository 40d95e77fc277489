"""Choosing files to open, and turning them into requests."""

import os
from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from igkt_gui.examples.scenes import PREFIX, is_scene
from igkt_gui.files.readers import FORMATS, split_source
from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.project_keeper import ProjectKeeper
from igkt_gui.gui.session import Session
from igkt_gui.operators.psf_models import is_model
from igkt_gui.workflow.projects import is_project
from igkt_gui.workflow.psf_choice import PSF_SETTINGS
from igkt_gui.workflow.recipe import Recipe, example_recipe

_PATTERNS = " ".join(f"*{case(suffix)}" for known in FORMATS for suffix in known.suffixes for case in (str, str.upper))
_DATA_FILTER = f"Files that iGKT reads ({_PATTERNS});;All files (*)"
_MATRIX_FILTER = "Matrices (*.mat *.npz *.npy *.mtx *.mtx.gz);;All files (*)"
_MATRIX_MARKET = (".mtx", ".mtx.gz")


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
        """The PSF carries over, since the next picture often comes from the same instrument."""
        if is_project(path):
            if self._keeper.may_discard():
                self._keeper.open(Path(path))
            return
        if path.lower().endswith(".toml"):
            self._play_lesson(path)
            return
        old = self._session.recipe
        if path.lower().endswith(_MATRIX_MARKET):
            self._open_matrix(path)
            return
        if old.stars and is_model(old.psf):  # a calibration picture's stars serve the pictures opened after it
            old = old.changed(psf=old.source)
        is_reusable = not old.simulate and (is_model(old.psf) or old.input_files()["psf"].exists())
        kept = PSF_SETTINGS if is_reusable else ()
        file, part = split_source(path)
        source = os.path.abspath(file) + (f"::{part}" if part else "")
        self._open(Recipe(source, **{name: getattr(old, name) for name in kept}))

    def open_part(self, part: str) -> None:
        source = f"{split_source(self._session.recipe.source)[0]}::{part}"
        self._session.attempt(source=source, kind=None, slice=None, region=None, noise_region=None, truth=None)

    def choose_kind(self, kind: str) -> None:
        """Rectangles and a truth belong to one reading of the data, so they are dropped."""
        recipe = self._session.recipe
        changes = {
            "kind": kind,
            "region": None,
            "noise_region": None,
            "truth": None,
            "noise_map": None,
            "mask": None,
            "method": "igkt",
            "compare": None,
            "slice": None,
            "delta": None,
        }
        if kind != "matrix":
            self._session.change(**changes)
        elif recipe.matrix or split_source(recipe.source)[0].suffix.lower() in (".mat", ".npz"):
            self._session.change(**changes, simulate=False)
        elif path := self._ask("Open the matrix T", _MATRIX_FILTER):
            self._session.attempt(**changes, simulate=False, matrix=path)
        else:
            self._session.notify()

    def choose_matrix(self) -> None:
        if path := self._ask("Open the matrix T", _MATRIX_FILTER):
            self._session.attempt(matrix=path, solution_shape=None)

    def choose_matrix_problem(self) -> None:
        if path := self._ask("Open the matrix T", _MATRIX_FILTER):
            self._open_matrix(path)

    def _open_matrix(self, matrix: str) -> None:
        if data := self._ask("Open its data y (this may be the same file)", "All files (*)"):
            self._open(Recipe(os.path.abspath(data), kind="matrix", matrix=os.path.abspath(matrix)))

    def choose_folder(self) -> None:
        if path := QFileDialog.getExistingDirectory(
            self._window, "Open a folder of projections", self._preferences.text("folder")
        ):
            self.open_path(path)

    def open_example(self, name: str) -> None:
        self._open(example_recipe(name))

    def simulate(self, source: str) -> None:
        """From a generated scene or a picture, with the operator that is set up now if there is one."""
        old = self._session.recipe
        kept = ("noise_level", "seed", *(() if old.stars else PSF_SETTINGS))
        kind = "tomography" if source in (f"{PREFIX}shepp-logan", f"{PREFIX}gear") else "blur"
        self._open(Recipe(source, kind=kind, simulate=True, **{name: getattr(old, name) for name in kept}))

    def choose_scene(self) -> None:
        if path := self._ask("Open a picture to take as the truth", _DATA_FILTER):
            self.simulate(path)

    def choose_lesson(self) -> None:
        if path := self._ask("Open a lesson", "Lessons (*.toml)"):
            self._play_lesson(path)

    def use_for_operator(self, path: str) -> None:
        if self._session.kind == "blur":
            self._session.attempt(psf=path, stars=(), psf_center=None)
        elif self._session.kind == "matrix":
            self._session.attempt(matrix=path, solution_shape=None)
        else:
            self._session.attempt(angles=path, first_angle=None)

    def choose_data(self) -> None:
        if path := self._ask("Open an image, a sinogram or a project", _DATA_FILTER.replace("(*", "(*.igkt *", 1)):
            self.open_path(path)

    def choose_psf(self) -> None:
        if path := self._ask("Open a PSF", _DATA_FILTER):
            self.use_for_operator(path)

    def choose_angles(self) -> None:
        if path := self._ask("Open a list of angles", "Text (*.txt *.csv *.tlt *.dat);;All files (*)"):
            self.use_for_operator(path)

    def choose_picture(self, setting: str, title: str) -> None:
        if path := self._ask(title, _DATA_FILTER):
            self._session.attempt(**{setting: path})

    def _open(self, recipe: Recipe) -> None:
        if self._keeper.may_discard():
            self._session.open(recipe)

    def _ask(self, title: str, filters: str) -> str:
        folder, short_names = self._preferences.text("folder"), QFileDialog.Option.HideNameFilterDetails
        return QFileDialog.getOpenFileName(self._window, title, folder, filters, options=short_names)[0]

    def _remember(self, source: str) -> None:
        if not is_scene(source):
            self._preferences.add_recent_file(source)
            self._preferences.remember("folder", str(split_source(source)[0].parent))
