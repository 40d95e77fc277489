"""A bar of round length in a picture's corner."""

import math

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "μm": 1e-6, "um": 1e-6, "nm": 1e-9, "Å": 1e-10}
_LONGEST = 110  # screen pixels


def round_length(at_most: float, unit: str) -> tuple[float, str]:
    """The largest 1, 2 or 5 times a power of ten, and how to write it."""
    decade = 10.0 ** math.floor(math.log10(at_most))
    length = decade * max(factor for factor in (1, 2, 5) if factor == 1 or decade * factor <= at_most)
    if unit not in _METRES:
        return length, f"{length:g} {unit}"
    metres = length * _METRES[unit]
    name = next((name for name in ("m", "mm", "µm") if metres >= 0.999 * _METRES[name]), "nm")
    return length, f"{metres / _METRES[name]:g} {name}"


class ScaleBar(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.text = ""
        self.pixels = 0
        self.hide()

    def show_scale(self, per_screen_pixel: float, unit: str) -> None:
        length, self.text = round_length(_LONGEST * per_screen_pixel, unit)
        self.pixels = round(length / per_screen_pixel)
        height = self.fontMetrics().height() + 10
        width = max(self.pixels, self.fontMetrics().horizontalAdvance(self.text)) + 12
        parent = self.parentWidget()
        assert parent
        self.setGeometry(6, parent.height() - height - 6, width, height)
        self.show()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(0, 0, 0, 170))
            painter.fillRect(
                QRect((self.width() - self.pixels) // 2, self.height() - 7, self.pixels, 3), QColor("white")
            )
            painter.setPen(QColor("white"))
            painter.drawText(self.rect().adjusted(0, 1, 0, -8), Qt.AlignmentFlag.AlignCenter, self.text)
