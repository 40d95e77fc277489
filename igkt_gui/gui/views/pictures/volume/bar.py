"""A volume in the pictures' place: the live one, a saved result that is open, or what a batch has just written."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtWidgets import QCheckBox, QWidget

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.gui.session import Session
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.pictures.shown import Picture
from igkt_gui.gui.views.pictures.volume.cut_pane import typed_index
from igkt_gui.gui.views.pictures.volume.live import LiveVolume
from igkt_gui.gui.views.pictures.volume.three_planes import ThreePlanes
from igkt_gui.gui.views.pictures.volume.volume import depth_axis
from igkt_gui.gui.widgets.basics import ElidedLabel, button, column, label, row, set_role, set_tip
from igkt_gui.gui.widgets.numbers import NumberSlider, Scale
from igkt_gui.measurement import Measurement
from igkt_gui.workflow.loading import chosen_planes
from igkt_gui.workflow.recipe import Recipe

_WHOSE = "Export, Copy, Pin and any banner above are for what you tuned, not for this volume."


class VolumeBar(QWidget):
    """Says which volume is in ``planes``. A batch's lies over the open work, until a setting is changed."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        self._session = session
        self._batch: tuple[Measurement, Recipe] | None = None
        self._along: dict[str, int] = {}
        """The place on each of the batch's stacked axes."""
        self.steady: Array | None = None
        """The slice at which a saved volume was opened. Levels taken from it stay put, so any flicker is real."""
        self._steadied: object = None
        self._view = session.view
        self.planes = ThreePlanes(theme)
        self.planes.plane_chosen.connect(self._choose_plane)
        self.live = LiveVolume(session, self.planes)
        self._name = ElidedLabel()
        self.selectors = {
            name: NumberSlider(name.capitalize(), f"The {name} to show.", Scale(0, 1, step=1))
            for name in ("time", "channel")
        }
        for name, selector in self.selectors.items():
            selector.entered.connect(partial(self._select, name))
        self.back = button("Back to tuning", self.leave, "Go on with the settings. The volume stays saved.")
        self.is_wanted = QCheckBox("Three planes")
        self.is_wanted.clicked.connect(lambda is_on: session.change_view(three_planes=is_on))
        set_tip(self.is_wanted, "Untick for one cut, with the data, the errors and any statistics side by side.")
        selectors = ((each, 1) for each in self.selectors.values())
        self.remark = label(role="muted", wrap=True)
        heading = row(self.is_wanted, (self.live, 1), (self._name, 1), *selectors, self.back, spacing=12)
        self.setLayout(column(self.live.part, heading, self.remark, spacing=2))
        self.hide()
        session.pictures_changed.connect(self._refresh)

    @property
    def is_showing(self) -> bool:
        is_wanted = self._session.view.three_planes and not self._session.tool
        return self.planes.volume is not None and (self._batch is not None or is_wanted)

    @property
    def hides_work(self) -> bool:
        """Whether the volume on show is one that the plots and figures do not belong to."""
        return self.is_showing and self.live.picture is None

    @property
    def live_picture(self) -> Picture | None:
        """The one of the open work's that is in the three planes."""
        return self.live.picture if self.is_showing else None

    def peek(self, is_peeking: bool) -> None:
        self.live.is_peeking = is_peeking
        self._refresh()

    def browse(self, written: Measurement, first_slice: int = 0, doubts: Sequence[str] = ()) -> None:
        """``doubts`` are what the batch said of it."""
        self._batch = written, self._session.recipe
        self._along = {axis.name: axis.length // 2 for axis in written.stack_axes}
        if "channel" in self._along and (tuned := self._tuned_channel()) is not None:
            self._along["channel"] = tuned
        offset = f", in which z = 0 is slice {first_slice} of the data" * bool(first_slice)
        self._name.setText(f"Saved as {written.name}{offset}")
        self.remark.setText("  ".join([*doubts, _WHOSE]))
        set_role(self.remark, "" if doubts else "muted")
        self._session.notify()

    def leave(self) -> None:
        self._batch = None
        self._session.notify()

    def _refresh(self) -> None:
        session, loaded = self._session, self._session.loaded
        view, before, self._view = session.view, self._view, session.view
        if self._batch and (self._batch[1] != session.recipe or session.tool or view.adds_to(before)):
            self._batch = None
        self.live.refresh(is_covered=self._batch is not None)
        if self._batch:
            self._show_batch(self._batch[0])
        elif loaded and (planes := self._saved_planes()):
            index = loaded.slice if session.recipe.slice is None else session.recipe.slice
            self.planes.has_own_levels = False
            self.planes.show_measurement(loaded.measurement, planes[min(index, len(planes) - 1)])
        elif self.planes.volume and not self.live.picture:
            self.planes.show_measurement(None)
            self.planes.maximum.setChecked(False)
        volume, is_batch = self.planes.volume, self._batch is not None
        if volume is None or is_batch or self.live.picture:
            self.steady = self._steadied = None
        elif loaded and volume is not self._steadied and loaded.planes[0] in volume.planes:
            self.steady, self._steadied = loaded.values, volume
        self.setVisible(volume is not None or session.is_volume)
        self.is_wanted.setVisible(not is_batch)
        self.is_wanted.setChecked(view.three_planes and not session.tool)
        self.is_wanted.setEnabled(volume is not None and not session.tool)
        for part in (self._name, self.remark, self.back):
            part.setVisible(is_batch)
        for name, selector in self.selectors.items():
            selector.setVisible(is_batch and name in self._along)

    def _show_batch(self, written: Measurement) -> None:
        lengths = {str(axis.name): axis.length for axis in written.stack_axes}
        for name, selector in self.selectors.items():
            selector.show_value(self._along.get(name, 0), scale=Scale(0, max(lengths.get(name, 0) - 1, 1), step=1))
        plane = np.ravel_multi_index(list(self._along.values()), list(lengths.values()))
        tuned = self._tuned_channel()
        self.planes.has_own_levels = tuned is not None and self._along.get("channel", tuned) != tuned
        self.planes.show_measurement(written, int(plane))

    def _tuned_channel(self) -> int | None:
        loaded = self._session.loaded
        if loaded is None or loaded.by_row or loaded.measurement.axis("channel") is None:
            return None
        return int(loaded.measurement.channels()[loaded.planes[0]])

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
