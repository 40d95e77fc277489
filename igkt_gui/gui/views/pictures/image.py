"""A picture in a view, of which only the part in sight is drawn, at the screen's resolution."""

import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from igkt_gui.arrays import Array
from igkt_gui.gui.views.drawing.display import colour_table
from igkt_gui.gui.views.drawing.stretches import brightness, stretch_of
from igkt_gui.session.overview import overview, reduced
from igkt_gui.session.view import Levels

_SHARP_PIXELS_FROM = 4  # screen pixels to a pixel


class Image(pg.ImageItem):
    qimage: QImage | None

    def __init__(self, view: pg.ViewBox) -> None:
        super().__init__(axisOrder="row-major")
        self._view = view
        self._values: Array | None = None
        self._look: tuple[Levels, str, QRectF] = ((0, 1), "grey", QRectF())
        self._tile: object = None
        view.sigRangeChanged.connect(self._draw)
        view.sigResized.connect(self._draw)

    def show_values(self, values: Array | None, levels: Levels, colour_map: str, place: QRectF | None = None) -> None:
        """``place`` is where it lies in the view; by default a pixel is a unit from the origin."""
        if values is None:
            if self._values is not None:
                self._values = None
                self.clear()
            return
        look = levels, colour_map, place or QRectF(0, 0, values.shape[1], values.shape[0])
        if values is not self._values or look != self._look:
            self._values, self._look, self._tile = values, look, None
            self._draw()

    def render(self) -> None:
        super().render()
        image = self.qimage
        if image is not None and image.depth() == 8:
            # Qt scales direct colours several times faster than it scales 8-bit shades.
            direct = (
                QImage.Format.Format_ARGB32_Premultiplied if image.hasAlphaChannel() else QImage.Format.Format_RGB32
            )
            self.qimage = image.convertToFormat(direct)

    def paint(self, painter: QPainter, *arguments: Any) -> None:
        # Blocks of uneven size look like detail; only when they are large are they honest pixels.
        shorter_side = min(painter.transform().m11(), abs(painter.transform().m22()))
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, shorter_side < _SHARP_PIXELS_FROM)
        super().paint(painter, *arguments)

    def _draw(self, *_: object) -> None:
        if self._values is None:
            return
        values, (levels, colour_map, place) = self._values, self._look
        seen, widget = self._view.viewRect(), self._view.getViewWidget()
        unit = place.width() / values.shape[1]
        sharpness = unit * (widget.devicePixelRatioF() if widget else 1)
        per_screen_pixel = (
            min(seen.width() / max(self._view.width(), 1), seen.height() / max(self._view.height(), 1)) / sharpness
        )
        factor, small = overview(values)
        if factor == 1 or factor <= 1.3 * per_screen_pixel:
            tile = (factor, 0, 0, *small.shape[:2], max(1, int(per_screen_pixel / factor)))
        else:
            factor, small = 1, values
            part = seen.translated(-place.topLeft())
            top, left = (
                min(max(math.floor(at / unit) - 2, 0), side - 1)
                for at, side in zip((part.top(), part.left()), values.shape, strict=False)
            )
            bottom, right = (
                max(math.ceil(at / unit) + 8, least + 1) for at, least in ((part.bottom(), top), (part.right(), left))
            )
            tile = (1, top, left, bottom, right, max(1, int(per_screen_pixel)))
        if tile == self._tile:
            return
        self._tile = tile
        top, left, bottom, right, further = tile[1:]
        crop = small[top:bottom, left:right]
        drawn = reduced(crop, further)
        if stretch_of(levels) != "linear":  # a table of 256 colours is too coarse for the steep end
            drawn, levels = brightness(drawn, levels), (0, 1)
        table = None if values.ndim == 3 or colour_map == "grey" else colour_table(colour_map)
        self.setImage(drawn, autoLevels=False, levels=levels, lut=table)
        height, width = (
            count * min(further, cut) * min(factor, side) * unit
            for count, cut, side in zip(drawn.shape[:2], crop.shape, values.shape, strict=False)
        )
        self.setRect(QRectF(place.left() + left * unit, place.top() + top * unit, width, height))
