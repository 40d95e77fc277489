"""A finished volume in the pictures' place: a saved result that is open, or what a batch has just written."""

from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from igkt_gui.errors import IgktError
from igkt_gui.gui.session import Session
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.volume.cut_pane import typed_index
from igkt_gui.gui.views.volume.three_planes import ThreePlanes
from igkt_gui.gui.views.volume.volume import depth_axis
from igkt_gui.gui.widgets.basics import ElidedLabel, button, column, holding, row
from igkt_gui.gui.widgets.numbers import NumberSlider, Scale
from igkt_gui.measurement import Measurement
from igkt_gui.workflow.loading import chosen_planes
from igkt_gui.workflow.recipe import Recipe


class VolumeBoard(QWidget):
    """A batch's volume lies over the open work, which stays as it is. Changing a setting goes back to it."""

    toggled = Signal()

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        self._session = session
        self._batch: tuple[Measurement, Recipe] | None = None
        self._along: dict[str, int] = {}
        """The place on each of the batch's stacked axes."""
        self.planes = ThreePlanes(theme)
        self.planes.plane_chosen.connect(self._choose_plane)
        self._name = ElidedLabel()
        self.selectors = {
            name: NumberSlider(name.capitalize(), f"The {name} to show.", Scale(0, 1, step=1))
            for name in ("time", "channel")
        }
        for name, selector in self.selectors.items():
            selector.entered.connect(partial(self._select, name))
        self.back = button("Back to the slice", self._leave, "Go on with the settings. The volume stays saved.")
        self._bar = holding(row((self._name, 1), *((each, 1) for each in self.selectors.values()), self.back))
        self.setLayout(column(self._bar, (self.planes, 1)))
        session.pictures_changed.connect(self._refresh)

    @property
    def is_showing(self) -> bool:
        return self.planes.volume is not None

    def browse(self, written: Measurement, first_slice: int = 0) -> None:
        self._batch = written, self._session.recipe
        self._along = {axis.name: axis.length // 2 for axis in written.stack_axes}
        self._name.setText(written.name + f", in which z = 0 is slice {first_slice} of the data" * bool(first_slice))
        self._refresh()

    def _leave(self) -> None:
        self._batch = None
        self._refresh()

    def _refresh(self) -> None:
        session, was_showing = self._session, self.is_showing
        if self._batch and (self._batch[1] != session.recipe or session.tool):
            self._batch = None
        self._bar.setVisible(self._batch is not None)
        if self._batch:
            self._show_batch(self._batch[0])
        elif session.loaded and (planes := self._saved_planes()):
            index = session.loaded.slice if session.recipe.slice is None else session.recipe.slice
            self.planes.show_measurement(session.loaded.measurement, planes[min(index, len(planes) - 1)])
        elif was_showing:
            self.planes.show_measurement(None)
        if was_showing != self.is_showing:
            self.toggled.emit()

    def _show_batch(self, written: Measurement) -> None:
        lengths = {str(axis.name): axis.length for axis in written.stack_axes}
        for name, selector in self.selectors.items():
            selector.setVisible(name in lengths)
            selector.show_value(self._along.get(name, 0), scale=Scale(0, max(lengths.get(name, 0) - 1, 1), step=1))
        plane = np.ravel_multi_index(list(self._along.values()), list(lengths.values()))
        self.planes.show_measurement(written, int(plane))

    def _saved_planes(self) -> list[int]:
        """The plane of each slice, if a saved volume is open and is not summed."""
        session, loaded = self._session, self._session.loaded
        if not (loaded and session.is_viewing and depth_axis(loaded.measurement)) or loaded.by_row:
            return []
        try:
            planes = chosen_planes(session.recipe, loaded.measurement, by_row=False)[1]
        except IgktError:  # the banner tells of it
            return []
        return planes.ravel().tolist() if planes.shape[1] == 1 else []

    def _select(self, name: str, typed: object) -> None:
        if self._batch and (axis := next((each for each in self._batch[0].axes if each.name == name), None)):
            self._along[name] = typed_index(typed, axis.length, self._along[name])
            self._refresh()

    def _choose_plane(self, plane: int) -> None:
        if self._batch and (depth := depth_axis(self._batch[0])):
            self._along[depth.name] = self.planes.place[0]
        elif plane in (planes := self._saved_planes()):
            self._session.change(slice=planes.index(plane))
