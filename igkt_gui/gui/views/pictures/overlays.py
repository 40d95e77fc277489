"""What can be dragged over a picture: the wipe divider and the profile's line."""

from collections.abc import Callable

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainterPath, QPen
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem, QGraphicsRectItem

from igkt_gui.arrays import Shape
from igkt_gui.gui.views.drawing.pens import screen_pen
from igkt_gui.gui.views.pictures.image import Image
from igkt_gui.prepare.regions import Mark

HIGHLIGHT = "#ffd23f"

Line = tuple[float, float, float, float]


class Wipe:
    """A second picture, shown to the left of a divider."""

    def __init__(self, view: pg.ViewBox) -> None:
        self._window = QGraphicsRectItem()
        self._window.setFlag(QGraphicsItem.GraphicsItemFlag.ItemClipsChildrenToShape)
        self._window.setPen(QPen(Qt.PenStyle.NoPen))
        view.addItem(self._window, ignoreBounds=True)
        self.image = Image(view)
        self.image.setParentItem(self._window)
        pens = {"pen": screen_pen(HIGHLIGHT, 3), "hoverPen": screen_pen(HIGHLIGHT, 5)}
        self.divider = pg.InfiniteLine(movable=True, **pens)
        self.divider.setCursor(Qt.CursorShape.SplitHCursor)
        self.divider.sigPositionChanged.connect(self._clip)
        view.addItem(self.divider, ignoreBounds=True)
        self._shape: Shape = (0, 0)

    def show(self, shape: Shape | None) -> None:
        self._window.setVisible(shape is not None)
        self.divider.setVisible(shape is not None)
        if shape and shape != self._shape:
            self._shape = shape
            self.divider.setBounds((0, shape[1]))
            self.divider.setValue(shape[1] / 2)
            self._clip()

    def _clip(self) -> None:
        self._window.setRect(QRectF(0, 0, self.divider.value(), self._shape[0]))


class ProfileLine:
    def __init__(self, view: pg.ViewBox, on_move: Callable[[Line], None]) -> None:
        pens = {"pen": screen_pen(HIGHLIGHT, 2), "handlePen": screen_pen(HIGHLIGHT, 2)}
        self.segment = pg.LineSegmentROI([(0, 0), (1, 1)], rotatable=False, **pens)
        self.segment.sigRegionChanged.connect(self._moved)
        view.addItem(self.segment, ignoreBounds=True)
        self._on_move = on_move
        self._shown: tuple[Line, Shape] | None = None

    def show(self, line: Line, shape: Shape | None) -> None:
        self.segment.setVisible(shape is not None)
        if shape and (line, shape) != self._shown:
            self._shown = None  # silences _moved
            self.segment.setPos((0, 0))
            for handle, x, y in zip(self.segment.getHandles(), line[::2], line[1::2], strict=True):
                self.segment.movePoint(handle, (x * shape[1], y * shape[0]))
            self._shown = line, shape

    def _moved(self) -> None:
        if self._shown:
            height, width = shape = self._shown[1]
            start, end = (self.segment.mapToParent(handle.pos()) for handle in self.segment.getHandles())
            line = (start.x() / width, start.y() / height, end.x() / width, end.y() / height)
            self._shown = line, shape
            self._on_move(line)


class Outlines:
    def __init__(self, view: pg.ViewBox) -> None:
        self._item = QGraphicsPathItem()
        self._item.setPen(screen_pen(HIGHLIGHT, 1.5))
        view.addItem(self._item, ignoreBounds=True)
        self._shown: tuple[Mark, ...] = ()

    def show(self, marks: tuple[Mark, ...]) -> None:
        if marks != self._shown:
            self._shown, path = marks, QPainterPath()
            for mark in marks:
                add = path.addEllipse if mark.is_round else path.addRect
                add(QRectF(mark.left, mark.top, mark.width, mark.height))
            self._item.setPath(path)
