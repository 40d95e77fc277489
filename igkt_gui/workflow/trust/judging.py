"""Whether to trust a result, and what was guessed on the way to it."""

from collections.abc import Mapping
from typing import Any

from igkt_gui.arrays import Array
from igkt_gui.facts import Finding
from igkt_gui.kinds.base import Fit
from igkt_gui.kinds.table import kind_of
from igkt_gui.solvers.krylov import METHODS
from igkt_gui.solvers.refine.catalogue import AUTOMATIC
from igkt_gui.stages.records import Prepared
from igkt_gui.workflow.recipe import Recipe


def judged(
    recipe: Recipe, prepared: Prepared, figures: Mapping[str, Any], ending: str, x: Array
) -> tuple[Finding, ...]:
    stages = ("choice", "strength") if figures.get("refine") else ("choice",)
    # Asking for more sharpness cannot be why the data are missed.
    asked = recipe.changed(sharpness=0.0) if recipe.sharpness > 0 else recipe
    is_automatic = figures["method"] in METHODS and all(
        asked.of_stage(stage) == Recipe().of_stage(stage) for stage in stages
    )
    has_converged = ending != "limit" or bool(figures.get("refine"))
    fit = Fit(figures["residual"], figures["delta"], is_automatic, has_converged, figures["steps"], x)
    return kind_of(prepared.loaded).judge(recipe, prepared, fit)


def guesses(recipe: Recipe, prepared: Prepared, figures: Mapping[str, Any]) -> dict[str, Any]:
    """By the settings' names, fit for JSON."""
    found = {name: fact.value for name, fact in prepared.facts.items() if fact.origin == "guessed"}
    if recipe.kind is None:
        found = {"kind": prepared.loaded.kind, **found}
    if recipe.delta is None and not (prepared.is_simulated or recipe.noise_region):
        found["delta"] = figures["delta"]
    if recipe.refine == AUTOMATIC and figures.get("refine"):
        found["refine"] = figures["refine"]
    return {name: list(value) if isinstance(value, tuple) else value for name, value in found.items()}
