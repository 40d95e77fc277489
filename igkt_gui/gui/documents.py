"""Choosing files to open, and turning them into requests."""

import os
from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from igkt_gui.examples.scenes import PREFIX, is_scene
from igkt_gui.files.readers import FORMATS
from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.session import Session
from igkt_gui.workflow.recipe import Recipe, example_recipe

_PATTERNS = " ".join(f"*{case(suffix)}" for known in FORMATS for suffix in known.suffixes for case in (str, str.upper))
_DATA_FILTER = f"Images and sinograms ({_PATTERNS});;All files (*)"


class Documents:
    def __init__(
        self, window: QWidget, session: Session, preferences: Preferences, play_lesson: Callable[[str], None]
    ) -> None:
        self._window = window
        self._play_lesson = play_lesson
        self._session = session
        self._preferences = preferences
        session.opened.connect(self._remember)

    def open_path(self, path: str) -> None:
        """The PSF carries over, since the next picture often comes from the same instrument."""
        if path.lower().endswith(".toml"):
            self._play_lesson(path)
            return
        old = self._session.recipe
        kept = () if old.simulate else ("psf", "psf_center", "flip_psf")
        self._session.open(Recipe(source=os.path.abspath(path), **{name: getattr(old, name) for name in kept}))

    def open_example(self, name: str) -> None:
        self._session.open(example_recipe(name))

    def simulate(self, source: str) -> None:
        """From a generated scene or a picture, with the operator that is set up now if there is one."""
        old = self._session.recipe
        kept = ("psf", "psf_center", "flip_psf", "noise_level", "seed")
        kind = "tomography" if source in (f"{PREFIX}shepp-logan", f"{PREFIX}gear") else "blur"
        self._session.open(Recipe(source, kind=kind, simulate=True, **{name: getattr(old, name) for name in kept}))

    def choose_scene(self) -> None:
        if path := self._ask("Open a picture to take as the truth", _DATA_FILTER):
            self.simulate(path)

    def choose_lesson(self) -> None:
        if path := self._ask("Open a lesson", "Lessons (*.toml)"):
            self._play_lesson(path)

    def use_for_operator(self, path: str) -> None:
        if self._session.kind == "blur":
            self._session.attempt(psf=path, psf_center=None)
        else:
            self._session.attempt(angles=path)

    def choose_data(self) -> None:
        if path := self._ask("Open an image or a sinogram", _DATA_FILTER):
            self.open_path(path)

    def choose_psf(self) -> None:
        if path := self._ask("Open a PSF", _DATA_FILTER):
            self.use_for_operator(path)

    def choose_angles(self) -> None:
        if path := self._ask("Open a list of angles", "Text (*.txt *.csv *.tlt *.dat);;All files (*)"):
            self.use_for_operator(path)

    def choose_truth(self) -> None:
        if path := self._ask("Open the true picture", _DATA_FILTER):
            self._session.attempt(truth=path)

    def _ask(self, title: str, filters: str) -> str:
        folder, short_names = self._preferences.text("folder"), QFileDialog.Option.HideNameFilterDetails
        return QFileDialog.getOpenFileName(self._window, title, folder, filters, options=short_names)[0]

    def _remember(self, source: str) -> None:
        if not is_scene(source):
            self._preferences.add_recent_file(source)
            self._preferences.remember("folder", str(Path(source).parent))
