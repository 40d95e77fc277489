"""The pictures side by side, sharing zoom, levels and cursor."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from igkt_gui.gui.session import Session
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.drawing.stretches import Stretched
from igkt_gui.gui.views.pictures.composites import Composites
from igkt_gui.gui.views.pictures.grid import PaneGrid
from igkt_gui.gui.views.pictures.histogram import Histogram
from igkt_gui.gui.views.pictures.levels import limits_of, reach_of, shared_levels
from igkt_gui.gui.views.pictures.pane import NOTHING, PicturePane
from igkt_gui.gui.views.pictures.shown import Picture, pictures
from igkt_gui.gui.views.pictures.statistics import RegionStatistics, box_pixels
from igkt_gui.gui.views.pictures.volume.bar import VolumeBar
from igkt_gui.gui.widgets.basics import column, row
from igkt_gui.gui.widgets.numbers import number_text
from igkt_gui.session.cuts import digest, scattered
from igkt_gui.session.tools import draws_line, use_tool
from igkt_gui.session.view import Levels
from igkt_gui.session.work import differences
from igkt_gui.workflow.recipe import Recipe

_CHOICES = set(Recipe.names_in("choice"))


class PictureBoard(QWidget):
    read_out = Signal(str)

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        self._session = session
        self._theme = theme
        self.levels = Stretched((0, 1))
        self.panes: dict[str, PicturePane] = {}
        self.shown: list[PicturePane] = []
        self.histogram = Histogram()
        self.histogram.levels_chosen.connect(lambda levels: session.change_view(levels=levels))
        self.histogram.stretch_chosen.connect(lambda stretch: session.change_view(stretch=stretch))
        self.histogram.refused.connect(session.show_error)
        self.statistics = RegionStatistics(session)
        self.composites = Composites(self, session)
        self.grid = PaneGrid()
        self.volume = VolumeBar(session, theme)
        self.volume.planes.hide()
        self.volume.planes.redrawn.connect(self.refresh_histogram)
        middle = row((self.grid, 1), (self.volume.planes, 1), self.histogram)
        self.setLayout(column(self.volume, (middle, 1), self.statistics))
        self.filling: str | None = None
        """The pane that has the window to itself."""
        self._subject: object = None
        self._is_peeking = self._is_behind = False
        self._followed = session.recipe
        self._sight: tuple[float, float, float, float] | None = None
        self.shown = [self._new_pane("observed"), self._new_pane("result")]
        self.grid.arrange(self.shown)
        session.pictures_changed.connect(self._follow)
        session.changed.connect(self._catch_up)
        session.changed.connect(self.refresh_histogram)
        session.changed.connect(self._refresh_statistics)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.histogram.set_theme(theme)
        self.volume.planes.set_theme(theme)
        for pane in self.panes.values():
            pane.set_theme(theme)

    def peek(self, is_peeking: bool) -> None:
        """Show the observation in the result's place."""
        self._is_peeking = is_peeking
        self.volume.peek(is_peeking)
        self.refresh()

    def fit(self) -> None:
        self._remember_sight(None)
        self.volume.planes.fit()
        for pane in self.shown:
            pane.fit()

    def zoom(self, factor: float) -> None:
        if self.volume.is_showing:
            self.volume.planes.zoom(factor)
        elif self.shown:
            self.panes[self.filling or "result"].zoom(factor)

    def fill(self, key: str | None) -> None:
        """Give one pane the whole window. None, or the same one again, brings the rest back."""
        self.filling = None if key == self.filling else key
        self._session.notify()

    def fill_with_current(self) -> None:
        """The pane that has the keyboard or the pointer, or else the result."""
        current = (each.picture.key for each in self.shown if each.canvas.hasFocus() or each.underMouse())
        self.fill(self.filling or next(current, "result"))

    def _follow(self) -> None:
        """Asking for another α or ℓ alters no picture yet, and meanwhile the worker needs the interpreter."""
        session, before = self._session, self._followed
        self._followed = session.recipe
        changes = set() if session.recipe is before else differences(session.recipe, before)
        self._is_behind = True
        can_wait = session.is_running and changes and changes <= _CHOICES
        if not can_wait or not self.volume.planes.isHidden():  # any change leaves a batch's volume
            self.refresh()

    def _catch_up(self) -> None:
        if self._is_behind:
            self.refresh()

    def refresh(self) -> None:
        session, view = self._session, self._session.view
        self._is_behind = False
        if session.loaded is None:
            return
        subject = (session.loaded.measurement, session.loaded.kind)
        is_new_subject, self._subject = subject != self._subject, subject
        is_moved, self._sight = view.sight != self._sight, view.sight
        self.levels = shared_levels(session, self.volume.steady)
        self.grid.setVisible(not self.volume.is_showing)
        self.volume.planes.setVisible(self.volume.is_showing)
        live = self.volume.live_picture
        self.volume.planes.set_look(
            (live and live.levels) or self.levels, view.colour_map, None if view.levels else view.limits
        )
        wanted = pictures(session, self._is_peeking) + self.composites.pictures(self.levels.stretch)
        if self.filling and (is_new_subject or session.tool or self.filling not in [each.key for each in wanted]):
            self.filling = None
        visible = [each for each in wanted if self.filling in (None, each.key)]
        panes = [self.panes.get(picture.key) or self._new_pane(picture.key) for picture in visible]
        for pane in self.shown:
            if pane not in panes:
                pane.show_picture(NOTHING, (0, 1), "grey")
        self.shown = panes
        for pane, picture in zip(panes, visible, strict=True):
            old_shape, old_aspect = pane.shape, pane.picture.pixel_aspect
            pane.show_picture(picture, self._levels_of(picture, wanted), view.colour_map)
            pane.show_line(view.line if "profile" in view.plots and not picture.is_apart else None)
            pane.show_box(
                box_pixels(view.box, pane.shape) if view.box and pane.shape and not picture.is_apart else None
            )
            pane.draws_line = draws_line(session)
            pane.fill_button.setChecked(picture.key == self.filling)
            if old_shape and pane.shape and old_shape != pane.shape and not (is_new_subject or is_moved):
                self._remember_sight(None)  # another crop is another picture
            if is_new_subject or is_moved or (old_shape, old_aspect) != (pane.shape, picture.pixel_aspect):
                pane.fit(None if picture.is_apart else self._sight)
        self.grid.arrange(panes)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # no thread may outlive the window
            self.composites.stop()

    def _refresh_statistics(self) -> None:
        box, result = None if self.volume.is_showing else self._session.view.box, self.panes["result"].shape
        flat = [each for each in self.shown if each.shape and not (each.picture.is_apart or each.picture.is_rendered)]
        # One heading gives the rectangle's place, so the pictures must lie on one grid.
        alike = [each.picture for each in flat if each.shape == (result or flat[0].shape)]
        self.statistics.measure([one for each in alike for one in (each.beneath, each) if one and box], box)

    def refresh_histogram(self) -> None:
        session = self._session
        shared = [
            each.picture.values for each in self.shown if each.picture.values is not None and not each.picture.is_apart
        ]
        if self.volume.is_showing and (cut := self.volume.planes.panes[0].values) is not None:
            levels, live = self.volume.planes.levels, self.volume.live_picture
            if live and live.volume is not None and not self.volume.planes.maximum.isChecked():
                cut = scattered(live.volume)
            self.histogram.show_values(cut, levels, session.view.colour_map, session.view.levels is None)
        elif shared:
            result = session.result
            main = (
                shared[0] if result is None else result.picture if result.volume is None else scattered(result.volume)
            )
            self.histogram.show_values(main, self.levels, session.view.colour_map, session.view.levels is None)

    def _levels_of(self, picture: Picture, wanted: list[Picture]) -> Levels:
        if picture.levels:
            return picture.levels
        if picture.reach:
            return -picture.reach, picture.reach
        if picture.is_rendered:
            return 0, 1
        if picture.is_apart and picture.is_signed:
            return -reach_of(picture.values), reach_of(picture.values)
        if picture.is_apart:
            values = picture.values if picture.volume is None else digest(picture.volume)
            return Stretched(limits_of(values, self._session.view.limits), self.levels.stretch)
        if not picture.is_signed:
            return self.levels
        # Error maps share one scale, or the worse method would look no worse.
        alike = [
            each
            for each in wanted
            if each.is_signed and not each.reach and (each.key == "difference") == (picture.key == "difference")
        ]
        reach = max(reach_of(each.values) for each in alike)
        return -reach, reach

    def _new_pane(self, key: str) -> PicturePane:
        pin = key.removeprefix("pin")
        pane = self.panes[key] = PicturePane(can_close=pin.isdigit(), can_fill=True)
        pane.set_theme(self._theme)
        pane.moved.connect(lambda: self._share_view(pane))
        pane.hovered.connect(lambda pixel: self._hover(pane, pixel))
        pane.line_moved.connect(lambda line: self._session.change_view(line=line))
        pane.used.connect(lambda rectangle, is_rising: use_tool(self._session, rectangle, is_rising))
        pane.box_moved.connect(lambda box: self._session.change_view(box=box))
        pane.fill_asked.connect(lambda: self.fill(key))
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
        down, across = pane.picture.directions
        parts = [f"{across} {pixel[1]}  {down} {pixel[0]}"]
        for other in (each for each in self.shown if each is pane or each in partners):
            for picture in (other.picture.beneath, other.picture):
                if picture and picture.values is not None and not picture.is_rendered:
                    values = np.atleast_1d(picture.values[pixel]).astype(float)
                    parts.append(f"{picture.title} {', '.join(number_text(value) or 'NaN' for value in values)}")
        self.read_out.emit("     ".join(parts))
