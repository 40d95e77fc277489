"""Linked XY, XZ and YZ cuts through a volume, or its maximum projections, all at one scale."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.drawing.stretches import Stretched, stretch_of
from igkt_gui.gui.views.pictures.levels import limits_of
from igkt_gui.gui.views.pictures.volume.cut_pane import CutPane, typed_index
from igkt_gui.gui.views.pictures.volume.volume import Volume
from igkt_gui.gui.widgets.background import Background
from igkt_gui.gui.widgets.basics import ElidedLabel, card, column, set_tip
from igkt_gui.gui.widgets.numbers import NumberSlider, Scale, number_text
from igkt_gui.gui.widgets.task_dialog import Task
from igkt_gui.measurement import Measurement
from igkt_gui.session.overview import overview
from igkt_gui.session.view import Levels

_NAMES = "zyx"
_TITLES = ("XY", "XZ", "YZ")
_DOWN_AND_ACROSS = ((1, 2), (0, 2), (1, 0))
"""The axes of the cut across z, y and x. YZ lies on its side, to share y with XY."""
_LEAST_SHARE, _MOST_SHARE = 0.3, 1.0


@dataclass(frozen=True)
class _Wish:
    volume: Volume
    axis: int
    index: int | None
    """None for the maximum along the axis."""

    def read(self, task: Task) -> tuple["_Wish", Array]:
        volume, axis = self.volume, self.axis
        found = volume.maxima(task.report)[axis] if self.index is None else volume.cut(axis, self.index, task.report)
        values = found.T if axis == 2 else found
        overview(values)
        return self, values


class ThreePlanes(QWidget):
    """Nothing is read on the window's thread, or while it is hidden. A title always names the cut that is drawn."""

    plane_chosen = Signal(int)
    """The user has moved along z, to this plane of the stack."""
    redrawn = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.volume: Volume | None = None
        self.place = [0, 0, 0]
        self._look: tuple[Levels, str, str | None] = (0, 1), "grey", None
        self._wanted: list[_Wish | None] = [None] * 3
        self._drawn: list[_Wish | None] = [None] * 3
        self._brightest: Array | None = None
        """The maximum along z."""
        self._first_cut: Array | None = None
        self.has_own_levels = False
        """Whether automatic levels were made for other values, such as another channel's."""
        self._sight: tuple[float, list[float]] | None = None
        """The length of a screen pixel and the voxel in the middle, once zoomed or panned."""
        self.panes = [CutPane(theme) for _ in _NAMES]
        self._errands = [Background(self) for _ in _NAMES]
        self.sliders = [NumberSlider(name, f"Move the cut along {name}.", Scale(0, 1, step=1)) for name in _NAMES]
        self.maximum = QCheckBox("Maximum projection")
        self.maximum.toggled.connect(self._refresh)
        set_tip(self.maximum, "Show the brightest value along each line through the volume, in place of a cut.")
        self.read_out, self.remark = ElidedLabel(), ElidedLabel("muted")
        for axis, (pane, errands) in enumerate(zip(self.panes, self._errands, strict=True)):
            pane.picked.connect(partial(self._pick, axis))
            pane.fit_asked.connect(self.fit)
            pane.view.sigRangeChangedManually.connect(partial(self._follow, axis))
            pane.view.sigResized.connect(self._frame)
            pane.canvas.setAccessibleName(f"{_TITLES[axis]} cut")
            self.sliders[axis].entered.connect(partial(self._slide, axis))
            errands.done.connect(self._draw)
            errands.failed.connect(partial(self._fail, axis))
            errands.progressed.connect(partial(self._show_progress, axis))
        controls = card()
        controls.setLayout(column(*self.sliders[::-1], self.maximum, self.read_out, self.remark, None, margin=8))
        controls.setMinimumWidth(controls.fontMetrics().horizontalAdvance("n" * 34))
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        for part, cell in zip((*self.panes, controls), ((0, 0), (1, 0), (0, 1), (1, 1)), strict=True):
            self._grid.addWidget(part, *cell)

    @property
    def is_busy(self) -> bool:
        return any(errands.is_busy for errands in self._errands)

    @property
    def levels(self) -> Levels:
        """Those of the XY pane."""
        return self._levels_of(0)

    def show_measurement(self, measurement: Measurement | None, plane: int = 0) -> None:
        """A stack with a ``depth_axis``, at one of its planes. That also picks the channel and the time."""
        old = self.volume
        if measurement is None or old is None or old.measurement is not measurement or plane not in old.planes:
            self.volume = None if measurement is None else Volume(measurement, plane)
            self._wanted, self._drawn, self._brightest = [None] * 3, [None] * 3, None
            self._first_cut = None
            for pane, errands in zip(self.panes, self._errands, strict=True):
                errands.cancel()
                pane.show_values(None, (0, 1), "grey")
                pane.title.clear()
        if volume := self.volume:
            if old is None or (old.shape, old.spacings) != (volume.shape, volume.spacings):
                self.place = [length // 2 for length in volume.shape]
                self._share_room(volume)
                self.fit()
            self.place[0] = volume.planes.index(plane)
            self.remark.setText("" if volume.is_calibrated else "The spacing of z is not known.")
            self._refresh()

    def set_look(self, levels: Levels, colour_map: str, limits: str | None) -> None:
        """``limits`` is the rule that found the levels, if one did. A projection is brighter, and applies it anew."""
        self._look = levels, colour_map, limits
        for axis, pane in enumerate(self.panes):
            self._paint(axis, pane.values)

    def set_theme(self, theme: Theme) -> None:
        for pane in self.panes:
            pane.set_theme(theme)

    def fit(self) -> None:
        self._sight = None
        self._frame()

    def zoom(self, factor: float) -> None:
        self.panes[0].view.scaleBy((1 / factor, 1 / factor))
        self._follow(0)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        for errands in self._errands:
            errands.close()
        self._wanted = list(self._drawn)

    def _pick(self, axis: int, row: int, column: int) -> None:
        self._move(dict(zip(_DOWN_AND_ACROSS[axis], (row, column), strict=True)))

    def _slide(self, axis: int, typed: object) -> None:
        if self.volume:
            self._move({axis: typed_index(typed, self.volume.shape[axis], self.place[axis])})

    def _move(self, changes: dict[int, int]) -> None:
        old, self.place = self.place, [changes.get(axis, at) for axis, at in enumerate(self.place)]
        self._refresh()
        if self.volume and old[0] != self.place[0]:
            self.plane_chosen.emit(self.volume.planes[self.place[0]])

    def _refresh(self, *_: object) -> None:
        volume, is_projecting = self.volume, self.maximum.isChecked()
        if volume is None or not self.isVisible():
            return
        for axis, pane in enumerate(self.panes):
            self.sliders[axis].show_value(self.place[axis], scale=Scale(0, max(volume.shape[axis] - 1, 1), step=1))
            pane.mark(*(self.place[each] for each in _DOWN_AND_ACROSS[axis]))
            wish = _Wish(volume, axis, None if is_projecting else self.place[axis])
            if wish == self._wanted[axis]:
                continue
            if is_projecting and axis and self._brightest is None:  # the first's reading will serve all three
                self._errands[axis].cancel()
                self._wanted[axis] = None
            else:
                self._wanted[axis] = wish
                self._errands[axis].ask(wish.read)
        self._show_value()

    def _draw(self, answer: tuple[_Wish, Array]) -> None:
        wish, values = answer
        if wish.volume is not self.volume:
            return
        axis, pane = wish.axis, self.panes[wish.axis]
        if wish.index is None and axis == 0:
            self._brightest = values
        elif axis == 0 and self._first_cut is None:
            self._first_cut = values
        self._drawn[axis] = wish
        where = f"maximum along {_NAMES[axis]}" if wish.index is None else f"at {_NAMES[axis]} = {wish.index}"
        pane.title.setText(f"{_TITLES[axis]} {where}")
        pane.caption.setText("")
        self._paint(axis, values)
        if values is self._first_cut:  # the others may have been drawn before their levels were known
            self.set_look(*self._look)
        self._refresh()
        self.redrawn.emit()

    def _levels_of(self, axis: int) -> Levels:
        (levels, _, limits), drawn = self._look, self._drawn[axis]
        own = self._brightest if drawn and drawn.index is None else self._first_cut if self.has_own_levels else None
        return Stretched(limits_of(own, limits), stretch_of(levels)) if limits and own is not None else levels

    def _paint(self, axis: int, values: Array | None) -> None:
        self.panes[axis].show_values(values, self._levels_of(axis), self._look[1])

    def _fail(self, axis: int, error: IgktError) -> None:
        self._drawn[axis] = None
        self._paint(axis, None)
        self.panes[axis].title.setText(_TITLES[axis])
        self.panes[axis].caption.setText(str(error))
        self._show_value()

    def _show_progress(self, axis: int, done: int, total: int) -> None:
        self.panes[axis].caption.setText(f"reading… {done / total:.0%}")

    def _show_value(self) -> None:
        values, drawn = self.panes[0].values, self._drawn[0]
        if values is None or drawn is None or drawn != self._wanted[0]:
            self.read_out.setText("")
        else:
            value = number_text(float(values[self.place[1], self.place[2]])) or "NaN"
            self.read_out.setText(f"{'Maximum' if drawn.index is None else 'Value'} at the cursor: {value}")

    def _share_room(self, volume: Volume) -> None:
        depth, height, width = np.multiply(volume.shape, volume.spacings)
        for set_stretch, side in ((self._grid.setRowStretch, height), (self._grid.setColumnStretch, width)):
            set_stretch(0, 100)
            set_stretch(1, round(100 * np.clip(depth / side, _LEAST_SHARE, _MOST_SHARE)))

    def _follow(self, axis: int, *_: object) -> None:
        if volume := self.volume:
            view, (down, across) = self.panes[axis].view, _DOWN_AND_ACROSS[axis]
            seen, middle = view.viewRect(), list(self._in_sight(volume)[1])
            middle[down], middle[across] = seen.center().y(), seen.center().x()
            self._sight = seen.width() * volume.spacings[across] / max(view.width(), 1), middle
            self._frame()

    def _in_sight(self, volume: Volume) -> tuple[float, list[float]]:
        lengths = np.multiply(volume.shape, volume.spacings)
        fitting = max(
            max(lengths[down] / max(pane.view.height(), 1), lengths[across] / max(pane.view.width(), 1))
            for pane, (down, across) in zip(self.panes, _DOWN_AND_ACROSS, strict=True)
        )
        return self._sight or (float(fitting), [length / 2 for length in volume.shape])

    def _frame(self, *_: object) -> None:
        if volume := self.volume:
            (pixel, middle), across = self._in_sight(volume), volume.axes[2]
            for pane, axes in zip(self.panes, _DOWN_AND_ACROSS, strict=True):
                rows, columns = (
                    middle[axis] + np.array([-0.5, 0.5]) * max(side, 1) * pixel / volume.spacings[axis]
                    for axis, side in zip(axes, (pane.view.height(), pane.view.width()), strict=True)
                )
                pane.view.setRange(xRange=columns, yRange=rows, padding=0)
            self.panes[0].scale_bar.setVisible(bool(across.spacing))
            if across.spacing:
                self.panes[0].scale_bar.show_scale(pixel, across.unit)
