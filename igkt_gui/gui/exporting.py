"""Saving the result from the window."""

from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from igkt_gui.errors import IgktError
from igkt_gui.examples.scenes import PREFIX
from igkt_gui.files.atomic import check_destination
from igkt_gui.files.writers import Output, write
from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.session import Session
from igkt_gui.gui.views.display import as_displayed
from igkt_gui.gui.views.picture_board import PictureBoard


class Choice(NamedTuple):
    suffix: str
    bit_depth: int | None = None
    as_displayed: bool = False


CHOICES = {
    "Data as floating-point TIFF (*.tif *.tiff)": Choice(".tif"),
    "Data as a NumPy array (*.npy)": Choice(".npy"),
    "Data as 16-bit PNG (*.png)": Choice(".png", 16),
    "Picture as displayed, PNG (*.png)": Choice(".png", 8, True),
    "Picture as displayed, JPEG (*.jpg *.jpeg)": Choice(".jpg", 8, True),
}


class Exporter:
    def __init__(self, window: QWidget, session: Session, board: PictureBoard, preferences: Preferences) -> None:
        self._window = window
        self._session = session
        self._board = board
        self._preferences = preferences

    def export(self) -> None:
        recipe = self._session.recipe
        folder = Path(self._preferences.text("export folder") or self._preferences.text("folder"))
        name = f"{Path(recipe.source.removeprefix(PREFIX)).stem.replace('.', '_')}_{recipe.method}"
        typed, chosen = QFileDialog.getSaveFileName(
            self._window, "Export the result", str(folder / name), ";;".join(CHOICES)
        )
        if not typed:
            return
        path, suffix = Path(typed), f"*{Path(typed).suffix.lower() or '?'}"
        # A typed extension outranks the list's choice.
        fitting = [label for label in (chosen, *CHOICES) if suffix in label.strip(")").partition("(")[2].split()]
        choice = CHOICES[fitting[0] if fitting else chosen]
        if not fitting:
            path = path.with_name(path.name + choice.suffix)
            if path.exists() and not self._may_replace(path):
                return
        self.save(path, choice)

    def save(self, path: Path, choice: Choice) -> None:
        result = self._session.result
        assert result
        output = result.output(choice.bit_depth)
        if choice.as_displayed:
            output = Output(as_displayed(result.picture, self._board.levels, self._session.view.colour_map), True, 255)
        try:
            check_destination(path, result.recipe.input_files().values())
            warnings = write(path, output)
        except IgktError as error:
            self._session.show_error(error)
            return
        self._preferences.remember("export folder", str(path.parent))
        self._session.show_notices(warnings)
        self._session.announced.emit(f"Saved {path.name}")

    def _may_replace(self, path: Path) -> bool:
        answer = QMessageBox.question(self._window, "Replace the file?", "A file of that name exists. Replace it?")
        return answer == QMessageBox.StandardButton.Yes
