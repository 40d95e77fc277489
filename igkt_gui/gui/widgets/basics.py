"""Labels, buttons and layouts as the window uses them everywhere."""

import html
import re
from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QWidget,
)

_LONG_WORD = re.compile(r"[^\s/]{28,}")
_BREAK = "\u200b"


def set_role(widget: QWidget, value: object, name: str = "role") -> None:
    """Set a property that the style sheet selects on."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def set_tip(widget: QWidget, text: str) -> None:
    # As markup it wraps, and escaping keeps a file's name from being read as markup.
    widget.setToolTip(f"<qt>{html.escape(text)}</qt>" if text else "")


class _WrappedLabel(QLabel):
    """Breaks even a long file's name, which Qt would cut off."""

    def setText(self, text: str) -> None:
        if self.textFormat() == Qt.TextFormat.PlainText:
            text = _LONG_WORD.sub(lambda word: _BREAK.join(re.findall(".{1,8}", word[0])), text)
        super().setText(text)

    def text(self) -> str:
        return super().text().replace(_BREAK, "")


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    made = _WrappedLabel() if wrap else QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setProperty("role", role)
    made.setWordWrap(wrap)
    return made


def button(text: str, on_click: Callable[[], object], tip: str = "", role: str = "") -> QPushButton:
    made = QPushButton(text.replace("&", "&&"))
    made.setProperty("role", role)
    made.setDefault(role == "primary")  # in a dialog, Enter presses it
    made.clicked.connect(lambda: on_click())
    set_tip(made, tip)
    return made


def shortened(widget: QWidget, name: str, letters: int) -> str:
    """Files of a series differ at the end of their names, so the middle goes."""
    metrics = widget.fontMetrics()
    return metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, metrics.horizontalAdvance("n" * letters))


def card(role: str = "card") -> QFrame:
    made = QFrame()
    made.setProperty("role", role)
    return made


Item = QWidget | QLayout | tuple[QWidget | QLayout, int] | None


def _box(direction: QBoxLayout.Direction, items: tuple[Item, ...], spacing: int, margin: int) -> QBoxLayout:
    box = QBoxLayout(direction)
    box.setSpacing(spacing)
    box.setContentsMargins(margin, margin, margin, margin)
    for item in items:
        content, stretch = item if isinstance(item, tuple) else (item, 0)
        if content is None:
            box.addStretch(1)
        elif isinstance(content, QLayout):
            box.addLayout(content, stretch)
        else:
            box.addWidget(content, stretch)
    return box


def row(*items: Item, spacing: int = 6, margin: int = 0) -> QBoxLayout:
    """None is a stretch, and (item, n) gives the item that share of spare room."""
    return _box(QBoxLayout.Direction.LeftToRight, items, spacing, margin)


def column(*items: Item, spacing: int = 6, margin: int = 0) -> QBoxLayout:
    return _box(QBoxLayout.Direction.TopToBottom, items, spacing, margin)


def holding(layout: QLayout) -> QWidget:
    made = QWidget()
    made.setLayout(layout)
    return made


class ElidedLabel(QLabel):
    """Plain text that shortens itself instead of widening the window."""

    def __init__(self, role: str = "", elide: Qt.TextElideMode = Qt.TextElideMode.ElideRight) -> None:
        super().__init__()
        self._elide = elide
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def setText(self, text: str) -> None:
        text = text.replace("\n", " ")
        if text != self.text():
            super().setText(text)
            set_tip(self, text)

    def minimumSizeHint(self) -> QSize:
        return QSize(20, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        with QPainter(self) as painter:
            painter.drawText(
                area, self.alignment(), self.fontMetrics().elidedText(self.text(), self._elide, area.width())
            )


class Title(ElidedLabel):
    """Whole where there is room."""

    def __init__(self, text: str = "") -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.setText(text)


class ComboBox(QComboBox):
    """Leaves the wheel to the panel, so that scrolling past it changes nothing."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(7)
        self.setMaxVisibleItems(16)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)
        super().showPopup()
