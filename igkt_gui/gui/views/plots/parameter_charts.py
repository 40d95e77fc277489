"""The plots at one ℓ: against α, i, σ and δ."""

import math
from collections.abc import Mapping

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.gui.session import Session
from igkt_gui.gui.views.drawing.chart import Chart, Rule, Series, companion
from igkt_gui.gui.views.plots.step_charts import curve_name, lanes
from igkt_gui.solvers.diagnostics import Diagnostics
from igkt_gui.solvers.rules import RULES
from igkt_gui.workflow.methods import method_label
from igkt_gui.workflow.rates import Rates


def _point(name: str, x: float, y: float, colour: str, style: str = "dots") -> Series:
    return Series(name, np.array([x]), np.array([y]), colour, style)


def _alpha_in_force(session: Session) -> float | None:
    if session.recipe.rule == "fixed":
        return session.recipe.alpha
    return session.result.report.alpha if session.result and not session.error else None


def _at_own_alpha(found: Diagnostics, values: Array) -> float:
    return float(np.interp(np.log(found.alpha), np.log(found.alphas), values)) if found.alpha > 0 else math.nan


def _against_iterations(session: Session, quantity: str, y_name: str) -> Chart:
    # The uniterated rival is this same curve's first point.
    found = [lane for lane in lanes(session, Diagnostics) if lane[2].method != "plain"]
    series = tuple(Series(name, each.iterations, getattr(each, quantity), colour) for name, colour, each in found)
    return Chart(
        "i", series, marker=session.result.report.iterations if session.result else None, log_x=True, y_name=y_name
    )


def alpha_by_iterations_chart(session: Session) -> Chart:
    return _against_iterations(session, "alpha_by_iterations", "α")


def error_by_iterations_chart(session: Session) -> Chart:
    return _against_iterations(session, "error_by_iterations", "relative error")


def sides_chart(session: Session) -> Chart:
    left, right = RULES[session.recipe.rule].side_names
    series, found = [], lanes(session, Diagnostics)
    has_equation = RULES[session.recipe.rule].has_equation
    is_level_shared = len(found) < 2 or np.ptp(np.concatenate([each.right_side for *_, each in found])) == 0
    for lane, (name, colour, each) in enumerate(found):
        # Far below the right side, the left one would only flatten the part that matters.
        visible = np.where(
            each.left_side > 1e-4 * min(each.right_side.min(), each.left_side.max()), each.left_side, np.nan
        )
        series.append(Series(curve_name(session, name, left), each.alphas, visible, colour))
        if not is_level_shared:
            title = curve_name(session, name, right)
            series.append(Series(title, each.alphas, each.right_side, companion(lane, 0), "dashed"))
        elif lane == 0:
            series.append(Series(right, each.alphas, each.right_side, "muted", "dashed"))
        if has_equation and each.alpha > 0:
            series.append(_point("root", each.alpha, _at_own_alpha(each, each.right_side), colour))
    note = "no root" if any(math.isnan(each.alpha) for _, _, each in found) else ""
    return Chart("α", tuple(series), marker=_alpha_in_force(session), log_x=True, note=note, y_name="each side")


def error_by_alpha_chart(session: Session) -> Chart:
    series = []
    for name, colour, each in lanes(session, Diagnostics):
        best = int(each.errors.argmin())
        series.append(Series(name, each.alphas, each.errors, colour))
        series.append(_point(f"best α {each.alphas[best]:.3g}", each.alphas[best], each.errors[best], colour, "star"))
    return Chart("α", tuple(series), marker=_alpha_in_force(session), log_x=True, y_name="relative error")


def filter_chart(session: Session) -> Chart:
    series = []
    for name, colour, each in lanes(session, Diagnostics):
        if each.alpha > 0:
            sigma, i = each.small.sigma, each.settings.iterations
            between = np.geomspace(sigma[-1], sigma[0], 100)
            series.append(Series(name, between, -np.expm1(-i * np.log1p(between**2 / each.alpha)), colour))
            series.append(Series("", sigma, each.small.filter_factors(each.alpha, i), colour, "dots"))
    return Chart("σ", tuple(series), y_range=(0, 1), log_x=True, log_y=False, y_name="filter factor")


def picard_chart(session: Session) -> Chart:
    series, found = [], lanes(session, Diagnostics)
    for lane, (name, colour, each) in enumerate(found):
        sigma, data, index = each.small.sigma, np.abs(each.small.y_hat), np.arange(1.0, each.small.sigma.size + 1)
        series.append(Series(curve_name(session, name, "σ"), index, sigma, colour))
        series.append(Series(curve_name(session, name, "|ŷ|"), index, data, companion(lane, 0), "dots"))
        series.append(Series(curve_name(session, name, "|ŷ|/σ"), index, data / sigma, companion(lane, 1), "dashed"))
    rules = (Rule("δ", found[0][2].settings.delta),) if found else ()
    return Chart("index", tuple(series), rules, y_name="size")


def l_curve_chart(session: Session) -> Chart:
    series = []
    for name, colour, each in lanes(session, Diagnostics):
        # Past this the solution is all but zero, and the tail would hide the corner.
        kept = each.norms > 0.3 * min(np.nan_to_num(_at_own_alpha(each, each.norms), nan=np.inf), each.norms.max())
        series.append(Series(name, each.residuals[kept], each.norms[kept], colour))
        series.append(_point("this α", _at_own_alpha(each, each.residuals), _at_own_alpha(each, each.norms), colour))
    return Chart("residual", tuple(series), log_x=True, note="‖x − x₀‖ against residual", y_name="‖x − x₀‖")


def rates_chart(session: Session) -> Chart:
    rates, series = session.record(Rates), []
    if not session.recipe.simulate or rates is None:
        return Chart("δ", log_x=True, note="" if session.recipe.simulate else "needs simulated data")
    for (method, i), errors in rates.errors.items():
        rate = rates.rate(method, i)
        name = f"{method_label(method)} " * (len(session.recipe.methods) > 1) + f"i = {i}"
        name += "" if math.isnan(rate) else f": rate {rate:.2f} ({2 * i}/{2 * i + 1} = {2 * i / (2 * i + 1):.2f})"
        colour = method if i == 1 else companion(method != session.recipe.method, i - 2)
        series.append(Series(name, rates.deltas, errors, colour, ("dotted", "dashed", "line")[i - 1]))
    return Chart("δ", tuple(series), log_x=True, y_name="error")


def pick_iterations(session: Session, x: float) -> Mapping[str, object]:
    return {"iterations": max(1, round(x))}


def pick_alpha(session: Session, x: float) -> Mapping[str, object]:
    return {"rule": "fixed", "alpha": float(f"{x:.3g}")}


def pick_residual(session: Session, x: float) -> Mapping[str, object]:
    found = session.record(Diagnostics, session.recipe.method)
    return pick_alpha(session, found.alphas[np.abs(np.log(found.residuals / x)).argmin()]) if found else {}
