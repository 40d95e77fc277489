"""The histogram beside the pictures, on which black and white can be dragged."""

import math
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Signal
from PySide6.QtWidgets import QFrame, QToolButton

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.drawing.axes import Axis
from igkt_gui.gui.views.drawing.display import as_displayed, sample, spread
from igkt_gui.gui.views.drawing.pens import screen_pen
from igkt_gui.gui.views.drawing.stretches import STRETCHES, stretch_of
from igkt_gui.gui.widgets.basics import ComboBox, column, set_tip
from igkt_gui.gui.widgets.numbers import NumberBox, number_text
from igkt_gui.session.view import Levels

_BINS = 96
_LARGEST = 1e37  # pictures are drawn in single precision


class Histogram(QFrame):
    levels_chosen = Signal(object)
    """The new limits, or None to follow the data again."""
    stretch_chosen = Signal(str)
    refused = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._axis = Axis("right")
        self.canvas = pg.PlotWidget(axisItems={"right": self._axis}, enableMenu=False)
        self.canvas.setAcceptDrops(False)
        self.canvas.setMinimumHeight(40)
        plot = self.canvas.getPlotItem()
        plot.showAxes((False, False, True, False), showValues=(False, False, True, False))
        plot.hideButtons()
        plot.setMouseEnabled(x=False, y=False)
        plot.setXRange(0, 1.3, padding=0)
        self._counts = pg.PlotCurveItem(fillLevel=0)
        self._counts.setRotation(90)
        self._bar = pg.ImageItem(axisOrder="row-major")
        self.region = pg.LinearRegionItem(orientation="horizontal", swapMode="block")
        self.region.sigRegionChanged.connect(self._dragged)
        self.region.sigRegionChangeFinished.connect(self._released)
        for item in (self._counts, self._bar, self.region):
            plot.addItem(item, ignoreBounds=True)
        self.auto = QToolButton()
        self.auto.setText("auto levels")
        self.auto.setCheckable(True)
        self.auto.setProperty("role", "chip")
        self.auto.clicked.connect(lambda is_on: self.levels_chosen.emit(None if is_on else self.region.getRegion()))
        set_tip(self.canvas, "Drag the two lines to set black and white. The data are not changed.")
        self.stretch = ComboBox()
        self.stretch.setAccessibleName("Stretch")
        self.stretch.addItems([each.label for each in STRETCHES.values()])
        self.stretch.activated.connect(lambda index: self.stretch_chosen.emit(list(STRETCHES)[index]))
        uses = " ".join(f"{each.label}: {each.use}." for each in STRETCHES.values())
        set_tip(self.stretch, f"How brightness rises from black to white. {uses}")
        self.black, self.white = NumberBox(), NumberBox()
        for end, (name, box) in enumerate((("black", self.black), ("white", self.white))):
            box.setAccessibleName(f"Value shown as {name}")
            box.entered.connect(partial(self._typed, end))
            set_tip(box, f"Type the value to show as {name}. Empty it to follow the data again.")
        parts = self.stretch, self.white, (self.canvas, 1), self.black, self.auto
        self.setLayout(column(*parts, spacing=3, margin=4))
        self._levels: Levels = (0, 1)
        self._shown: tuple[object, ...] = ()
        self._picture: Array | None = None
        self._is_updating = self._is_dragged = False

    def set_theme(self, theme: Theme) -> None:
        self.setFixedWidth(round(92 * theme.magnification))
        for part in (self.stretch, self.black, self.white):
            part.setFixedWidth(self.width() - 10)
        half_line = round(8 * theme.magnification)  # for the label of a tick at the very end
        self.canvas.getPlotItem().layout.setContentsMargins(0, half_line, 0, half_line)
        self.canvas.setBackground(theme.card)
        self._axis.set_theme(theme)
        self._counts.setPen(None)
        self._counts.setBrush(theme.muted + "a0")
        self.region.setBrush(theme.accent + "14")
        self.region.setHoverBrush(theme.accent + "28")
        for line in self.region.lines:
            line.setPen(screen_pen(theme.accent, 2))
            line.setHoverPen(screen_pen(theme.accent, 4))

    def show_values(self, picture: Array, levels: Levels, colour_map: str, is_automatic: bool) -> None:
        self.auto.setChecked(is_automatic)
        self._levels = levels
        self.black.show_text(number_text(levels[0]), is_automatic)
        self.white.show_text(number_text(levels[1]), is_automatic)
        if not self.stretch.view().isVisible():
            self.stretch.setCurrentIndex(list(STRETCHES).index(stretch_of(levels)))
        if picture is self._picture and (levels, colour_map) == self._shown:
            return
        self._picture, self._shown = picture, (levels, colour_map)
        ramp = np.linspace(levels[0], levels[1], 512)[:, None]
        self._bar.setImage(as_displayed(ramp, levels, "grey" if picture.ndim == 3 else colour_map), levels=(0, 255))
        self._bar.setRect(QRectF(1.05, levels[0], 0.25, levels[1] - levels[0]))
        if self._is_dragged:  # the scale must not move under the hand
            return
        values, width = sample(picture), levels[1] - levels[0]
        low, high = spread(max(values.min(), levels[0] - 2 * width), min(values.max(), levels[1] + 2 * width))
        low, high = min(low, levels[0]), max(high, levels[1])
        counts, edges = np.histogram(values, _BINS, (low, high))
        heights = np.sqrt(counts / max(counts.max(), 1))
        self._counts.setData((edges[1:] + edges[:-1]) / 2, -heights)
        self._is_updating = True
        self.region.setRegion(tuple(levels))
        self._is_updating = False
        self.canvas.setYRange(low, high, padding=0.02)

    def _typed(self, end: int, value: object) -> None:
        if value is None:
            self.levels_chosen.emit(None)
        elif not isinstance(value, int | float) or not math.isfinite(value) or abs(value) > _LARGEST:
            self.refused.emit(IgktError(f"The level {value} is no number that can be shown", "type one such as 0.5"))
        else:
            # Past the other end, that one gives way, so that the two can be typed in either order.
            (low, high), width = self._levels, self._levels[1] - self._levels[0]
            if end:
                self.levels_chosen.emit(spread(low if low < value else value - width, float(value)))
            else:
                self.levels_chosen.emit(spread(float(value), high if high > value else value + width))

    def _dragged(self) -> None:
        if not self._is_updating:
            self._is_dragged = True
            self.levels_chosen.emit(spread(*self.region.getRegion()))

    def _released(self) -> None:
        self._is_dragged = False
