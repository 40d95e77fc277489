"""A result as a shell command or a Python program that makes it again."""

import os
import shlex
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

from igkt_gui.kinds.table import BASELINES, KINDS, kind_of
from igkt_gui.workflow.methods import VARIANTS
from igkt_gui.workflow.recipe import SETTINGS, Recipe, flag, settings_of
from igkt_gui.workflow.reconstruction import Reconstruction


def own_recipe(result: Reconstruction) -> Recipe:
    """One that gives this very picture alone, whatever it was compared with and wherever it was stopped."""
    loaded, report = result.prepared.loaded, result.report
    recipe = result.recipe.alone().changed(kind=loaded.kind, **loaded.selection, **kind_of(loaded).asked_for_by)
    if not recipe.finds_cone:  # it has no flag, and naming a fan says the same
        beam = result.prepared.facts.get("beam")
        recipe = recipe.changed(finds_cone=True, beam="fan" if beam and beam.value == "fan" else recipe.beam)
    if result.method != recipe.method:  # the rival
        method = recipe.method if result.method in VARIANTS else result.method
        recipe = recipe.changed(method=method, refine=report.refine or "none")
        recipe = recipe.changed(iterations=1) if result.method == "plain" else recipe
    if result.method in BASELINES:
        unused = {"rule": "auto", "alpha": None, "iterations": None, "steps": None, "h": None, "precondition": "auto"}
        control = BASELINES[result.method].control
        return recipe.changed(**unused, **{control: getattr(recipe if result.is_final else report, control)})
    if not result.is_final and report.steps and not report.refine:
        recipe = recipe.changed(steps=report.steps, refine="none")
    # An estimate of hℓ depends a little on the largest ℓ that was tried.
    recipe = recipe.changed(
        h=report.h if report.rule == "model-error" else None, alpha=recipe.alpha if report.rule == "fixed" else None
    )
    is_implied = recipe.changed(precondition="auto").is_preconditioned == bool(report.preconditioned)
    is_open = is_implied or not KINDS[loaded.kind].takes_pictures
    return recipe.changed(precondition="auto" if is_open else "on" if report.preconditioned else "off")


def given_settings(recipe: Recipe) -> dict[str, Any]:
    """Those that differ from their defaults and matter for this kind of operator."""
    assert recipe.kind
    command = KINDS[recipe.kind].command
    needed = (command.needs_one_of or command.implied_by)[:1]
    values = {name: getattr(recipe, name) for name in settings_of(recipe.kind)}
    return {name: value for name, value in values.items() if value != SETTINGS[name].default or name in needed}


def as_command(
    result: Reconstruction, locate: Callable[[Path], Path] = Path.absolute, output: str = "result.tif"
) -> str:
    settings = given_settings(own_recipe(result).relocated(locate))
    kind = settings.pop("kind")
    words = ["igkt", KINDS[kind].command.name, settings.pop("source")]
    for name, value in settings.items():
        for each in value if SETTINGS[name].allowed.kind is list else [value]:
            text = ",".join(map(str, each)) if isinstance(each, tuple) else str(each)
            words += [flag(name, kind)] if isinstance(each, bool) else [flag(name, kind), text]
    words += ["-o", output]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def as_python(result: Reconstruction) -> str:
    settings = given_settings(own_recipe(result))
    lines = [repr(settings.pop("source")), *(f"{name}={value!r}" for name, value in settings.items())]
    return (
        "import igkt_gui\n\nresult = igkt_gui.reconstruct(\n"
        + "".join(f"    {line},\n" for line in lines)
        + ")\nx = result.x\n"
    )
