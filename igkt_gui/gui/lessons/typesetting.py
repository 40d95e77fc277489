"""A formula as outlines, which stay sharp at any size."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from PySide6.QtCore import QRectF
from PySide6.QtGui import QFont, QFontMetricsF, QPainterPath, QTransform

from igkt_gui.gui.lessons.formula import Node

EM = 100
_AXIS, _RULE, _SCRIPT = 31, 5, 0.7
_SPACED = dict.fromkeys("=≈≤≥<>→∈", 26) | dict.fromkeys("+−×·", 16)
_FAMILIES = ["STIX Two Text", "Cambria", "Times New Roman", "DejaVu Serif"]


@dataclass
class Box:
    """The baseline is at y = 0, and y grows downwards."""

    width: float = 0
    ink: QPainterPath = field(default_factory=QPainterPath)
    values: QPainterPath = field(default_factory=QPainterPath)

    @property
    def bounds(self) -> QRectF:
        return self.ink.boundingRect() | self.values.boundingRect()

    def put(self, other: "Box", x: float, y: float = 0, scale: float = 1) -> "Box":
        move = QTransform(scale, 0, 0, scale, x, y)
        self.ink.addPath(move.map(other.ink))
        self.values.addPath(move.map(other.values))
        self.width = max(self.width, x + scale * other.width)
        return self


def typeset(node: Node, values: Mapping[str, str], is_tight: bool = False) -> Box:
    if node.kind in ("row", "brackets"):
        inner = _row(node.parts, values, is_tight)
        return inner if node.kind == "row" else _bracketed(inner)
    if node.kind == "value":
        return _number(values[node.text])
    if node.text == "∑":
        return Box().put(_letters(node.text), 0, 8, 1.35)
    if not node.parts:
        return _letters(node.text, node.kind == "sign" and node.text.isalpha())
    first, *rest = (typeset(part, values, is_tight) for part in node.parts)
    return _fraction(first, *rest) if rest else _root(first) if node.kind == r"\sqrt" else _hatted(first)


def _letters(text: str, is_italic: bool = False) -> Box:
    font = QFont(_FAMILIES, italic=is_italic)
    font.setStyleHint(QFont.StyleHint.Serif)
    font.setPixelSize(EM)
    box = Box()
    box.ink.addText(0, 0, font, text)
    box.width = max(QFontMetricsF(font).horizontalAdvance(text), box.bounds.right())
    return box


def _number(text: str) -> Box:
    power = re.fullmatch(r"(.+)e(.+)", text := text.replace("-", "−"))
    box = _letters(f"{power[1]}·10".removeprefix("1·") if power else text)
    if power:
        box.put(_letters(power[2]), box.width, -42, _SCRIPT)
    return Box(box.width, values=box.ink)


def _row(parts: Sequence[Node], values: Mapping[str, str], is_tight: bool) -> Box:
    row, base, edge = Box(), QRectF(), 0.0
    for part in parts:
        if part.kind in ("^", "_"):
            height = min(base.top() + 30, -42) if part.kind == "^" else max(base.bottom(), 22)
            row.put(typeset(part.parts[0], values, True), edge + 3, height, _SCRIPT)
            continue
        space = _SPACED.get(part.text, 0) * (part.kind == "sign" and row.width > 0 and not is_tight)
        box = typeset(part, values, is_tight)
        row.put(box, row.width + space)
        base, edge = box.bounds, row.width
        row.width += space or 18 * (part.text == "," and not is_tight)
    return row


def _fraction(above: Box, below: Box) -> Box:
    box = Box(max(above.width, below.width) + 30)
    box.ink.addRect(6, -_AXIS - _RULE / 2, box.width - 12, _RULE)
    box.put(above, (box.width - above.width) / 2, -_AXIS - 14 - max(above.bounds.bottom(), 10))
    return box.put(below, (box.width - below.width) / 2, -_AXIS + 14 - min(below.bounds.top(), -70))


def _stretched(sign: str, around: QRectF) -> Box:
    box = _letters(sign)
    own = box.bounds
    factor = max((around.height() + 16) / (own.height() or EM), 1)
    return Box(box.width, QTransform(1, 0, 0, factor, 0, around.center().y() - factor * own.center().y()).map(box.ink))


def _bracketed(inner: Box) -> Box:
    box = _stretched("(", inner.bounds)
    box.put(inner, box.width)
    return box.put(_stretched(")", inner.bounds), box.width)


def _root(inner: Box) -> Box:
    box = _stretched("√", inner.bounds.adjusted(0, -12, 0, 0))
    box.ink.addRect(box.bounds.right(), box.bounds.top(), inner.width + 6, _RULE)
    return box.put(inner, box.width + 3)


def _hatted(inner: Box) -> Box:
    hat, under = _letters("ˆ"), inner.bounds
    return inner.put(hat, under.center().x() - hat.bounds.center().x() + 6, under.top() - hat.bounds.bottom() - 8)
