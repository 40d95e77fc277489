"""A titled picture with a line across and a line down, in which a pixel can be clicked."""

import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtWidgets import QFrame, QWidget

from igkt_gui.arrays import Array
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.drawing.pens import screen_pen
from igkt_gui.gui.views.drawing.scale_bar import ScaleBar
from igkt_gui.gui.views.pictures.image import Image
from igkt_gui.gui.views.pictures.overlays import HIGHLIGHT, Outlines
from igkt_gui.gui.widgets.basics import ElidedLabel, column, label, row
from igkt_gui.session.view import Levels


class CutPane(QFrame):
    picked = Signal(int, int)
    """The row and the column that were clicked."""
    fit_asked = Signal()

    def __init__(self, theme: Theme, *tools: QWidget) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.values: Array | None = None
        self.title, self.caption = label(), ElidedLabel("muted")
        self.view = pg.ViewBox(invertY=True, enableMenu=False, defaultPadding=0)
        self.view.disableAutoRange()
        self._image = Image(self.view)
        self.view.addItem(self._image)
        self.lines = [pg.InfiniteLine(angle=angle, pen=screen_pen(HIGHLIGHT)) for angle in (0, 90)]
        for line in self.lines:
            self.view.addItem(line, ignoreBounds=True)
        self.outlines = Outlines(self.view)
        self.canvas = pg.GraphicsView()
        self.canvas.setCentralItem(self.view)
        self.canvas.setAcceptDrops(False)
        self.canvas.setMinimumSize(40, 40)
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.canvas.scene().sigMouseClicked.connect(self._clicked)
        self.scale_bar = ScaleBar(self.canvas)
        header = row(self.title, (self.caption, 1), *tools, spacing=8)
        header.setContentsMargins(5, 0, 3, 0)
        self.setLayout(column(header, (self.canvas, 1), spacing=2, margin=4))
        self.set_theme(theme)
        self.mark(None, None)

    def set_theme(self, theme: Theme) -> None:
        self.canvas.setBackground(theme.canvas)

    def show_values(self, values: Array | None, levels: Levels, colour_map: str) -> None:
        self.values = values
        self._image.show_values(values, levels, colour_map)

    def mark(self, row: float | None, column: float | None) -> None:
        for line, at in zip(self.lines, (row, column), strict=True):
            line.setVisible(at is not None)
            line.setValue((at or 0) + 0.5)

    def fit(self) -> None:
        if self.values is not None:
            self.view.setRange(QRectF(0, 0, self.values.shape[1], self.values.shape[0]), padding=0)

    def _clicked(self, event: Any) -> None:
        point = self.view.mapSceneToView(event.scenePos())
        row, column = math.floor(point.y()), math.floor(point.x())
        if event.double():
            self.fit_asked.emit()
        elif event.button() == Qt.MouseButton.LeftButton and self.values is not None:
            height, width = self.values.shape[:2]
            if 0 <= row < height and 0 <= column < width:
                self.picked.emit(row, column)


def typed_index(typed: object, count: int, otherwise: int) -> int:
    """The nearest that there is."""
    return (
        min(max(round(typed), 0), count - 1) if isinstance(typed, int | float) and math.isfinite(typed) else otherwise
    )
