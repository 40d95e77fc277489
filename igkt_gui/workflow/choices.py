"""The automatic choices behind a result, as settings, so that it can be made again after the estimators change."""

import math
from collections.abc import Mapping
from typing import Any

from igkt_gui.errors import Fix
from igkt_gui.facts import Finding
from igkt_gui.kinds.base import Changes
from igkt_gui.kinds.table import BASELINES, kind_of
from igkt_gui.solvers.refine.catalogue import AUTOMATIC
from igkt_gui.stages.records import Prepared
from igkt_gui.workflow.recipe import SETTINGS, Recipe
from igkt_gui.workflow.reconstruction import Reconstruction

_ROUNDING = 1e-3  # another machine's arithmetic moves a choice less than this


def shared_choices(recipe: Recipe, prepared: Prepared) -> Changes:
    """Preparation's."""
    return kind_of(prepared.loaded).choices(recipe, prepared)


def choices_of(result: Reconstruction) -> Changes:
    recipe, report = result.recipe, result.report
    found: Changes = {"delta": None if result.prepared.is_simulated else report.delta}
    switch: Changes = {}
    if report.method in BASELINES:
        control = BASELINES[report.method].control
        found[control] = getattr(report, control)
    else:
        found |= {
            "steps": report.steps or None,
            "iterations": report.iterations,
            "scene_level": report.scene_level,
            "scene_fall": report.scene_fall,
            "refine_weight": report.weight or None,
        }
        switch = {"precondition": "on" if report.preconditioned else "off"} if recipe.precondition == "auto" else {}
        found["h"] = report.h if report.rule == "model-error" else None
    if recipe.refine == AUTOMATIC and report.refine:
        switch["refine"] = report.refine
    is_number = {name: value is not None and math.isfinite(value) for name, value in found.items()}
    found = {name: value for name, value in found.items() if is_number[name] and getattr(recipe, name) is None}
    if report.rule == "auto" and math.isfinite(report.alpha):
        found |= {"rule": "fixed", "alpha": report.alpha}
    return shared_choices(recipe, result.prepared) | found | switch


def have_moved(stored: Mapping[str, Any], today: Mapping[str, Any]) -> bool:
    def agree(old: Any, new: Any) -> bool:
        are_numbers = isinstance(old, float) and isinstance(new, float)
        return math.isclose(old, new, rel_tol=_ROUNDING) if are_numbers else old == new

    return not all(agree(SETTINGS[name].checked(value), today.get(name)) for name, value in stored.items())


def kept_as_saved(recipe: Recipe, stored: Mapping[str, Any]) -> tuple[Recipe, Finding]:
    sentence = "This version would choose other settings, so the project's own automatic choices are kept as if typed."
    today = Fix("Use today's choices", {name: getattr(recipe, name) for name in stored})
    return recipe.changed(**stored), Finding(sentence, "note", today)
