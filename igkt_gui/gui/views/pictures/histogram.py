"""The histogram beside the pictures, on which black and white can be dragged."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Signal
from PySide6.QtWidgets import QFrame, QToolButton

from igkt_gui.arrays import Array
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.drawing.axes import Axis
from igkt_gui.gui.views.drawing.display import colour_table, sample, spread
from igkt_gui.gui.views.drawing.pens import screen_pen
from igkt_gui.gui.widgets.basics import column, set_tip
from igkt_gui.session.view import Levels

_BINS = 96


class Histogram(QFrame):
    levels_chosen = Signal(object)
    """The new limits, or None to follow the data again."""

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
        self.setLayout(column((self.canvas, 1), self.auto, spacing=3, margin=4))
        self._shown: tuple[object, ...] = ()
        self._picture: Array | None = None
        self._is_updating = self._is_dragged = False

    def set_theme(self, theme: Theme) -> None:
        self.setFixedWidth(round(92 * theme.magnification))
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
        if picture is self._picture and (levels, colour_map) == self._shown:
            return
        self._picture, self._shown = picture, (levels, colour_map)
        table = colour_table("grey" if picture.ndim == 3 else colour_map)
        self._bar.setImage(table[:, None], levels=(0, 255))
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
        self.region.setRegion(levels)
        self._is_updating = False
        self.canvas.setYRange(low, high, padding=0.05)

    def _dragged(self) -> None:
        if not self._is_updating:
            self._is_dragged = True
            self.levels_chosen.emit(spread(*self.region.getRegion()))

    def _released(self) -> None:
        self._is_dragged = False
