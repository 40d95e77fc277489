"""The curves' colours and pens."""

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPen

from igkt_gui.gui.theme import Theme

# None is a method's. The first two go with iGKT's blue, and the others with a rival's warm colour.
_ON_LIGHT = ("#6a2fc8", "#4d8500", "#c4103c", "#3b3b3b")
_ON_DARK = ("#b48cff", "#9ad84a", "#ff6478", "#f0ead2")


def colour_of(theme: Theme, name: str) -> str:
    if not name.startswith("companion"):
        return getattr(theme, name)
    return (_ON_LIGHT if QColor(theme.card).lightness() > 127 else _ON_DARK)[int(name.split()[1])]


def paper_pen(colour: str, width: float = 1.0, dashes: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return pg.mkPen(colour, width=width, style=dashes)


def screen_pen(colour: str, width: float = 1.0, dashes: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    """pyqtgraph's pens are measured in device pixels, so at 200 % its lines would be half as heavy."""
    return paper_pen(colour, width * QGuiApplication.primaryScreen().devicePixelRatio(), dashes)
