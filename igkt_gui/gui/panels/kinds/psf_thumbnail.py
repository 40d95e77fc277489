"""A small picture of the PSF, with its centre marked."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from igkt_gui.gui.widgets.basics import row, set_tip
from igkt_gui.kinds.blur.psf import overall
from igkt_gui.kinds.blur.volume.prepared import PreparedVolume
from igkt_gui.operators.blur import Psf
from igkt_gui.operators.volume.blur import VolumePsf
from igkt_gui.session.cuts import TITLES, Cut, to_scale


class PsfThumbnail(QWidget):
    clicked = Signal(int, int)

    def __init__(self, side: int = 64, marks_centre: bool = True) -> None:
        super().__init__()
        self.setFixedSize(side, side)
        self.setCursor(Qt.CursorShape.CrossCursor)
        set_tip(self, "The picture of one bright point. The cross marks where the point stood; click to move it.")
        self._marks_centre = marks_centre
        self._psf: Psf | None = None
        self._image = QImage()
        self._window = QRectF(0, 0, 1, 1)

    def show_psf(self, psf: Psf | None) -> None:
        if psf is self._psf:
            return
        self._psf = psf
        if psf:
            brightness = np.sqrt(np.clip(overall(psf.values) / overall(psf.values).max(), 0, 1))
            pixels = np.ascontiguousarray(255 * brightness, np.uint8)
            height, width = pixels.shape
            self._image = QImage(pixels.data, width, height, width, QImage.Format.Format_Grayscale8).copy()
            lit = np.argwhere(brightness > 0.08)
            low, high = np.minimum(lit.min(axis=0), psf.centre), np.maximum(lit.max(axis=0), psf.centre) + 1
            side, middle = float(max(high - low)) + 2, (low + high) / 2
            self._window = QRectF(middle[1] - side / 2, middle[0] - side / 2, side, side)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor("black"))
            if self._psf is None:
                return
            zoom = self.width() / self._window.width()
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, zoom < 1)
            corner = -self._window.topLeft() * zoom
            painter.drawImage(QRectF(corner, self._image.size().toSizeF() * zoom), self._image)
            if not self._marks_centre:
                return
            centre = corner + QPointF(self._psf.centre[1] + 0.5, self._psf.centre[0] + 0.5) * zoom
            painter.setPen(QPen(QColor("#f08a3c"), 1))
            for arm in (QPointF(1, 0), QPointF(-1, 0), QPointF(0, 1), QPointF(0, -1)):
                painter.drawLine(QLineF(centre + arm * 3, centre + arm * 7))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._psf:
            point = self._window.topLeft() + event.position() * (self._window.width() / self.width())
            down, across = np.clip(np.floor([point.y(), point.x()]), 0, np.subtract(self._psf.shape, 1))
            self.clicked.emit(int(down), int(across))


class VolumeThumbnails(QWidget):
    """XY and XZ through a PSF's middle, each with square pixels."""

    def __init__(self, side: int) -> None:
        super().__init__()
        self._psf: VolumePsf | None = None
        self.cuts = [PsfThumbnail(side, marks_centre=False) for _ in range(2)]
        for each, title in zip(self.cuts, TITLES, strict=False):
            each.unsetCursor()
            each.setAccessibleName(f"The PSF in {title}")
            set_tip(each, f"The picture of one bright point, cut in {title}.")
        self.setLayout(row(*self.cuts, spacing=2))

    def show_psf(self, prepared: PreparedVolume | None) -> None:
        if (psf := prepared.psf if prepared else None) is self._psf:
            return
        self._psf = psf
        for axis, each in enumerate(self.cuts):
            if prepared and psf:
                # A hollow or lopsided PSF may be dark in its middle plane, so the cut goes through its brightest.
                brightest = np.unravel_index(psf.values.argmax(), psf.shape)[axis]
                values = to_scale(psf.values.take(brightest, axis), Cut(axis, None).pixel_aspect(prepared.axes))
                each.show_psf(Psf(values, (values.shape[0] // 2, values.shape[1] // 2)))
            else:
                each.show_psf(None)
