"""Draws a Chart."""

import html
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QFont, QFontMetricsF, QMouseEvent, QPen
from PySide6.QtWidgets import QFrame

from igkt_gui.arrays import Array
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.drawing.axes import Axis
from igkt_gui.gui.views.drawing.chart import Chart, Series
from igkt_gui.gui.views.drawing.curve_labels import CurveLabels, Trace
from igkt_gui.gui.views.drawing.pens import colour_of, screen_pen
from igkt_gui.gui.widgets.basics import ElidedLabel, Title, column, row, set_tip


class Style(NamedTuple):
    dashes: Qt.PenStyle = Qt.PenStyle.SolidLine
    symbol: str | None = None


_STYLES = {
    "line": Style(),
    "dashed": Style(Qt.PenStyle.DashLine),
    "dotted": Style(Qt.PenStyle.DotLine),
    "dots": Style(symbol="o"),
    "star": Style(symbol="star"),
}


def _placed(values: Array | float, is_log: bool) -> Array:
    """Plot coordinates, with NaN for what has no place."""
    with np.errstate(all="ignore"):
        placed = np.log10(values) if is_log else np.asarray(values, float)
    return np.where(np.isfinite(placed), placed, np.nan)


def _extent(parts: list[Array], least: float) -> tuple[float, float]:
    values = np.concatenate([np.empty(0), *(np.ravel(part) for part in parts)])
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if values.size else (0, 1)
    margin = max(least - (high - low), 0) / 2
    return low - margin, high + margin


class ChartView(QFrame):
    picked = Signal(float)
    held = Signal(bool)

    def __init__(self, title: str, tip: str, theme: Theme, pen: Callable[..., QPen] = screen_pen) -> None:
        super().__init__()
        self._pen = pen
        self.setProperty("role", "card")
        self.chart = Chart("")
        self._axes = {side: Axis(side) for side in ("left", "bottom")}
        self.canvas = pg.PlotWidget(axisItems=self._axes, enableMenu=False)
        self.canvas.setAcceptDrops(False)
        self.canvas.setMinimumSize(60, 60)
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.canvas.viewport().installEventFilter(self)
        self.plot = self.canvas.getPlotItem()
        self.plot.hideButtons()
        self.plot.setMouseEnabled(x=False, y=False)
        self.plot.disableAutoRange()
        self._marker = pg.InfiniteLine()
        self.plot.addItem(self._marker)
        self._curves: list[pg.PlotDataItem] = []
        self._rules: list[pg.InfiniteLine] = []
        self.labels = CurveLabels(self.plot.vb)
        self._note = ElidedLabel("muted")
        self._note.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.heading = heading = row(Title(title), (self._note, 1))
        heading.setContentsMargins(5, 0, 4, 0)
        self.setLayout(column(heading, (self.canvas, 1), spacing=0, margin=4))
        self.setMinimumWidth(100)
        set_tip(self, tip)
        self._is_held = False
        self.set_theme(theme)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.canvas.setBackground(theme.card)
        for axis in self._axes.values():
            axis.set_theme(theme)
        self._letter_in(self._axes["left"].style["tickFont"])
        self._marker.setPen(self._pen(theme.muted + "90", 1.5))
        self.show_chart(self.chart)

    def show_chart(self, chart: Chart) -> None:
        self.chart = chart
        self._note.setText(chart.note)
        self._axes["bottom"].set_scale(chart.log_x, chart.x_name in ("ℓ", "index"))
        self._axes["left"].set_scale(chart.log_y)
        self._show_series(chart)
        self._show_rules(chart)
        marker = float(_placed(math.nan if chart.marker is None else chart.marker, chart.log_x))
        self._marker.setVisible(not math.isnan(marker))
        self._marker.setValue(np.nan_to_num(marker))
        heights = [_placed(each.y, chart.log_y) for each in chart.series]
        rules = [_placed(each.y, chart.log_y) for each in chart.rules]
        low, high = _extent(heights + rules, 0.05 if chart.log_y else 1e-12)
        if any(each.style == "star" for each in chart.series):  # a star is at a minimum, and is named beneath it
            low -= 0.2 * (high - low)
        self.plot.setYRange(*chart.y_range or (low, high), padding=0.1)
        if not self._is_held:  # the scale must not move under the hand
            across = [np.array(chart.x_range)] if chart.x_range else [each.x for each in chart.series]
            self.plot.setXRange(*_extent([_placed(each, chart.log_x) for each in across], 0.05), padding=0.02)
        self._show_labels(chart)

    def set_lettering(self, pixels: int) -> None:
        """For paper, where the screen's font size has no say."""
        font = QFont()
        font.setPixelSize(pixels)
        self._letter_in(font)
        for axis in self._axes.values():
            axis.setStyle(tickFont=font)

    def _letter_in(self, font: QFont) -> None:
        self.labels.set_look(font, self._theme.card)
        # A tick at the very top has half of its number above the plot.
        self.plot.layout.setContentsMargins(0, math.ceil(QFontMetricsF(font).capHeight() / 2) + 2, 8, 0)

    def name_axes(self, across: str, up: str) -> None:
        for side, name in (("bottom", across), ("left", up)):
            self._axes[side].setLabel(html.escape(name), color=self._theme.text)
            self._axes[side].label.setFont(self._axes[side].style["tickFont"])

    def _show_labels(self, chart: Chart) -> None:
        theme, is_log = self._theme, chart.log_y
        curves = [
            Trace(
                each.name,
                colour_of(theme, each.colour),
                _placed(each.x, chart.log_x),
                _placed(each.y, is_log),
                self._symbol_size(each, each.x.size) / 2 if _STYLES[each.style].symbol else 0,
            )
            for each in chart.series
        ]
        levels = [
            Trace(each.name, colour_of(theme, each.colour), None, _placed(each.y, is_log)) for each in chart.rules
        ]
        self.labels.set_traces(curves + levels)

    def _show_series(self, chart: Chart) -> None:
        while len(self._curves) < len(chart.series):
            self._curves.append(self.plot.plot(antialias=True, connect="finite", dynamicRangeLimit=None))
        for curve, series in zip(self._curves, chart.series, strict=False):
            self._draw(curve, series, _placed(series.x, chart.log_x), _placed(series.y, chart.log_y))
        for curve in self._curves[len(chart.series) :]:
            curve.setData([], [])

    def _draw(self, curve: pg.PlotDataItem, series: Series, x: Array, y: Array) -> None:
        colour = colour_of(self._theme, series.colour)
        style = _STYLES[series.style]
        known = np.isfinite(x + y)
        has_dots = style.symbol is not None or known.sum() == 1
        if has_dots or not known.any():
            x, y = x[known], y[known]
        pen = None if has_dots else self._pen(colour, 1.8 * self._theme.magnification, style.dashes)
        curve.setData(
            x,
            y,
            pen=pen,
            symbol=(style.symbol or "o") if has_dots else None,
            symbolSize=self._symbol_size(series, x.size),
            symbolPen=None,
            symbolBrush=colour,
        )

    def _symbol_size(self, series: Series, count: int) -> float:
        return (14 if series.style == "star" else 8 if count == 1 else 4) * self._theme.magnification

    def _show_rules(self, chart: Chart) -> None:
        while len(self._rules) < len(chart.rules):
            line = pg.InfiniteLine(angle=0)
            self.plot.addItem(line)
            self._rules.append(line)
        for index, line in enumerate(self._rules):
            rule = chart.rules[index] if index < len(chart.rules) else None
            height = float(_placed(rule.y if rule else math.nan, chart.log_y))
            line.setVisible(not math.isnan(height))
            if rule and line.isVisible():
                line.setPen(self._pen(colour_of(self._theme, rule.colour), dashes=Qt.PenStyle.DashLine))
                line.setValue(height)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent):
            was_held, self._is_held = self._is_held, bool(event.buttons() & Qt.MouseButton.LeftButton)
            if was_held != self._is_held:
                self.held.emit(self._is_held)
            if self._is_held:
                x = self.plot.vb.mapSceneToView(self.canvas.mapToScene(event.position().toPoint())).x()
                x = float(np.clip(x, *self.plot.vb.viewRange()[0]))
                self.picked.emit(10**x if self.chart.log_x else x)
            elif event.type() == QEvent.Type.MouseButtonRelease:
                self.show_chart(self.chart)
            return True
        return False
