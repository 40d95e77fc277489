"""One titled picture that can be zoomed and panned."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QFrame

from igkt_gui.arrays import Array
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.display import Levels, colour_table
from igkt_gui.gui.widgets.basics import ElidedLabel, column, label, row, set_role

_SHARP_PIXELS_FROM = 4  # screen pixels to a pixel
_PAN_KEYS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}


@dataclass(frozen=True, eq=False)
class Picture:
    key: str
    title: str
    values: Array | None
    caption: str = ""
    role: str = "heading"
    is_sinogram: bool = False
    """It has axes of its own, so it shares neither zoom nor levels."""


class _Image(pg.ImageItem):
    def paint(self, painter: QPainter, *arguments: Any) -> None:
        # Blocks of uneven size look like detail; only when they are large are they honest pixels.
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, painter.transform().m11() < _SHARP_PIXELS_FROM)
        super().paint(painter, *arguments)


class PicturePane(QFrame):
    moved = Signal()
    hovered = Signal(object)
    """The pixel (row, column) under the pointer, or None."""
    fit_asked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.picture = Picture("", "", None)
        self._look: tuple[Levels, str] | None = None
        self._title, self.caption = label(), ElidedLabel("muted")
        self.view = pg.ViewBox(invertY=True, enableMenu=False, defaultPadding=0)
        self.view.disableAutoRange()
        self.view.sigRangeChangedManually.connect(self.moved)
        self.image = _Image(axisOrder="row-major", autoDownsample=True)
        self.view.addItem(self.image)
        self._cursor = pg.ScatterPlotItem(symbol="+", size=15, pen=pg.mkPen("#000000"), brush="#ffd23f")
        self.view.addItem(self._cursor, ignoreBounds=True)
        self.canvas = pg.GraphicsView()
        self.canvas.setCentralItem(self.view)
        self.canvas.setAcceptDrops(False)
        self.canvas.setMinimumSize(60, 60)
        self.canvas.viewport().installEventFilter(self)
        self.canvas.installEventFilter(self)
        self.header = row(self._title, (self.caption, 1), spacing=10)
        self.header.setContentsMargins(5, 1, 5, 0)
        self.setLayout(column(self.header, (self.canvas, 1), spacing=4, margin=4))

    def set_theme(self, theme: Theme) -> None:
        self.canvas.setBackground(theme.canvas)

    def show_picture(self, picture: Picture, levels: Levels, colour_map: str) -> None:
        old, self.picture = self.picture, picture
        self._title.setText(picture.title)
        set_role(self._title, picture.role)
        self.caption.setText(picture.caption)
        self.canvas.setAccessibleName(picture.title)
        if picture.values is None:
            self.image.clear()
        elif picture.values is not old.values or (levels, colour_map) != self._look:
            self._look = levels, colour_map
            self.view.setAspectLocked(not picture.is_sinogram)
            table = None if picture.values.ndim == 3 else colour_table(colour_map)
            self.image.setImage(_drawable(picture.values), autoLevels=False, levels=levels, lut=table)

    def fit(self) -> None:
        if self.picture.values is not None:
            height, width = self.picture.values.shape[:2]
            self.view.setRange(QRectF(0, 0, width, height), padding=0)

    def zoom(self, factor: float) -> None:
        self.view.scaleBy((1 / factor, 1 / factor))
        self.moved.emit()

    def mark(self, pixel: tuple[int, int] | None) -> None:
        self._cursor.setData(pos=[(pixel[1] + 0.5, pixel[0] + 0.5)] if pixel else [])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseMove:
            self.hovered.emit(self.pixel_at(event.position()))
        elif event.type() == QEvent.Type.Leave:
            self.hovered.emit(None)
        elif event.type() == QEvent.Type.MouseButtonDblClick:
            self.fit_asked.emit()
        elif isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() in _PAN_KEYS:
            right, down = _PAN_KEYS[Qt.Key(event.key())]
            seen = self.view.viewRect()
            self.view.translateBy((0.1 * right * seen.width(), 0.1 * down * seen.height()))
            self.moved.emit()
            return True
        elif isinstance(event, QKeyEvent) and event.type() != QEvent.Type.ShortcutOverride:
            event.ignore()  # pyqtgraph would keep every key from the window
            return True
        return False

    def pixel_at(self, position: QPointF) -> tuple[int, int] | None:
        if self.picture.values is None:
            return None
        point = self.view.mapSceneToView(self.canvas.mapToScene(position.toPoint()))
        pixel = math.floor(point.y()), math.floor(point.x())
        height, width = self.picture.values.shape[:2]
        return pixel if 0 <= pixel[0] < height and 0 <= pixel[1] < width else None


def _drawable(values: Array) -> Array:
    """Floats in the machine's byte order, which is all that pyqtgraph scales reliably."""
    return values if values.dtype in (np.float32, np.float64) else values.astype(np.float32)
