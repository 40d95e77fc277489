"""The plots against ℓ."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from igkt_gui.gui.session import Session
from igkt_gui.gui.theme import ink
from igkt_gui.gui.views.drawing.chart import Chart, Rule, Series, companion
from igkt_gui.kinds.table import BASELINES
from igkt_gui.solvers.diagnostics import GapCurve
from igkt_gui.solvers.records import ModelErrorCurve, StepCurves
from igkt_gui.workflow.methods import method_label

Record = TypeVar("Record")


def lanes(session: Session, kind: type[Record]) -> list[tuple[str, str, Record]]:
    """The name, colour and newest record of a kind, for each method on show."""
    found = ((method, session.record(kind, method)) for method in session.recipe.methods if method != "unrefined")
    return [(method_label(method), ink(method), record) for method, record in found if record]


def curve_name(session: Session, method: str, quantity: str) -> str:
    return f"{method} {quantity}" if len(session.recipe.methods) > 1 else quantity


def _against_steps(
    session: Session, y_name: str, series: list[Series], rules: tuple[Rule, ...] = (), note: str = ""
) -> Chart:
    now = session.recipe.steps if session.error else session.result.report.steps if session.result else 0
    # Room to the right, so that a click can raise ℓ too.
    last = max(session.recipe.steps or now or 0, *(each.x.max(initial=1) for each in series), 4)
    return Chart("ℓ", tuple(series), rules, now or None, (0, 1.15 * last), note=note, y_name=y_name)


def _step_series(session: Session, quantity: str) -> list[Series]:
    return [
        Series(name, each.steps, getattr(each, quantity), colour) for name, colour, each in lanes(session, StepCurves)
    ]


def alpha_chart(session: Session) -> Chart:
    series = _step_series(session, "alpha")
    has_no_root = series and not any(np.isfinite(each.y).any() for each in series)
    return _against_steps(session, "α", series, note="no root" if has_no_root else "")


def residual_chart(session: Session) -> Chart:
    rules = (Rule("δ", session.result.report.delta),) if session.result else ()
    return _against_steps(session, "‖T x − y‖", _step_series(session, "residual"), rules)


def error_chart(session: Session) -> Chart:
    # Results that have no curve of their own are levels to measure the curves by.
    rules = tuple(
        Rule(each.label, each.report.error or 0, ink(each.method) if each.method in BASELINES else companion(lane, 0))
        for lane, each in enumerate((session.result, session.rival))
        if each and (each.report.refine or each.method in BASELINES)
    )
    return _against_steps(session, "relative error", _step_series(session, "error"), rules)


def _model_errors(session: Session, is_relative: bool) -> list[Series]:
    return [
        Series(
            name,
            each.steps,
            each.h / (each.operator_norm if is_relative else 1),
            colour,
            "line" if each.settled else "dashed",
        )
        for name, colour, each in lanes(session, ModelErrorCurve)
    ]


def model_error_chart(session: Session) -> Chart:
    return _against_steps(session, "hℓ", _model_errors(session, False), note="lower estimate")


def relative_model_error_chart(session: Session) -> Chart:
    series = _model_errors(session, True)
    for lane, (name, colour, curves) in enumerate(lanes(session, StepCurves)):
        estimate = session.record(ModelErrorCurve, colour)
        if estimate and np.isfinite(curves.root_limit).any():
            title, limit = curve_name(session, name, "root below"), curves.root_limit / estimate.operator_norm
            series.append(Series(title, curves.steps, limit, companion(lane, 0), "dotted"))
    has_limit = any(each.style == "dotted" for each in series)
    return _against_steps(
        session, "hℓ / ‖T‖", series, note="lower estimate" if has_limit else "E = D‖x‖: any hℓ has a root"
    )


def gap_chart(session: Session) -> Chart:
    series = [Series(name, each.steps, each.gap, colour) for name, colour, each in lanes(session, GapCurve)]
    is_cropped = session.prepared is not None and not session.prepared.problem.is_truth_whole
    return _against_steps(session, "gap", series, note="needs a known boundary" if is_cropped else "")


def pick_steps(session: Session, x: float) -> Mapping[str, object]:
    return {"steps": max(1, round(x))}
