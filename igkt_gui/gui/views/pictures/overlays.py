"""What lies over a picture: the wipe divider, the profile's line, outlines and the values left out."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainterPath, QPen
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem, QGraphicsRectItem

from igkt_gui.arrays import Array, Shape
from igkt_gui.gui.views.drawing.pens import screen_pen
from igkt_gui.gui.views.pictures.image import Image
from igkt_gui.prepare.regions import Mark, Region
from igkt_gui.session.view import Box

HIGHLIGHT = "#ffd23f"
_MEASURED = "#2ee6d6"
_FAULT = (255, 59, 48)
_MOST_CELLS = 700  # along a side; about what a pane can show
_MOST_RINGS = 400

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


class MeasuredBox:
    def __init__(self, view: pg.ViewBox, on_move: Callable[[Box], None]) -> None:
        pens = {"pen": screen_pen(_MEASURED, 2), "handlePen": screen_pen(_MEASURED, 2)}
        self.frame = pg.RectROI((0, 0), (1, 1), rotatable=False, translateSnap=True, scaleSnap=True, **pens)
        self.frame.addScaleHandle((0, 0), (1, 1))
        self.frame.sigRegionChanged.connect(self._moved)
        view.addItem(self.frame, ignoreBounds=True)
        self._on_move = on_move
        self._shape: Shape | None = None

    def show(self, region: Region | None, shape: Shape | None) -> None:
        self.frame.setVisible(region is not None)
        if region and shape:
            self._shape = None  # silences _moved
            self.frame.maxBounds = QRectF(0, 0, shape[1], shape[0])
            self.frame.setPos((region[1], region[0]), finish=False)
            self.frame.setSize((region[3], region[2]), finish=False)
            self._shape = shape

    def _moved(self) -> None:
        if self._shape:
            (left, top), (width, height), (rows, columns) = self.frame.pos(), self.frame.size(), self._shape
            self._on_move((left / columns, top / rows, width / columns, height / rows))


class LeftOut:
    """Red cells that survive shrinking, and a ring round each of a few lone ones, which would be too small to find."""

    def __init__(self, view: pg.ViewBox) -> None:
        self._cells = pg.ImageItem(axisOrder="row-major", autoDownsample=False)
        self._rings = pg.ScatterPlotItem(size=11, pen=screen_pen(QColor(*_FAULT).name(), 1.2), brush=None)
        for item in (self._cells, self._rings):
            view.addItem(item, ignoreBounds=True)
            item.hide()
        self._shown: Array | None = None

    def show(self, is_left_out: Array | None) -> None:
        if is_left_out is self._shown:
            return
        self._shown = is_left_out
        self._cells.setVisible(is_left_out is not None)
        self._rings.setVisible(is_left_out is not None)
        if is_left_out is None:
            return
        from scipy import ndimage

        cells, factor = is_left_out, -(-max(is_left_out.shape) // _MOST_CELLS)
        for axis, length in enumerate(is_left_out.shape):
            cells = np.logical_or.reduceat(cells, np.arange(0, length, factor), axis)
        self._cells.setImage(cells[..., None] * np.array([*_FAULT, 190], np.uint8), autoLevels=False, levels=None)
        self._cells.setRect(QRectF(0, 0, factor * cells.shape[1], factor * cells.shape[0]))
        patches = ndimage.find_objects(ndimage.label(cells, np.ones((3, 3)))[0])
        lone = [patch for patch in patches if max(side.stop - side.start for side in patch) <= 3]
        middles = [[factor * (side.start + side.stop) / 2 for side in patch[::-1]] for patch in lone]
        self._rings.setData(pos=middles if len(middles) <= _MOST_RINGS else [])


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
                if mark.is_line:
                    path.moveTo(mark.left, mark.top)
                    path.lineTo(mark.left + mark.width, mark.top + mark.height)
                    continue
                add = path.addEllipse if mark.is_round else path.addRect
                add(QRectF(mark.left, mark.top, mark.width, mark.height))
            self._item.setPath(path)
