"""The pictures side by side, sharing zoom, levels and cursor."""

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from igkt_gui.gui.session import Session
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.display import Display, Levels, automatic_levels
from igkt_gui.gui.views.histogram import Histogram
from igkt_gui.gui.views.picture_pane import Picture, PicturePane
from igkt_gui.gui.views.pictures import level_reference, pictures
from igkt_gui.gui.widgets.basics import row
from igkt_gui.gui.widgets.numbers import number_text


class PictureBoard(QWidget):
    read_out = Signal(str)

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        self._session = session
        self._theme = theme
        self.display = Display()
        self.levels: Levels = (0, 1)
        self.panes: dict[str, PicturePane] = {}
        self.histogram = Histogram()
        self.histogram.levels_chosen.connect(lambda levels: self.set_display(Display(self.display.colour_map, levels)))
        self._grid = QGridLayout()
        self._grid.setSpacing(6)
        self.setLayout(row((self._grid, 1), self.histogram))
        self._shown: list[PicturePane] = []
        self._automatic: dict[str, tuple[object, Levels]] = {}
        self._subject: object = None
        self._is_peeking = False
        session.changed.connect(self.refresh)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.histogram.set_theme(theme)
        for pane in self.panes.values():
            pane.set_theme(theme)

    def set_display(self, display: Display) -> None:
        self.display = display
        self.refresh()

    def peek(self, is_peeking: bool) -> None:
        """Show the observation in the result's place."""
        self._is_peeking = is_peeking
        self.refresh()

    def fit(self) -> None:
        for pane in self._shown:
            pane.fit()

    def zoom(self, factor: float) -> None:
        if self._shown:
            self._shown[-1].zoom(factor)

    def refresh(self) -> None:
        session = self._session
        if session.loaded is None:
            return
        subject = (session.loaded.measurement, session.loaded.kind)
        is_new_subject, self._subject = subject != self._subject, subject
        if is_new_subject:
            self.display = Display(self.display.colour_map)
        wanted = pictures(session, self._is_peeking)
        self._arrange([picture.key for picture in wanted])
        reference, white = level_reference(session)
        self.levels = self.display.levels or self._levels_for("shared", reference, white)
        for pane, picture in zip(self._shown, wanted, strict=True):
            old = pane.picture
            levels = self._levels_for(picture.key, picture.values, None) if picture.is_sinogram else self.levels
            pane.show_picture(picture, levels, self.display.colour_map)
            if is_new_subject or _shape(old) != _shape(picture):
                self._frame(pane, follows=old.values is None and not is_new_subject)
        shared = [each.values for each in wanted if each.values is not None and not each.is_sinogram]
        if shared:
            main = session.result.picture if session.result else shared[0]
            self.histogram.show_values(main, self.levels, self.display.colour_map, self.display.levels is None)

    def _levels_for(self, key: str, values: np.ndarray | None, white: float | None) -> Levels:
        if values is None:
            return 0, 1
        if key not in self._automatic or self._automatic[key][0] is not values:
            self._automatic[key] = values, automatic_levels(values, white)
        return self._automatic[key][1]

    def _arrange(self, keys: list[str]) -> None:
        panes = [self.panes.get(key) or self._new_pane(key) for key in keys]
        if panes == self._shown:
            return
        for pane in self._shown:
            self._grid.removeWidget(pane)
            if pane not in panes:
                pane.hide()
                pane.show_picture(Picture("", "", None), (0, 1), "grey")
        self._shown = panes
        for index, pane in enumerate(panes):
            self._grid.addWidget(pane, 0, index)
            pane.show()
        for index in range(self._grid.columnCount()):
            self._grid.setColumnStretch(index, index < len(panes))

    def _new_pane(self, key: str) -> PicturePane:
        pane = self.panes[key] = PicturePane()
        pane.set_theme(self._theme)
        pane.moved.connect(lambda: self._share_view(pane))
        pane.hovered.connect(lambda pixel: self._hover(pane, pixel))
        pane.fit_asked.connect(self.fit)
        return pane

    def _partners(self, pane: PicturePane) -> list[PicturePane]:
        if pane.picture.is_sinogram:
            return []
        alike = (other for other in self._shown if _shape(other.picture) == _shape(pane.picture))
        return [other for other in alike if other is not pane and not other.picture.is_sinogram]

    def _frame(self, pane: PicturePane, follows: bool) -> None:
        """A pane that joins others takes their view."""
        partners = self._partners(pane)
        if follows and partners:
            pane.view.setRange(partners[0].view.targetRect(), padding=0)
        else:
            pane.fit()

    def _share_view(self, pane: PicturePane) -> None:
        for other in self._partners(pane):
            other.view.setRange(pane.view.targetRect(), padding=0)

    def _hover(self, pane: PicturePane, pixel: tuple[int, int] | None) -> None:
        partners = self._partners(pane)
        for other in self._shown:
            other.mark(pixel if other in partners else None)
        if pixel is None:
            self.read_out.emit("")
            return
        across, down = ("column", "view") if pane.picture.is_sinogram else ("x", "y")
        parts = [f"{across} {pixel[1]}  {down} {pixel[0]}"]
        for other in self._shown:
            if other.picture.values is not None and (other is pane or other in partners):
                values = np.atleast_1d(other.picture.values[pixel]).astype(float)
                parts.append(f"{other.picture.title} {', '.join(number_text(value) or 'NaN' for value in values)}")
        self.read_out.emit("     ".join(parts))


def _shape(picture: Picture) -> tuple[int, ...] | None:
    return None if picture.values is None else picture.values.shape[:2]
