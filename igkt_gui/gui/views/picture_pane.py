"""One titled picture that can be zoomed and panned."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QFrame

from igkt_gui.arrays import Array, Shape
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.display import Levels, colour_table
from igkt_gui.gui.views.overlays import HIGHLIGHT, Image, Line, ProfileLine, Wipe
from igkt_gui.gui.views.pictures import Picture
from igkt_gui.gui.widgets.basics import ElidedLabel, button, column, label, row, set_role
from igkt_gui.gui.widgets.numbers import number_text

_PAN_KEYS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, -1), Qt.Key.Key_Down: (0, 1)}
NOTHING = Picture("", "", None)


class PicturePane(QFrame):
    moved = Signal()
    hovered = Signal(object)
    """The pixel (row, column) under the pointer, or None."""
    line_moved = Signal(object)
    fit_asked = Signal()
    close_asked = Signal()

    def __init__(self, can_close: bool) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.picture = NOTHING
        self._drawn: dict[Image, tuple[Array, Levels, str]] = {}
        self._beneath_title, self._title, self.caption = label(), label(), ElidedLabel("muted")
        self.close_button = button("✕", self.close_asked.emit, "Unpin this result.", "quiet")
        self.view = pg.ViewBox(invertY=True, enableMenu=False, defaultPadding=0)
        self.view.disableAutoRange()
        self.view.sigRangeChangedManually.connect(self.moved)
        self.image = Image()
        self.view.addItem(self.image)
        self.wipe: Wipe | None = None
        self.profile_line: ProfileLine | None = None
        self._cursor = pg.ScatterPlotItem(symbol="+", size=15, pen=pg.mkPen("#000000"), brush=HIGHLIGHT)
        self.view.addItem(self._cursor, ignoreBounds=True)
        self._cursor.setZValue(5)
        self.canvas = pg.GraphicsView()
        self.canvas.setCentralItem(self.view)
        self.canvas.setAcceptDrops(False)
        self.canvas.setMinimumSize(40, 40)
        self.canvas.viewport().installEventFilter(self)
        self.canvas.installEventFilter(self)
        header = row(self._beneath_title, self._title, (self.caption, 1), self.close_button, spacing=8)
        header.setContentsMargins(5, 0, 3, 0)
        # Equal headers give equal canvases, which a shared zoom needs.
        header.addStrut(self.close_button.sizeHint().height())
        self.setLayout(column(header, (self.canvas, 1), spacing=2, margin=4))
        self.close_button.setVisible(can_close)
        self.setMinimumWidth(80)

    @property
    def shape(self) -> Shape | None:
        return None if self.picture.values is None else self.picture.values.shape[:2]

    def set_theme(self, theme: Theme) -> None:
        self.canvas.setBackground(theme.canvas)

    def show_picture(self, picture: Picture, levels: Levels, colour_map: str) -> None:
        self.picture, beneath = picture, picture.beneath
        self._title.setText(picture.title)
        set_role(self._title, picture.colour, "ink")
        self._beneath_title.setVisible(beneath is not None)
        scale = f"±{number_text(levels[1], 2)}, red is above"
        self.caption.setText(scale if picture.is_signed else picture.caption)
        self.canvas.setAccessibleName(picture.title)
        if self.view.state["aspectLocked"] != (not picture.is_sinogram):
            self.view.setAspectLocked(not picture.is_sinogram)
        self._draw(self.image, picture.values, levels, "signed" if picture.is_signed else colour_map)
        if beneath:
            self.wipe = self.wipe or Wipe(self.view)
            self._beneath_title.setText(f"{beneath.title}  ◂ ▸")
            set_role(self._beneath_title, beneath.colour, "ink")
        if self.wipe:
            self.wipe.show(self.shape if beneath else None)
            self._draw(self.wipe.image, beneath.values if beneath else None, levels, colour_map)

    def show_line(self, line: Line | None) -> None:
        if line:
            self.profile_line = self.profile_line or ProfileLine(self.view, self.line_moved.emit)
        if self.profile_line:
            self.profile_line.show(line or (0, 0, 0, 0), self.shape if line else None)

    def fit(self) -> None:
        if self.shape:
            self.view.setRange(QRectF(0, 0, self.shape[1], self.shape[0]), padding=0)

    def zoom(self, factor: float) -> None:
        self.view.scaleBy((1 / factor, 1 / factor))
        self.moved.emit()

    def mark(self, pixel: tuple[int, int] | None) -> None:
        if pixel or len(self._cursor.data):
            self._cursor.setData(pos=[(pixel[1] + 0.5, pixel[0] + 0.5)] if pixel else [])

    def pixel_at(self, position: QPointF) -> tuple[int, int] | None:
        point = self.view.mapSceneToView(self.canvas.mapToScene(position.toPoint()))
        pixel = math.floor(point.y()), math.floor(point.x())
        return pixel if self.shape and 0 <= pixel[0] < self.shape[0] and 0 <= pixel[1] < self.shape[1] else None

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
        elif isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_O:
            event.ignore()  # pyqtgraph would keep it from the window
            return True
        return False

    def _draw(self, image: Image, values: Array | None, levels: Levels, colour_map: str) -> None:
        drawn = self._drawn.get(image)
        if values is None:
            if self._drawn.pop(image, None):
                image.clear()
        elif drawn is None or drawn[0] is not values or drawn[1:] != (levels, colour_map):
            self._drawn[image] = values, levels, colour_map
            table = None if values.ndim == 3 else colour_table(colour_map)
            # pyqtgraph scales only floats in the machine's byte order reliably.
            drawable = values if values.dtype in (np.float32, np.float64) else values.astype(np.float32)
            image.setImage(drawable, autoLevels=False, levels=levels, lut=table)
