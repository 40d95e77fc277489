"""The statistics of a rectangle, in every picture that it lies on."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QSizePolicy

from igkt_gui.arrays import Array, Shape
from igkt_gui.gui.session import Session
from igkt_gui.gui.views.pictures.shown import Picture
from igkt_gui.gui.widgets.basics import button, label, set_role
from igkt_gui.gui.widgets.numbers import number_text
from igkt_gui.prepare.regions import Region
from igkt_gui.session.view import Box

_HEADINGS = ("Mean", "Std. dev.", "Least", "Greatest", "Sum", "Values")
_AT_A_TIME = 200_000  # values, between which the window answers


def box_pixels(box: Box, shape: Shape) -> Region:
    """At least one pixel, and inside the picture."""
    left, top = (min(max(round(at * side), 0), side - 1) for at, side in zip(box, shape[::-1], strict=False))
    right, bottom = round((box[0] + box[2]) * shape[1]), round((box[1] + box[3]) * shape[0])
    return top, left, max(min(bottom, shape[0]) - top, 1), max(min(right, shape[1]) - left, 1)


@dataclass
class Tally:
    """Of finite values, added a part at a time."""

    count: int = 0
    mean: float = 0.0
    squares: float = 0.0
    least: float = math.inf
    greatest: float = -math.inf

    def add(self, values: Array) -> None:
        values = values[np.isfinite(values)].astype(float)
        if values.size:
            mean, count = float(values.mean()), self.count + values.size
            step = mean - self.mean
            self.squares += float(values.var()) * values.size + step * step * self.count * values.size / count
            self.count, self.mean = count, self.mean + step * values.size / count
            self.least, self.greatest = min(self.least, values.min()), max(self.greatest, values.max())

    def texts(self) -> list[str]:
        deviation = math.sqrt(self.squares / (self.count - 1)) if self.count > 1 else None
        numbers = self.mean, deviation, self.least, self.greatest, self.mean * self.count
        return [*(number_text(number, 5) if self.count else "" for number in numbers), f"{self.count:,}"]


class RegionStatistics(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(10, 3, 4, 3)
        self._grid.setVerticalSpacing(1)
        self._grid.setHorizontalSpacing(12)
        self.close_button = button("✕", lambda: session.change_view(box=None), "Stop measuring.", "quiet")
        self._grid.addWidget(self.close_button, 0, len(_HEADINGS) + 1, Qt.AlignmentFlag.AlignRight)
        self.rows: list[list[QLabel]] = []
        self._subject: object = None
        self._work: Iterator[bool] = iter(())
        self._timer = QTimer(self, interval=0)
        self._timer.timeout.connect(self._count_on)
        self.hide()

    @property
    def is_counting(self) -> bool:
        return self._timer.isActive()

    def measure(self, pictures: list[Picture], box: Box | None) -> None:
        self.setVisible(bool(box and pictures))
        subject = box, [(each.title, id(each.values)) for each in pictures]
        if subject != self._subject:
            self._subject, self._pictures = subject, pictures  # held, so that no other array takes an id
            self._work = self._count(pictures, box) if box and pictures else iter(())
            self._timer.start()

    def _count_on(self) -> None:
        if not next(self._work, False):
            self._timer.stop()

    def _count(self, pictures: list[Picture], box: Box) -> Iterator[bool]:
        table: list[tuple[str, list[str]]] = []
        for picture in pictures:
            assert picture.values is not None
            top, left, height, width = box_pixels(box, picture.values.shape[:2])
            if not table:
                down, across = picture.directions
                where = f"{across} {left} to {left + width - 1}, {down} {top} to {top + height - 1}"
                table.append(("", [where, *_HEADINGS]))
            part, stride = picture.values[top : top + height, left : left + width], max(_AT_A_TIME // width, 1)
            is_colour = part.ndim == 3
            for place, name in enumerate((", red", ", green", ", blue") if is_colour else ("",)):
                tally, plane = Tally(), part[..., place] if is_colour else part
                for start in range(0, height, stride):
                    values = plane[start : start + stride]
                    if picture.left_out is not None:
                        values = values[~picture.left_out[top:, left:][:height, :width][start : start + stride]]
                    tally.add(values)
                    yield True
                table.append((picture.colour, [picture.title + name, *tally.texts()]))
        self._show(table)

    def _show(self, table: list[tuple[str, list[str]]]) -> None:
        while len(self.rows) < len(table):
            self.rows.append([label(role="" if self.rows else "muted") for _ in table[0][1]])
            for place, cell in enumerate(self.rows[-1]):
                cell.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
                side = Qt.AlignmentFlag.AlignRight if place else Qt.AlignmentFlag.AlignLeft
                self._grid.addWidget(cell, len(self.rows) - 1, place, side)
        for index, cells in enumerate(self.rows):
            colour, texts = table[index] if index < len(table) else ("", [""] * len(cells))
            set_role(cells[0], colour, "ink")
            for cell, text in zip(cells, texts, strict=True):
                cell.setText(text)
                cell.setVisible(index < len(table))
