"""Plot axes with few, short labels."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QApplication

from igkt_gui.gui.theme import Theme
from igkt_gui.gui.widgets.numbers import number_text


def _even_ticks(low: float, high: float, most: int, least_step: float = 0) -> list[float]:
    rough = max((high - low) / most, least_step)
    decade = 10.0 ** math.floor(math.log10(rough))
    step = decade * next(factor for factor in (1, 2, 5, 10) if decade * factor >= rough * 0.999)
    return [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _log_ticks(low: float, high: float, most: int) -> list[float]:
    for factors in ((1, 2, 5), (1, 3), (1,)):
        decades = range(math.floor(low), math.ceil(high) + 1)
        ticks = [at for decade in decades for factor in factors if low <= (at := decade + math.log10(factor)) <= high]
        if len(ticks) < 3 and len(factors) == 3:
            return [math.log10(tick) for tick in _even_ticks(10**low, 10**high, most) if tick > 0]
        if len(ticks) <= most:
            return ticks
    stride = max(1, math.ceil((high - low) / most))
    return [float(decade) for decade in range(math.ceil(low), math.floor(high) + 1) if decade % stride == 0]


class Axis(pg.AxisItem):
    """With ``is_log`` the coordinates are base-10 logarithms."""

    def __init__(self, side: str) -> None:
        super().__init__(side, maxTickLength=3)
        self.is_log = False
        self.is_whole = False
        self.enableAutoSIPrefix(False)  # it would set the hidden label anew at every change of range
        self.scale_font(1)

    def set_scale(self, is_log: bool, is_whole: bool = False) -> None:
        if (is_log, is_whole) != (self.is_log, self.is_whole):
            self.is_log, self.is_whole = is_log, is_whole
            self.picture = None  # pyqtgraph keeps the drawn labels until the range moves
            self.update()

    def scale_font(self, factor: float) -> None:
        font = QApplication.font()
        font.setPointSizeF(font.pointSizeF() * 0.88 * factor)
        self._label_size = font.pointSizeF() * (2.9 if self.orientation in ("left", "right") else 6)
        self.setStyle(tickFont=font, tickTextOffset=3)

    def set_theme(self, theme: Theme) -> None:
        self.scale_font(theme.magnification)
        self.setPen(theme.line)
        self.setTextPen(theme.muted)

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((low, high))
        if not (np.isfinite([low, high]).all() and high - low > 1e-12 * abs(high)) or (self.is_log and high > 300):
            return []
        most = int(np.clip(size / self._label_size, 3, 8))
        return [(1, _log_ticks(low, high, most) if self.is_log else _even_ticks(low, high, most, self.is_whole))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        numbers = [10**value if self.is_log else value for value in values]
        return [
            f"{number:.0e}".replace("e+0", "e").replace("e+", "e") if _is_long_round(number) else number_text(number)
            for number in numbers
        ]


def _is_long_round(number: float) -> bool:
    return abs(number) >= 1e4 and math.isclose(float(f"{number:.0e}"), number)
