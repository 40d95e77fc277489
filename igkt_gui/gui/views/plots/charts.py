"""The table of plots."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from igkt_gui.gui.session import Session
from igkt_gui.gui.views.drawing.chart import Chart
from igkt_gui.gui.views.plots import parameter_charts as at_one_step
from igkt_gui.gui.views.plots import step_charts as by_step
from igkt_gui.gui.views.plots.profile_chart import profile_chart


@dataclass(frozen=True)
class Plot:
    title: str
    tip: str
    draw: Callable[[Session], Chart]
    pick: Callable[[Session, float], Mapping[str, object]] | None = None
    """The settings that a click at some x asks for."""
    study: str | None = None
    """The extra work that it needs."""
    needs_truth: bool = False


def _by_step(
    title: str, tip: str, draw: Callable[[Session], Chart], study: str | None = None, truth: bool = False
) -> Plot:
    return Plot(title, f"{tip} Click to move ℓ.", draw, by_step.pick_steps, study, truth)


def _by_iterations(title: str, tip: str, draw: Callable[[Session], Chart], truth: bool = False) -> Plot:
    return Plot(title, f"{tip} Click to move i.", draw, at_one_step.pick_iterations, "diagnostics", truth)


def _by_alpha(title: str, tip: str, draw: Callable[[Session], Chart], truth: bool = False) -> Plot:
    return Plot(title, f"{tip} Drag the marker to set α.", draw, at_one_step.pick_alpha, "diagnostics", truth)


PLOTS = {
    "alpha": _by_step("α against ℓ", "The α that the rule chooses after each step.", by_step.alpha_chart),
    "h": _by_step(
        "hℓ against ℓ",
        "The norm of the part of T that ℓ steps miss; dashed while it can rise.",
        by_step.model_error_chart,
        "h",
    ),
    "residual": _by_step("Residual against ℓ", "‖T x − y‖, with the noise δ.", by_step.residual_chart),
    "error": _by_step("Error against ℓ", "‖x − x†‖ / ‖x†‖.", by_step.error_chart, truth=True),
    "relative-h": _by_step(
        "hℓ/‖T‖ against ℓ",
        "The model-error rule has a root where the curve is below the dotted level.",
        by_step.relative_model_error_chart,
        "h",
    ),
    "gap": _by_step(
        "Assumption gap against ℓ",
        "The noise rule's proof assumes that this is zero.",
        by_step.gap_chart,
        "gap",
        truth=True,
    ),
    "alpha-by-i": _by_iterations(
        "α against i", "The rule's root grows about as i does.", at_one_step.alpha_by_iterations_chart
    ),
    "error-by-i": _by_iterations(
        "Error against i", "With the rule's α at each i.", at_one_step.error_by_iterations_chart, True
    ),
    "sides": _by_alpha("The rule's two sides against α", "The rule's α is where they cross.", at_one_step.sides_chart),
    "error-by-alpha": _by_alpha(
        "Error against α", "The star marks the best α.", at_one_step.error_by_alpha_chart, True
    ),
    "filter": Plot(
        "Filter factors against σ",
        "The share of each singular component that is kept.",
        at_one_step.filter_chart,
        None,
        "diagnostics",
    ),
    "picard": Plot(
        "Picard plot",
        "The small problem's singular values and data. Where |ŷ|/σ climbs, noise takes over.",
        at_one_step.picard_chart,
        None,
        "diagnostics",
    ),
    "l-curve": Plot(
        "L-curve",
        "Good values of α lie near the corner. Click to set α.",
        at_one_step.l_curve_chart,
        at_one_step.pick_residual,
        "diagnostics",
    ),
    "rates": Plot(
        "Error against δ",
        "The simulation, solved again at each noise level for i = 1, 2, 3.",
        at_one_step.rates_chart,
        None,
        "rates",
        True,
    ),
    "profile": Plot("Line profile", "Drag the yellow line on a picture, or its ends.", profile_chart),
}
