"""A picture's caption, which takes more lines where one would cut it short."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent

from igkt_gui.gui.widgets.basics import ElidedLabel


class Caption(ElidedLabel):
    def __init__(self) -> None:
        super().__init__("muted")

    def lines(self, width: int) -> list[str]:
        """Broken between its parts, which two spaces divide, and within a part only if that is too long."""
        lines: list[str] = []
        measure = self.fontMetrics().horizontalAdvance
        for part in self.text().split("  "):
            for place, piece in enumerate([part] if measure(part) <= width else part.split()):
                if lines and measure(longer := lines[-1] + (" " if place else "  ") + piece) <= width:
                    lines[-1] = longer
                else:
                    lines.append(piece)
        return lines

    def paintEvent(self, event: QPaintEvent) -> None:
        area, metrics = self.contentsRect(), self.fontMetrics()
        lines, last = self.lines(area.width()), max(area.height() // metrics.height(), 1) - 1
        lines[last:] = [metrics.elidedText("  ".join(lines[last:]), Qt.TextElideMode.ElideRight, area.width())]
        with QPainter(self) as painter:
            painter.drawText(area, self.alignment(), "\n".join(lines))
