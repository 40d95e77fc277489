"""Looking through results that are not one volume, such as a folder of them, a picture at a time."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from igkt_gui.errors import IgktError
from igkt_gui.files.readers import read
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.pictures.pane import PicturePane
from igkt_gui.gui.views.pictures.shown import Picture
from igkt_gui.gui.widgets.basics import column
from igkt_gui.gui.widgets.numbers import NumberSlider, Scale
from igkt_gui.session.view import Levels


class VolumeBrowser(QDialog):
    """All are drawn with the levels of the slice that was tuned, so that any flicker is real."""

    def __init__(
        self, parent: QWidget, theme: Theme, places: Sequence[tuple[Path, int | None]], levels: Levels, colour_map: str
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Results")
        self._places, self._look = places, (levels, colour_map)
        self.pane = PicturePane(can_close=False)
        self.pane.set_theme(theme)
        self.pane.fit_asked.connect(self.pane.fit)
        self.slider = NumberSlider("Picture", "Move through the results.", Scale(0, max(len(places) - 1, 1), step=1))
        self.slider.entered.connect(self._show)
        self.setLayout(column((self.pane, 1), self.slider, margin=8))
        self.resize(620, 680)
        self._show(len(places) // 2)
        self.show()

    def _show(self, typed: object) -> None:
        number = (
            min(max(int(typed), 0), len(self._places) - 1) if isinstance(typed, int | float) and abs(typed) < 1e9 else 0
        )
        (path, index), old_shape = self._places[number], self.pane.shape
        try:
            values, caption = (
                read(str(path)).values[slice(None) if index is None else index],
                "" if index is None else f"slice {index}",
            )
        except IgktError as error:
            values, caption = None, str(error)
        self.pane.show_picture(Picture("", path.name, values, caption), *self._look)
        self.slider.show_value(number)
        if self.pane.shape != old_shape:
            self.pane.fit()
