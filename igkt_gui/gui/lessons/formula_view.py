"""A lesson's formula, with the values now in force."""

import math

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QFontInfo, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from igkt_gui.gui.lessons.formula import VALUES, Node
from igkt_gui.gui.lessons.typesetting import EM, Box, typeset
from igkt_gui.gui.session import Session
from igkt_gui.gui.widgets.numbers import number_text
from igkt_gui.solvers.records import ModelErrorCurve

_ENLARGEMENT = 1.3


def current_values(session: Session) -> dict[str, str]:
    """Those of the picture on show. Where the settings gave none, what only a picture could tell is a question mark."""
    result, recipe = session.krylov_result, session.recipe
    found: dict[str, float | None] = {}
    if result and (session.is_running or result.recipe == recipe):
        recipe, found = result.recipe, {name: getattr(result.report, name, None) for name in VALUES}
    elif session.prepared:
        found = {"steps": recipe.steps, "iterations": recipe.iterations}
        found["delta"] = session.prepared.delta if recipe.delta is None else recipe.delta
        found["alpha"] = recipe.alpha if recipe.rule == "fixed" else None
    found["tau"] = recipe.tau
    curve = session.record(ModelErrorCurve, result.method if result else recipe.method)
    if found.get("h") is None:
        found["h"] = recipe.h
    if found["h"] is None and curve and curve.steps.size and (steps := found.get("steps")):
        found["h"] = float(np.interp(steps, curve.steps, curve.h, right=math.nan))
    return {name: number_text(found.get(name), 3) or "?" for name in VALUES}


class FormulaView(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._formula: Node | None = None
        self.values: dict[str, str] = {}
        self.box = Box()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Minimum)
        session.changed.connect(self._refresh)

    def show_formula(self, formula: Node | None) -> None:
        self._formula, self.values = formula, {}
        self.setVisible(formula is not None)
        self._refresh()
        self.updateGeometry()

    def _refresh(self) -> None:
        if self._formula and (values := current_values(self._session)) != self.values:
            self.values, self.box = values, typeset(self._formula, values)
            self.update()

    @property
    def _full_scale(self) -> float:
        return _ENLARGEMENT * QFontInfo(self.font()).pixelSize() / EM

    def sizeHint(self) -> QSize:
        return (self.box.bounds.size() * self._full_scale).toSize() + QSize(4, 4)

    def paintEvent(self, event: QPaintEvent) -> None:
        bounds = self.box.bounds
        if bounds.isEmpty():
            return
        scale = min(self._full_scale, (self.width() - 2) / bounds.width(), (self.height() - 2) / bounds.height())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(self.width() / 2, self.height() / 2)
            painter.scale(scale, scale)
            painter.translate(-bounds.center())
            for path, brush in ((self.box.ink, self.palette().text()), (self.box.values, self.palette().link())):
                path.setFillRule(Qt.FillRule.WindingFill)
                painter.fillPath(path, brush)
