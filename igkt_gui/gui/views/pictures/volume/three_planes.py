"""Linked XY, XZ and YZ cuts through a volume, or its maximum projections, all at one scale."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QBoxLayout, QCheckBox, QGridLayout, QSizePolicy, QWidget

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.drawing.stretches import Stretched, stretch_of
from igkt_gui.gui.views.pictures.levels import limits_of
from igkt_gui.gui.views.pictures.volume.cut_pane import CutPane, typed_index
from igkt_gui.gui.views.pictures.volume.volume import HeldVolume, OnProgress, Volume
from igkt_gui.gui.widgets.background import Background
from igkt_gui.gui.widgets.basics import ElidedLabel, card, column, set_tip
from igkt_gui.gui.widgets.numbers import NumberSlider, Scale, number_text
from igkt_gui.gui.widgets.task_dialog import Task
from igkt_gui.measurement import Axis, Measurement
from igkt_gui.session.cuts import NAMES, TITLES, cut_across, cut_title
from igkt_gui.session.overview import overview
from igkt_gui.session.view import Levels

_DOWN_AND_ACROSS = ((1, 2), (0, 2), (1, 0))
"""The axes of the cut across z, y and x. YZ lies on its side, to share y with XY."""
_LEAST_SHARE, _MOST_SHARE = 0.3, 1.0
_WORTH_MOVING = 1.15  # times as large, so that a banner's coming and going moves nothing
_STRIP = 108  # letters across, for the controls in one line
_CELLS = {False: ((0, 0), (1, 0), (0, 1), (1, 1)), True: ((0, 0), (0, 2), (0, 1), (1, 0, 1, 3))}
"""Of XY, XZ, YZ and the controls, by whether the cuts stand in one row."""


@dataclass(frozen=True)
class _Wish:
    volume: Volume
    axis: int
    index: int | None
    """None for the maximum along the axis."""

    def read(self, task: Task) -> tuple["_Wish", Array]:
        return self.fulfilled(task.report)

    def fulfilled(self, on_progress: OnProgress = lambda *_: None) -> tuple["_Wish", Array]:
        volume, axis = self.volume, self.axis
        found = volume.maxima(on_progress)[axis] if self.index is None else volume.cut(axis, self.index, on_progress)
        values = found.T if axis == 2 else found
        overview(values)
        return self, values


class ThreePlanes(QWidget):
    """No file is read on the window's thread, or while it is hidden. A title always names the cut that is drawn."""

    plane_chosen = Signal(int)
    """The user has moved along z, to this plane of the stack."""
    moved = Signal()
    """The user has moved the cursor."""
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
        self._steady: Array | None = None
        """For a volume in memory: the one whose projection gives the levels of its own."""
        self.has_own_levels = False
        """Whether automatic levels were made for other values, such as another channel's."""
        self._sight: tuple[float, list[float]] | None = None
        """The length of a screen pixel and the voxel in the middle, once zoomed or panned."""
        self.panes = [CutPane(theme) for _ in NAMES]
        self._errands = [Background(self) for _ in NAMES]
        self.sliders = [NumberSlider(name, f"Move the cut along {name}.", Scale(0, 1, step=1)) for name in NAMES]
        self.maximum = QCheckBox("Maximum projection")
        self.maximum.toggled.connect(self._refresh)
        set_tip(self.maximum, "Show the brightest value along each line through the volume, in place of a cut.")
        self.read_out, self.remark = ElidedLabel(), ElidedLabel("muted")
        for axis, (pane, errands) in enumerate(zip(self.panes, self._errands, strict=True)):
            pane.picked.connect(partial(self._pick, axis))
            pane.fit_asked.connect(self.fit)
            pane.view.sigRangeChangedManually.connect(partial(self._follow, axis))
            pane.view.sigResized.connect(self._frame)
            pane.canvas.setAccessibleName(f"{TITLES[axis]} cut")
            self.sliders[axis].entered.connect(partial(self._slide, axis))
            errands.done.connect(self._draw)
            errands.failed.connect(partial(self._fail, axis))
            errands.progressed.connect(partial(self._show_progress, axis))
        self._controls = controls = card()
        self._lines = column(*self.sliders[::-1], self.maximum, self.read_out, self.remark, None)
        controls.setLayout(self._lines)
        controls.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        controls.setMinimumWidth(controls.fontMetrics().horizontalAdvance("n" * 34))
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._arrange(is_row=False)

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
            self._first_cut = self._steady = None
            for pane, errands in zip(self.panes, self._errands, strict=True):
                errands.cancel()
                pane.show_values(None, (0, 1), "grey")
                pane.title.clear()
                pane.outlines.show(())
        if volume := self.volume:
            self._suit(volume, old)
            self.place[0] = volume.planes.index(plane)
            self._refresh()

    def show_held(self, values: Array, axes: tuple[Axis, ...], place: list[int], steady: Array) -> None:
        """One in memory. It is drawn over the last at once, so that a stream of them does not flicker."""
        old = self.volume
        if not isinstance(old, HeldVolume):
            self.show_measurement(None)
        if not (isinstance(old, HeldVolume) and old.values is values and old.axes == axes):
            self.volume = HeldVolume(values, axes)
            self._suit(self.volume, old)
        self.place, self._steady, self.has_own_levels = place, steady, False
        self._refresh()

    def _suit(self, volume: Volume, old: Volume | None) -> None:
        if old is None or (old.shape, old.spacings) != (volume.shape, volume.spacings):
            self.place = [length // 2 for length in volume.shape]
            self._share_room(volume)
            self.fit()
        self.remark.setText("" if volume.is_calibrated else "z spacing unknown")
        self.remark.setVisible(not volume.is_calibrated)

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

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.volume:
            self._share_room(self.volume)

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
        self.moved.emit()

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
            if isinstance(volume, HeldVolume):
                self._wanted[axis] = wish
                self._draw(wish.fulfilled())
            elif is_projecting and axis and self._brightest is None:  # the first's reading will serve all three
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
            self._brightest = values if self._steady is None else cut_across(self._steady, 0, None)
        elif axis == 0 and self._first_cut is None:
            self._first_cut = values
        self._drawn[axis] = wish
        pane.title.setText(cut_title(axis, wish.index))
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
        self.panes[axis].title.setText(TITLES[axis])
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
            self.read_out.setText(f"{'Maximum' if drawn.index is None else 'Value'}: {value}")

    def _share_room(self, volume: Volume) -> None:
        depth, height, width = np.multiply(volume.shape, volume.spacings)
        below, beside = (round(100 * np.clip(depth / side, _LEAST_SHARE, _MOST_SHARE)) for side in (height, width))
        is_row = self._suits_row(depth, height, width)
        if is_row != self._is_row:
            self._arrange(is_row)
        for at, stretch in enumerate((100, 0 if is_row else below)):
            self._grid.setRowStretch(at, stretch)
        for at, stretch in enumerate((100, beside, 100 * is_row)):
            self._grid.setColumnStretch(at, stretch)

    def _suits_row(self, depth: float, height: float, width: float) -> bool:
        """Whether the cuts come out larger so, as they do above the plots."""
        metrics, across, down = self.fontMetrics(), self.width(), self.height()
        header = 2 * metrics.height()
        in_row = min((across - 3 * header) / (2 * width + depth), (down - 2 * header) / max(height, depth))
        in_square = min(
            (across - 2 * header) / (width + depth),
            (down - 2 * header) / (height + depth),
            (down - 6 * header) / height,
        )
        margin = 1 / _WORTH_MOVING if self._is_row else _WORTH_MOVING
        return bool(in_row > margin * in_square) and across >= metrics.horizontalAdvance("n" * _STRIP)

    def _arrange(self, is_row: bool) -> None:
        self._is_row, lines = is_row, self._lines
        for part, cell in zip((*self.panes, self._controls), _CELLS[is_row], strict=True):
            self._grid.removeWidget(part)
            self._grid.addWidget(part, *cell)
        lines.setDirection(QBoxLayout.Direction.LeftToRight if is_row else QBoxLayout.Direction.TopToBottom)
        lines.setContentsMargins(8, 2 if is_row else 8, 8, 2 if is_row else 8)
        lines.setSpacing(12 if is_row else 6)
        for at, stretch in enumerate((1, 1, 1, 0, 1, 1, 0) if is_row else (0, 0, 0, 0, 0, 0, 1)):
            lines.setStretch(at, stretch)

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
