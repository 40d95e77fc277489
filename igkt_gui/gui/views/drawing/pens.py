"""pyqtgraph's pens are measured in device pixels, so at 200 % its lines would be half as heavy."""

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QPen


def paper_pen(colour: str, width: float = 1.0, dashes: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return pg.mkPen(colour, width=width, style=dashes)


def screen_pen(colour: str, width: float = 1.0, dashes: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return paper_pen(colour, width * QGuiApplication.primaryScreen().devicePixelRatio(), dashes)
