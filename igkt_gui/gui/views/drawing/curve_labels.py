"""Each curve's name, written beside it where it hides least."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from igkt_gui.arrays import Array

_SAMPLES, _ANCHORS = 80, 14
_CLEARANCE = 4  # pixels
_SIDES = np.array([(0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1), (1, 0), (-1, 0)])


class Trace(NamedTuple):
    """In plot coordinates. Without ``x`` it is a level right across."""

    name: str
    colour: str
    x: Array | None
    y: Array
    radius: float = 0
    """Of its dots or star, in pixels."""


class Label(NamedTuple):
    text: str
    colour: str
    place: QRectF


def _evenly(points: Array) -> Array:
    if len(points) < 2:
        return points
    along = np.concatenate([[0], np.hypot(*np.diff(points, axis=0).T).cumsum()])
    return np.column_stack([np.interp(np.linspace(0, along[-1], _SAMPLES), along, each) for each in points.T])


def _distances(middles: Array, half: Array, points: Array) -> Array:
    """From each box to the rim of each point, which is a row of x, y and radius."""
    across, down = (np.abs(middles[:, axis, None] - points[:, axis]) - half[axis] for axis in (0, 1))
    return np.maximum(np.maximum(across, down) - points[:, 2], 0)


def _best_place(size: Array, own: Array, others: Array, marks: Array, taken: Sequence[Label], room: Array) -> QRectF:
    """``marks`` are the points that stand alone, which a label would hide altogether."""
    half, clearance = size / 2, _CLEARANCE + own[0, 2]
    anchors = own[np.unique(np.linspace(0, len(own) - 1, _ANCHORS).astype(int)), :2]
    # The farther places are for when the near ones are all taken.
    reaches = [_SIDES * (half + np.array([clearance, clearance + rows * size[1]])) for rows in (0, 1)]
    middles = np.clip((anchors[:, None] + np.concatenate(reaches)).reshape(-1, 2), half, np.maximum(room - half, half))
    to_own, to_others = _distances(middles, half, own), _distances(middles, half, others)
    gap = to_own.min(axis=1)
    cost = 6.0 * (to_own < 1).sum(axis=1) + 8 * (to_others < 1).sum(axis=1) + gap - 6 * middles[:, 0] / room[0]
    cost += 12 * (to_others.min(axis=1, initial=np.inf) < gap + _CLEARANCE)  # it could be taken for another's
    cost += 1e3 * (_distances(middles, half, marks) < 1).sum(axis=1)
    for _, _, other in taken:
        reach = half + np.array([other.width(), other.height()]) / 2
        cost += 1e4 * (np.abs(middles - (other.center().x(), other.center().y())) < reach).all(axis=1)
    return QRectF(*(middles[cost.argmin()] - half), *size)


class CurveLabels(pg.GraphicsObject):
    def __init__(self, view: pg.ViewBox) -> None:
        super().__init__()
        self._view, self._font, self._backing = view, QFont(), QColor()
        self._traces: Sequence[Trace] = ()
        self._placed: list[Label] | None = None
        self.setParentItem(view)
        self.setZValue(10)
        view.sigResized.connect(self._forget)

    def set_look(self, font: QFont, background: str) -> None:
        self._font, self._backing = font, QColor(background)
        self._backing.setAlpha(170)

    def set_traces(self, traces: Sequence[Trace]) -> None:
        self._traces = traces
        self._forget()

    def _forget(self) -> None:
        self.prepareGeometryChange()
        self._placed = None
        self.update()

    @property
    def placed(self) -> list[Label]:
        if self._placed is None:
            self._placed = []
            room = np.maximum([self._view.width(), self._view.height()], 1)
            metrics, paths = QFontMetricsF(self._font), [self._in_pixels(trace, room) for trace in self._traces]
            marks = np.concatenate([np.empty((0, 3)), *(path for path in paths if len(path) == 1)])
            # A lone point has the least choice, so it chooses first.
            for index in sorted(range(len(paths)), key=lambda index: len(paths[index])):
                trace = self._traces[index]
                if trace.name and len(paths[index]):
                    text = metrics.elidedText(trace.name, Qt.TextElideMode.ElideRight, room[0] - 4)
                    size = np.array([metrics.horizontalAdvance(text) + 4, metrics.height()])
                    others = np.concatenate([np.empty((0, 3)), *paths[:index], *paths[index + 1 :]])
                    place = _best_place(size, paths[index], others, marks, self._placed, room)
                    self._placed.append(Label(text, trace.colour, place))
        return self._placed

    def _in_pixels(self, trace: Trace, room: Array) -> Array:
        (left, right), (low, high) = self._view.viewRange()
        x = np.array([0.0, 1.0]) if trace.x is None else (trace.x - left) / (right - left)
        points = np.column_stack(np.broadcast_arrays(x, (high - trace.y) / (high - low))) * room
        path = _evenly(points[np.isfinite(points).all(axis=1)])
        return np.column_stack([path, np.full(len(path), trace.radius)])

    def boundingRect(self) -> QRectF:
        return self._view.rect()

    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setFont(self._font)
        for text, colour, place in self.placed:
            painter.fillRect(place.adjusted(1, 2, -1, -2), self._backing)
            painter.setPen(QColor(colour))
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)
