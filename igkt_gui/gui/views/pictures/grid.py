"""Panes in as many columns as make their pictures largest."""

import math
from functools import partial

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from igkt_gui.gui.views.pictures.pane import PicturePane

_GAP = 6
_FRAME = 10  # a pane's margins and border, both sides together
_MOST_CAPTION_LINES = 4


def _picture_width(count: int, width: float, height: float, aspect: float, header: float, columns: int) -> float:
    cell_height = (height + _GAP) / math.ceil(count / columns) - _GAP
    return min((width + _GAP) / columns - _GAP - _FRAME, aspect * (cell_height - _FRAME - header))


def best_columns(count: int, width: float, height: float, aspect: float, header: float) -> int:
    """``aspect`` is a picture's width over its height."""
    even_rows = (math.ceil(count / rows) for rows in range(1, count + 1))
    return max(even_rows, key=partial(_picture_width, count, width, height, aspect, header), default=1)


class PaneGrid(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumSize(160, 100)
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(_GAP)
        self._panes: list[PicturePane] = []
        self._columns = self._caption_lines = 0
        self._room: object = None
        self.aspect = 1.0

    def picture_width(self, width: float, height: float) -> float:
        """What the pictures on show would have in so much room."""
        room = max(len(self._panes), 1), width, height, self.aspect, 2 * self.fontMetrics().height() + 6
        return _picture_width(*room, best_columns(*room))

    def arrange(self, panes: list[PicturePane]) -> None:
        shapes = [(each.shape, each.picture.pixel_aspect) for each in panes if not each.picture.is_apart]
        self.aspect = aspect = next((shape[1] / (shape[0] * tallness) for shape, tallness in shapes if shape), 1)
        line = self.fontMetrics().height()
        columns = best_columns(len(panes), self.width(), self.height(), aspect, 2 * line + 6)
        if (panes, columns) != (self._panes, self._columns):
            self._place(panes, columns)
        # Captions keep the lines that they once needed, or the pictures would jump while a slider moves.
        width = (self.width() + _GAP) // columns - _GAP - _FRAME
        for pane in panes:
            pane.fit_heading(width)
        room = panes, width, line, aspect
        needed = [each.caption_lines_needed(width) for each in panes] + [self._caption_lines] * (room == self._room)
        self._room, self._caption_lines = room, min(max(needed, default=0), _MOST_CAPTION_LINES)
        for pane in panes:
            pane.set_caption_lines(self._caption_lines)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.arrange(self._panes)

    def _place(self, panes: list[PicturePane], columns: int) -> None:
        for pane in (before := self._panes):
            self._grid.removeWidget(pane)
        self._panes, self._columns = panes, columns
        for index, pane in enumerate(panes):
            self._grid.addWidget(pane, *divmod(index, columns))
        for index in range(self._grid.columnCount()):
            self._grid.setColumnStretch(index, index < columns)
        for index in range(self._grid.rowCount()):
            self._grid.setRowStretch(index, index * columns < len(panes))
        for pane in (*before, *panes):  # last, since showing one may resize the grid, which arranges it anew
            pane.setVisible(pane in panes)
