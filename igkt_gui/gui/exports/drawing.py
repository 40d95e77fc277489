"""Pictures and plots on paper: always light, whatever the window's theme."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QBuffer, QPoint, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPaintDevice, QPainter, QRegion
from PySide6.QtWidgets import QGraphicsView, QWidget

from igkt_gui.arrays import Array
from igkt_gui.gui.theme import THEMES
from igkt_gui.gui.views.drawing.chart import Chart, Series
from igkt_gui.gui.views.drawing.chart_view import ChartView
from igkt_gui.gui.views.drawing.pens import paper_pen
from igkt_gui.gui.views.drawing.scale_bar import round_length

PAPER = THEMES["light"]
_CELL, _GAP, _LABEL, _PLOT_HEIGHT = 320, 10, 40, 230
_MOST_ACROSS = 4


@dataclass(frozen=True, eq=False)
class Tile:
    title: str
    caption: str
    pixels: Array
    """8-bit colour, or for a curve the values themselves."""
    colour: str = "text"
    is_stretched: bool = False
    scale: tuple[float, str] | None = None


@dataclass(frozen=True, eq=False)
class Sheet:
    """Rows of pictures above rows of plots."""

    tiles: Sequence[Tile] = ()
    plots: Sequence[tuple[str, Chart]] = ()

    @property
    def _across(self) -> int:
        count = max(len(self.tiles), len(self.plots), 1)
        return math.ceil(count / math.ceil(count / _MOST_ACROSS))

    @property
    def _tile_height(self) -> float:
        shapes = (tile.pixels.shape for tile in self.tiles if tile.pixels.ndim > 1 and not tile.is_stretched)
        return _LABEL + _CELL * min(max((shape[0] / shape[1] for shape in shapes), default=0.75), 1.5)

    @property
    def size(self) -> tuple[int, int]:
        rows = [math.ceil(len(each) / self._across) for each in (self.tiles, self.plots)]
        height = rows[0] * (self._tile_height + _GAP) + rows[1] * (_PLOT_HEIGHT + _GAP)
        return self._across * (_CELL + _GAP) + _GAP, math.ceil(height) + _GAP

    def draw(self, device: QPaintDevice, scale: float = 1) -> None:
        with QPainter(device) as painter:
            painter.scale(scale, scale)
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.LosslessImageRendering)
            painter.fillRect(QRectF(0, 0, *self.size), QColor("white"))
            for index, tile in enumerate(self.tiles):
                _draw_tile(painter, tile, self._place(index, 0, self._tile_height))
            top = math.ceil(len(self.tiles) / self._across) * (self._tile_height + _GAP)
            for index, (title, chart) in enumerate(self.plots):
                _draw_plot(painter, title, chart, self._place(index, top, _PLOT_HEIGHT))

    def _place(self, index: int, top: float, height: float) -> QRectF:
        down, along = divmod(index, self._across)
        return QRectF(_GAP + along * (_CELL + _GAP), _GAP + top + down * (height + _GAP), _CELL, height)

    def image(self, scale: float = 1) -> QImage:
        image = QImage(QSize(*self.size) * scale, QImage.Format.Format_RGB32)
        self.draw(image, scale)
        return image


def as_image(pixels: Array) -> QImage:
    packed = np.ascontiguousarray(pixels)
    return QImage(packed.data, packed.shape[1], packed.shape[0], packed.strides[0], QImage.Format.Format_RGB888).copy()


def as_pixels(image: QImage) -> Array:
    wide = image.convertToFormat(QImage.Format.Format_RGBX8888)
    return np.array(wide.constBits()).reshape(wide.height(), wide.width(), 4)[..., :3]


def png_bytes(image: QImage) -> bytes:
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def _write(painter: QPainter, text: str, place: QRectF, colour: str, size: int, is_bold: bool = False) -> None:
    font = QFont()
    font.setPixelSize(size)
    font.setBold(is_bold)
    painter.setFont(font)
    painter.setPen(QColor(colour))
    painter.drawText(place, Qt.AlignmentFlag.AlignCenter, text)


def _draw_tile(painter: QPainter, tile: Tile, place: QRectF) -> None:
    _write(painter, tile.title, QRectF(place.left(), place.top(), _CELL, 19), getattr(PAPER, tile.colour), 14, True)
    _write(painter, tile.caption, QRectF(place.left(), place.top() + 19, _CELL, 17), PAPER.muted, 11)
    room = place.adjusted(0, _LABEL, 0, 0)
    if tile.pixels.ndim == 1:
        _draw_plot(
            painter,
            "",
            Chart("index", (Series("", np.arange(tile.pixels.size), tile.pixels, tile.colour),), log_y=False),
            room,
        )
        return
    image = as_image(tile.pixels)
    target = QRectF(room)
    if not tile.is_stretched:
        target.setSize(image.size().toSizeF().scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio))
        target.moveCenter(room.center())
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, image.width() > 100)
    painter.drawImage(target, image)
    if tile.scale:
        per_point = tile.scale[0] * image.width() / target.width()
        length, text = round_length(per_point * target.width() / 3, tile.scale[1])
        bar = QRectF(
            target.bottomLeft() + QPointF(22, -13),
            QPointF(target.left() + 22 + length / per_point, target.bottom() - 10),
        )
        painter.fillRect(bar.adjusted(-16, -18, 16, 5), QColor(0, 0, 0, 170))
        painter.fillRect(bar, QColor("white"))
        _write(painter, text, bar.adjusted(-30, -17, 30, -4), "white", 11)


def _draw_plot(painter: QPainter, title: str, chart: Chart, place: QRectF) -> None:
    view = ChartView(title, "", PAPER, paper_pen)
    view.setStyleSheet(f"* {{ background: white; border: none; color: {PAPER.text}; font-size: 12px; }}")
    view.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    view.setFixedSize(place.size().toSize())
    view.canvas.setCacheMode(QGraphicsView.CacheModeFlag.CacheNone)  # a cached background would be a bitmap
    view.show()
    view.show_chart(chart)
    view.grab()  # the axes find their widths only by being drawn
    view.plot.layout.activate()
    painter.save()
    painter.translate(place.topLeft())
    view.render(painter, QPoint(), QRegion(), QWidget.RenderFlag.DrawChildren)
    painter.restore()
    view.close()
    view.deleteLater()
