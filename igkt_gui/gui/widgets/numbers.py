"""A number box, and a slider that comes with one."""

import math
from dataclasses import dataclass

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QLineEdit, QSlider, QToolButton, QWidget

from igkt_gui.gui.widgets.basics import column, label, row, set_role, set_tip

_POSITIONS = 1000
_SHORT_TITLE = 8
_HANDLE = 16  # its width in the style sheet


def number_text(value: float | None, digits: int = 4) -> str:
    if value is None or math.isnan(value):
        return ""
    if math.isinf(value):
        return "∞"
    if isinstance(value, int) or 10**digits <= abs(value) < 1e6:
        return f"{value:.0f}"
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


class TextBox(QLineEdit):
    """Shows a value, in italics if it is a guess, and never overwrites what is being typed."""

    entered = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._shown = ""
        self.editingFinished.connect(self.commit)

    def show_text(self, text: str, is_guess: bool = False) -> None:
        self._shown = text
        is_selected = self.hasFocus() and self.hasSelectedText()
        if not self.isModified() and text != self.text():
            self.setText(text)
            self.setSelection(0, len(text) if is_selected else 0)
        set_role(self, is_guess, "guessed")

    def parsed(self, text: str) -> object:
        return text

    def abandon(self) -> None:
        if self.isModified():
            self.setText(self._shown)

    def commit(self) -> None:
        if not self.isVisible():  # it lost the focus by being hidden, so its setting no longer applies
            self.abandon()
        elif self.isModified():
            text = self.text().strip()
            self.setText(text)  # which also empties the box's own undo history
            self.entered.emit(self.parsed(text) if text else None)


class NumberBox(TextBox):
    """Emits a float, None when emptied, or the text itself when it is no number."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("8.888e-88") + 12)

    def parsed(self, text: str) -> object:
        # "10,000" may be ten or ten thousand, so it is passed on to be refused.
        whole, _, fraction = text.partition(",")
        if len(fraction) == 3 and whole.strip("-0"):
            return text
        try:
            number = float(text.replace(",", ".").replace("\u2212", "-"))
        except ValueError:
            return text
        return int(number) if number.is_integer() and abs(number) < 1e15 else number


class IndexBox(TextBox):
    def parsed(self, text: str) -> object:
        try:
            return tuple(int(part) for part in text.replace(",", " ").replace("×", " ").replace("x", " ").split())
        except ValueError:
            return text


class LengthsBox(TextBox):
    """Along z, y and x. Of two, the second serves for both y and x."""

    def parsed(self, text: str) -> object:
        try:
            lengths = tuple(float(part) for part in text.replace(",", " ").replace("×", " ").replace("x", " ").split())
        except ValueError:
            return text
        return (*lengths, lengths[1]) if len(lengths) == 2 else lengths


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    is_log: bool = False
    step: float | None = None
    """Values are multiples of this; otherwise they have three digits."""

    @property
    def positions(self) -> int:
        return _POSITIONS if self.is_log or not self.step else max(1, round((self.high - self.low) / self.step))

    def value(self, position: int) -> float:
        share = position / self.positions
        value = self.low * (self.high / self.low) ** share if self.is_log else self.low + share * (self.high - self.low)
        return round(round(value / self.step) * self.step, 9) if self.step else float(f"{value:.3g}")

    def position(self, value: float) -> int:
        value = min(max(value, self.low), self.high)
        if self.high == self.low:
            return 0
        share = (
            math.log(value / self.low, self.high / self.low)
            if self.is_log
            else (value - self.low) / (self.high - self.low)
        )
        return round(share * self.positions)


class _Slider(QSlider):
    """Jumps to a click and follows the hand from there."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.setSliderDown(True)
            self._grip = event.position().x() - self._handle_x()
            if abs(self._grip) > _HANDLE / 2:
                self._grip = 0
                self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            share = (event.position().x() - self._grip - _HANDLE / 2) / (self.width() - _HANDLE)
            self.setSliderPosition(round(share * self.maximum()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)

    def _handle_x(self) -> float:
        return _HANDLE / 2 + (self.width() - _HANDLE) * self.value() / self.maximum()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class NumberSlider(QWidget):
    """A titled slider with its number box and, if the value can be left open, an Auto switch."""

    entered = Signal(object)
    held = Signal(bool)

    def __init__(self, title: str, tip: str, scale: Scale, has_auto: bool = False) -> None:
        super().__init__()
        self._scale = scale
        self._value: float | None = None
        self.slider = _Slider(Qt.Orientation.Horizontal)
        self.slider.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.slider.setMaximum(scale.positions)
        self.slider.actionTriggered.connect(self._slid)
        self.slider.sliderPressed.connect(lambda: self.held.emit(True))
        self.slider.sliderReleased.connect(lambda: self.held.emit(False))
        self.box = NumberBox()
        self.box.entered.connect(self.entered)
        policy = self.box.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.box.setSizePolicy(policy)
        self.auto = QToolButton()
        self.auto.setText("auto")
        self.auto.setCheckable(True)
        self.auto.setProperty("role", "chip")
        self.auto.clicked.connect(self._toggled)
        set_tip(self.auto, "Let the program work this out. Its choice is shown in italics.")
        for control in (self.slider, self.box, self.auto):
            control.setAccessibleName(title)
        name = label(title)
        if has_auto or len(title) > _SHORT_TITLE:
            self.setLayout(column(row(name, None, self.auto, self.box, spacing=4), self.slider, spacing=0))
            self.auto.setVisible(has_auto)
        else:  # one line, since a laptop's screen must hold all three panels
            name.setMinimumWidth(name.fontMetrics().horizontalAdvance("n" * 7) * (len(title) > 1))
            self.setLayout(row(name, (self.slider, 1), self.box))
        set_tip(self, tip)

    def show_value(self, value: float | None, is_guess: bool = False, scale: Scale | None = None) -> None:
        self._value = value
        self.box.show_text(number_text(value, 6 if self._scale.step else 4), is_guess)
        self.auto.setChecked(is_guess)
        if self.slider.isSliderDown():
            return
        if scale and scale != self._scale:
            self._scale = scale
            self.slider.setMaximum(scale.positions)
        if value is not None and not math.isnan(value):
            self.slider.setValue(self._scale.position(value))

    def _slid(self, action: int) -> None:
        position, scale = self.slider.sliderPosition(), self._scale
        direction = {1: 1, 2: -1}.get(action, 0)  # a single step, from an arrow key
        if direction and self._value is not None and scale.step:
            # On a logarithmic scale one position may be less than one whole step.
            nudged = min(max(self._value + direction * scale.step, scale.low), scale.high)
            farther = max if direction > 0 else min
            self.entered.emit(round(farther(nudged, scale.value(position)), 9))
            self.slider.setSliderPosition(scale.position(self._value))
        else:
            self._value = scale.value(position)
            self.box.show_text(number_text(self._value, 6 if scale.step else 4))
            self.entered.emit(self._value)

    def _toggled(self, is_auto: bool) -> None:
        is_usable = self._value is not None and math.isfinite(self._value)
        self.entered.emit(None if is_auto else self._value if is_usable else self._scale.value(self.slider.value()))
