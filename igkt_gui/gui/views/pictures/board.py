"""The pictures side by side, sharing zoom, levels and cursor."""

import math
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from igkt_gui.arrays import Array
from igkt_gui.gui.session import Session
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.drawing.display import automatic_levels, signed_levels
from igkt_gui.gui.views.pictures.histogram import Histogram
from igkt_gui.gui.views.pictures.pane import NOTHING, PicturePane
from igkt_gui.gui.views.pictures.shown import Picture, level_reference, pictures
from igkt_gui.gui.widgets.basics import row
from igkt_gui.gui.widgets.numbers import number_text
from igkt_gui.session.tools import use_tool
from igkt_gui.session.view import Levels


class PictureBoard(QWidget):
    read_out = Signal(str)

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        self._session = session
        self._theme = theme
        self.levels: Levels = (0, 1)
        self.panes: dict[str, PicturePane] = {}
        self.shown: list[PicturePane] = []
        self.histogram = Histogram()
        self.histogram.levels_chosen.connect(lambda levels: session.change_view(levels=levels))
        self._grid = QGridLayout()
        self._grid.setSpacing(6)
        self.setLayout(row((self._grid, 1), self.histogram))
        self._columns = 0
        self._automatic: dict[str, tuple[Array, Levels]] = {}
        self._subject: object = None
        self._is_peeking = False
        self._sight: tuple[float, float, float, float] | None = None
        self._arrange([self._new_pane("observed"), self._new_pane("result")])
        session.pictures_changed.connect(self.refresh)
        session.changed.connect(self._refresh_histogram)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.histogram.set_theme(theme)
        for pane in self.panes.values():
            pane.set_theme(theme)

    def peek(self, is_peeking: bool) -> None:
        """Show the observation in the result's place."""
        self._is_peeking = is_peeking
        self.refresh()

    def fit(self) -> None:
        self._remember_sight(None)
        for pane in self.shown:
            pane.fit()

    def zoom(self, factor: float) -> None:
        if self.shown:
            self.panes["result"].zoom(factor)

    def refresh(self) -> None:
        session, view = self._session, self._session.view
        if session.loaded is None:
            return
        subject = (session.loaded.measurement, session.loaded.kind)
        is_new_subject, self._subject = subject != self._subject, subject
        is_moved, self._sight = view.sight != self._sight, view.sight
        wanted = pictures(session, self._is_peeking)
        self._arrange([self.panes.get(picture.key) or self._new_pane(picture.key) for picture in wanted])
        self.levels = view.levels or self._automatic_levels("shared", *level_reference(session))
        for pane, picture in zip(self.shown, wanted, strict=True):
            old_shape = pane.shape
            pane.show_picture(picture, self._levels_of(picture, wanted), view.colour_map)
            pane.show_line(view.line if "profile" in view.plots and not picture.is_apart else None)
            if old_shape and pane.shape and old_shape != pane.shape and not (is_new_subject or is_moved):
                self._remember_sight(None)  # another crop is another picture
            if is_new_subject or is_moved or old_shape != pane.shape:
                pane.fit(None if picture.is_apart else self._sight)

    def _refresh_histogram(self) -> None:
        session = self._session
        shared = [
            each.picture.values for each in self.shown if each.picture.values is not None and not each.picture.is_apart
        ]
        if shared:
            main = session.result.picture if session.result else shared[0]
            self.histogram.show_values(main, self.levels, session.view.colour_map, session.view.levels is None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange(self.shown)

    def _levels_of(self, picture: Picture, wanted: list[Picture]) -> Levels:
        if picture.reach:
            return -picture.reach, picture.reach
        if picture.is_apart:
            return self._automatic_levels(picture.key, picture.values, None, picture.is_signed)
        if not picture.is_signed:
            return self.levels
        # Error maps share one scale, or the worse method would look no worse.
        alike = [
            each
            for each in wanted
            if each.is_signed and not each.reach and (each.key == "difference") == (picture.key == "difference")
        ]
        reach = max(self._automatic_levels(each.key, each.values, None, is_signed=True)[1] for each in alike)
        return -reach, reach

    def _automatic_levels(self, key: str, values: Array | None, white: float | None, is_signed: bool = False) -> Levels:
        if values is None:
            return 0, 1
        if key not in self._automatic or self._automatic[key][0] is not values:
            self._automatic[key] = values, signed_levels(values) if is_signed else automatic_levels(values, white)
        return self._automatic[key][1]

    def _arrange(self, panes: list[PicturePane]) -> None:
        """In as many columns as make the pictures largest."""
        shape = self.panes["result"].shape if "result" in self.panes else None
        aspect = shape[1] / shape[0] if shape else 1
        width = self.width() - self.histogram.width()

        def picture_width(columns: int) -> float:
            return min(width / columns - 14, aspect * (self.height() / math.ceil(len(panes) / columns) - 36))

        columns = max(range(len(panes), 0, -1), key=picture_width, default=1)
        if (panes, columns) == (self.shown, self._columns):
            return
        for pane in self.shown:
            self._grid.removeWidget(pane)
            if pane not in panes:
                pane.hide()
                pane.show_picture(NOTHING, (0, 1), "grey")
        self.shown, self._columns = panes, columns
        for index, pane in enumerate(panes):
            self._grid.addWidget(pane, *divmod(index, columns))
            pane.show()
        for index in range(self._grid.columnCount()):
            self._grid.setColumnStretch(index, index < columns)
        for index in range(self._grid.rowCount()):
            self._grid.setRowStretch(index, index * columns < len(panes))

    def _new_pane(self, key: str) -> PicturePane:
        pin = key.removeprefix("pin")
        pane = self.panes[key] = PicturePane(can_close=pin.isdigit())
        pane.set_theme(self._theme)
        pane.moved.connect(lambda: self._share_view(pane))
        pane.hovered.connect(lambda pixel: self._hover(pane, pixel))
        pane.line_moved.connect(lambda line: self._session.change_view(line=line))
        pane.used.connect(lambda rectangle: use_tool(self._session, rectangle))
        pane.fit_asked.connect(self.fit)
        pane.close_asked.connect(lambda: self._session.unpin(int(pin)))
        return pane

    def _partners(self, pane: PicturePane) -> list[PicturePane]:
        if pane.picture.is_apart:
            return []
        return [
            each
            for each in self.shown
            if each is not pane and pane.shape and each.shape == pane.shape and not each.picture.is_apart
        ]

    def _share_view(self, pane: PicturePane) -> None:
        if pane.shape and not pane.picture.is_apart:
            seen, (height, width) = pane.view.targetRect(), pane.shape
            self._remember_sight(
                (seen.left() / width, seen.top() / height, seen.width() / width, seen.height() / height)
            )
        for other in self._partners(pane):
            other.view.setRange(pane.view.targetRect(), padding=0)

    def _remember_sight(self, sight: tuple[float, float, float, float] | None) -> None:
        self._sight = sight
        self._session.view = replace(self._session.view, sight=sight)

    def _hover(self, pane: PicturePane, pixel: tuple[int, int] | None) -> None:
        partners = self._partners(pane)
        for other in self.shown:
            other.mark(pixel if other in partners else None)
        if pixel is None:
            self.read_out.emit("")
            return
        across, down = ("column", "view") if pane.picture.title == "Sinogram" else ("x", "y")
        parts = [f"{across} {pixel[1]}  {down} {pixel[0]}"]
        for other in (each for each in self.shown if each is pane or each in partners):
            for picture in (other.picture.beneath, other.picture):
                if picture and picture.values is not None:
                    values = np.atleast_1d(picture.values[pixel]).astype(float)
                    parts.append(f"{picture.title} {', '.join(number_text(value) or 'NaN' for value in values)}")
        self.read_out.emit("     ".join(parts))
