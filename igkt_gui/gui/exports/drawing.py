"""Pictures and plots on paper: always light, whatever the window's theme."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QBuffer, QPoint, QPointF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QPaintDevice, QPainter, QRegion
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
_LEAST_TILE, _LEAST_PLOT, _ONE_LINE = 165, 270, 310
LETTERING = 12
_LONG_NAMES = {"ℓ": "steps ℓ", "i": "iterations i", "σ": "singular value σ", "δ": "noise δ"}


@dataclass(frozen=True, eq=False)
class Tile:
    title: str
    caption: str
    pixels: Array
    """8-bit colour, or for a curve the values themselves."""
    colour: str = "text"
    is_stretched: bool = False
    scale: tuple[float, str] | None = None
    pixel_aspect: float = 1.0
    """A pixel's height over its width."""

    @property
    def extent(self) -> QSizeF:
        return QSizeF(self.pixels.shape[1], self.pixels.shape[0] * self.pixel_aspect)


def _rows(count: int, most: int) -> list[int]:
    """As even as can be."""
    rows = math.ceil(count / most)
    return [count // rows + (row < count % rows) for row in range(rows)]


def _label_height(width: float) -> int:
    """A narrow picture's caption takes two lines."""
    return _LABEL if width >= _ONE_LINE else _LABEL + 13


@dataclass(frozen=True, eq=False)
class Sheet:
    """Rows of pictures above rows of plots. Every row fills the width."""

    tiles: Sequence[Tile] = ()
    plots: Sequence[tuple[str, Chart]] = ()
    width: int | None = None
    """In units of which the plots' lettering is ``LETTERING``. None gives each picture the usual room."""
    across: int | None = None
    """Pictures in a row, where each row is one subject's."""

    @property
    def _width(self) -> int:
        across = max(
            [*_rows(len(self.tiles), self.across or _MOST_ACROSS), *_rows(len(self.plots), _MOST_ACROSS)], default=1
        )
        return self.width or across * (_CELL + _GAP) + _GAP

    @property
    def places(self) -> list[QRectF]:
        """The pictures', then the plots'."""
        count, room = len(self.tiles), self._width - _GAP
        most = max(room // _LEAST_TILE, 1)
        # Rows of one length keep compared pictures at one size.
        most = next((each for each in range(most, 1, -1) if count % each == 0 and each**2 >= count / 2), most)
        extents = (tile.extent for tile in self.tiles if tile.pixels.ndim > 1 and not tile.is_stretched)
        tallness = min(max((each.height() / each.width() for each in extents), default=0.75), 1.5)
        tile_rows = _rows(count, self.across or most)
        places, top = [], float(_GAP)
        for row, across in enumerate(tile_rows + _rows(len(self.plots), max(room // _LEAST_PLOT, 1))):
            width = room / across - _GAP
            height = _label_height(width) + width * tallness if row < len(tile_rows) else max(_PLOT_HEIGHT, width / 3)
            places += [QRectF(_GAP + along * (width + _GAP), top, width, height) for along in range(across)]
            top += height + _GAP
        return places

    @property
    def size(self) -> tuple[int, int]:
        return self._width, math.ceil(max((place.bottom() for place in self.places), default=0)) + _GAP

    def draw(self, device: QPaintDevice, scale: float = 1) -> None:
        with QPainter(device) as painter:
            painter.fillRect(0, 0, device.width(), device.height(), QColor("white"))
            painter.scale(scale, scale)
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.LosslessImageRendering)
            places = self.places
            for tile, place in zip(self.tiles, places, strict=False):
                _draw_tile(painter, tile, place)
            for (title, chart), place in zip(self.plots, places[len(self.tiles) :], strict=True):
                _draw_plot(painter, title, chart, place)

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
    flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
    while font.pixelSize() > 6 and QFontMetricsF(font).boundingRect(place, flags, text).height() > place.height():
        font.setPixelSize(font.pixelSize() - 1)
    painter.setFont(font)
    painter.setPen(QColor(colour))
    painter.drawText(place, flags, text)


def _draw_tile(painter: QPainter, tile: Tile, place: QRectF) -> None:
    (left, top), width, heading = (place.left(), place.top()), place.width(), _label_height(place.width())
    _write(painter, tile.title, QRectF(left, top, width, 19), getattr(PAPER, tile.colour), 14, True)
    caption = "  ".join(part.replace(" ", "\u00a0") for part in tile.caption.split("  "))  # a name stays by its value
    _write(painter, caption, QRectF(left, top + 19, width, heading - 22), PAPER.muted, 11)
    room = place.adjusted(0, heading, 0, 0)
    if tile.pixels.ndim == 1:
        _draw_plot(
            painter,
            "",
            Chart(
                "index",
                (Series("", np.arange(tile.pixels.size), tile.pixels, tile.colour),),
                log_y=False,
                y_name="value",
            ),
            room,
        )
        return
    image = as_image(tile.pixels)
    target = QRectF(room)
    if not tile.is_stretched:
        target.setSize(tile.extent.scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio))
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
    view.setStyleSheet(f"* {{ background: white; border: none; color: {PAPER.text}; font-size: {LETTERING}px; }}")
    view.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    view.setFixedSize(place.size().toSize())
    view.canvas.setCacheMode(QGraphicsView.CacheModeFlag.CacheNone)  # a cached background would be a bitmap
    view.show()
    view.set_lettering(LETTERING - 1)
    view.name_axes(_LONG_NAMES.get(chart.x_name, chart.x_name), chart.y_name)
    view.show_chart(chart)
    view.grab()  # the axes find their widths only by being drawn
    view.plot.layout.activate()
    painter.save()
    painter.translate(place.topLeft())
    view.render(painter, QPoint(), QRegion(), QWidget.RenderFlag.DrawChildren)
    painter.restore()
    view.close()
    view.deleteLater()
