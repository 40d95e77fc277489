"""The table of plots, and what each one draws."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from igkt_gui.gui.session import Session
from igkt_gui.gui.views.chart import Chart, Rule, Series
from igkt_gui.solvers.krylov import method_label


def _against_steps(session: Session, series: list[Series], rules: tuple[Rule, ...] = (), note: str = "") -> Chart:
    now = session.result.report.steps if session.result else 0
    # Room to the right, so that a click can raise ℓ too.
    last = max(session.recipe.steps or now, *(each.x.max(initial=1) for each in series), 4)
    return Chart("ℓ", tuple(series), rules, now or None, (0, 1.15 * last), note=note)


def _step_series(session: Session, quantity: str) -> list[Series]:
    curves = [each for method, each in session.curves.items() if method == session.recipe.method]
    return [Series(method_label(each.method), each.steps, getattr(each, quantity), each.method) for each in curves]


def alpha_chart(session: Session) -> Chart:
    return _against_steps(session, _step_series(session, "alpha"))


def residual_chart(session: Session) -> Chart:
    rules = (Rule("δ", session.result.report.delta),) if session.result else ()
    return _against_steps(session, _step_series(session, "residual"), rules)


def error_chart(session: Session) -> Chart:
    return _against_steps(session, _step_series(session, "error"))


def model_error_chart(session: Session) -> Chart:
    curves = [each for method, each in session.model_errors.items() if method == session.recipe.method]
    series = [
        Series(method_label(each.method), each.steps, each.h, each.method, "line" if each.settled else "dashed")
        for each in curves
    ]
    return _against_steps(session, series, note="lower estimate")


def _pick_steps(session: Session, x: float) -> Mapping[str, object]:
    return {"steps": max(1, round(x))}


@dataclass(frozen=True)
class Plot:
    title: str
    tip: str
    draw: Callable[[Session], Chart]
    pick: Callable[[Session, float], Mapping[str, object]] | None = _pick_steps
    """The settings that a click at some x asks for."""
    needs_truth: bool = False


PLOTS = {
    "alpha": Plot("α against ℓ", "The α that the rule chooses after each step. Click to move ℓ.", alpha_chart),
    "h": Plot(
        "hℓ against ℓ",
        "The norm of the part of T that ℓ steps miss. Dashed while it can still rise. Click to move ℓ.",
        model_error_chart,
    ),
    "residual": Plot("Residual against ℓ", "‖T x − y‖, with the noise δ. Click to move ℓ.", residual_chart),
    "error": Plot("Error against ℓ", "‖x − x†‖ / ‖x†‖. Click to move ℓ.", error_chart, needs_truth=True),
}
