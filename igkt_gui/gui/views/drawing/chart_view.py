"""Draws a Chart."""

import html
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPen
from PySide6.QtWidgets import QFrame

from igkt_gui.arrays import Array
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.drawing.axes import Axis
from igkt_gui.gui.views.drawing.chart import Chart, Series
from igkt_gui.gui.views.drawing.pens import screen_pen
from igkt_gui.gui.widgets.basics import ElidedLabel, column, label, row, set_tip


class Style(NamedTuple):
    sign: str
    dashes: Qt.PenStyle = Qt.PenStyle.SolidLine
    symbol: str | None = None


_STYLES = {
    "line": Style("—"),
    "dashed": Style("--", Qt.PenStyle.DashLine),
    "dotted": Style("···", Qt.PenStyle.DotLine),
    "dots": Style("●", symbol="o"),
    "star": Style("★", symbol="star"),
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
        self.plot.layout.setContentsMargins(0, 5, 8, 0)
        self._marker = pg.InfiniteLine()
        self.plot.addItem(self._marker)
        self._curves: list[pg.PlotDataItem] = []
        self._rules: list[pg.InfiniteLine] = []
        self._note = ElidedLabel("muted")
        self._note.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        header = row(label(title), (self._note, 1))
        self.legend = label(role="muted", wrap=True)
        self.legend.setTextFormat(Qt.TextFormat.RichText)
        heading = column(header, self.legend, spacing=0)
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
        self._marker.setPen(self._pen(theme.muted + "90", 1.5))
        self.show_chart(self.chart)

    def show_chart(self, chart: Chart) -> None:
        self.chart = chart
        self._note.setText(chart.note)
        self._show_legend(chart)
        self._axes["bottom"].is_log, self._axes["left"].is_log = chart.log_x, chart.log_y
        self._axes["bottom"].is_whole = chart.x_name in ("ℓ", "index")
        self._show_series(chart)
        self._show_rules(chart)
        marker = float(_placed(math.nan if chart.marker is None else chart.marker, chart.log_x))
        self._marker.setVisible(not math.isnan(marker))
        self._marker.setValue(np.nan_to_num(marker))
        heights = [_placed(each.y, chart.log_y) for each in chart.series]
        rules = [_placed(each.y, chart.log_y) for each in chart.rules]
        low, high = _extent(heights + rules, 0.05 if chart.log_y else 1e-12)
        if any(rule > high - 0.2 * (high - low) for rule in rules):
            high += 0.2 * (high - low)  # for its name, which stands above it
        self.plot.setYRange(*chart.y_range or (low, high), padding=0.1)
        if not self._is_held:  # the scale must not move under the hand
            across = [np.array(chart.x_range)] if chart.x_range else [each.x for each in chart.series]
            self.plot.setXRange(*_extent([_placed(each, chart.log_x) for each in across], 0.05), padding=0.02)

    def _show_legend(self, chart: Chart) -> None:
        inks: dict[tuple[str, str], set[str]] = {}
        for series in chart.series:
            if series.name:
                inks.setdefault((series.name, series.style), set()).add(series.colour)
        entries = []
        for (name, style), colours in inks.items():
            # A name that both methods use stands for its style alone.
            colour = getattr(self._theme, colours.pop() if len(colours) == 1 else "muted")
            words = html.escape(f"{_STYLES[style].sign} {name}").replace(" ", "&nbsp;")
            entries.append(f'<span style="color: {colour}">{words}</span>')
        self.legend.setText(" &nbsp;".join(entries))
        self.legend.setVisible(len(entries) > 1)

    def _show_series(self, chart: Chart) -> None:
        while len(self._curves) < len(chart.series):
            self._curves.append(self.plot.plot(antialias=True, connect="finite", dynamicRangeLimit=None))
        for curve, series in zip(self._curves, chart.series, strict=False):
            self._draw(curve, series, _placed(series.x, chart.log_x), _placed(series.y, chart.log_y))
        for curve in self._curves[len(chart.series) :]:
            curve.setData([], [])

    def _draw(self, curve: pg.PlotDataItem, series: Series, x: Array, y: Array) -> None:
        colour = getattr(self._theme, series.colour)
        style = _STYLES[series.style]
        known = np.isfinite(x + y)
        has_dots = style.symbol is not None or known.sum() == 1
        if has_dots or not known.any():
            x, y = x[known], y[known]
        pen = None if has_dots else self._pen(colour, 1.8 * self._theme.magnification, style.dashes)
        size = (14 if style.symbol == "star" else 8 if x.size == 1 else 4) * self._theme.magnification
        curve.setData(
            x,
            y,
            pen=pen,
            symbol=(style.symbol or "o") if has_dots else None,
            symbolSize=size,
            symbolPen=None,
            symbolBrush=colour,
        )

    def _show_rules(self, chart: Chart) -> None:
        while len(self._rules) < len(chart.rules):
            line = pg.InfiniteLine(angle=0, label="", labelOpts={"position": 0.02, "anchors": [(0, 0.9), (0, 0.9)]})
            self.plot.addItem(line)
            self._rules.append(line)
        for index, line in enumerate(self._rules):
            rule = chart.rules[index] if index < len(chart.rules) else None
            height = float(_placed(rule.y if rule else math.nan, chart.log_y))
            line.setVisible(not math.isnan(height))
            if rule and line.isVisible():
                colour = getattr(self._theme, rule.colour)
                line.setPen(self._pen(colour, dashes=Qt.PenStyle.DashLine))
                line.label.setColor(colour)
                line.label.format = rule.name
                line.setValue(height)
                line.label.valueChanged()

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
