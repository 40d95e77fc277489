"""A result as a shell command or a Python program that makes it again."""

import os
import shlex
import subprocess
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

from igkt_gui.workflow.methods import BASELINES
from igkt_gui.workflow.psf_choice import PSF_SETTINGS
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.reconstruction import Reconstruction

COMMANDS = {"blur": "deblur", "tomography": "ct", "matrix": "matrix"}
FLAGS = {
    "sum_slices": "--sum",
    "solution_shape": "--shape",
    "fbp_filter": "--filter",
    "stars": "--star",
    "use_true_norm": "--no-true-norm",
}
"""The flags that are not simply a setting's name with dashes."""

_OWN_SETTINGS = {
    "blur": (*PSF_SETTINGS, "boundary", "start"),
    "tomography": (
        *("angles", "endpoint", "first_angle", "reverse", "axis", "size", "signal", "transpose", "rings", "extend"),
        *("binning", "beam", "source_distance", "detector_distance", "projector"),
    ),
    "matrix": ("matrix", "solution_shape", "column_major"),
}
_NOT_FOR_A_MATRIX = (
    *("slice", "sum_slices", "region", "noise_region", "pixel_size", "noise_map", "mask", "saturation", "poisson"),
    *("simulate", "scene_size", "noise_level", "seed", "same_model", "views"),
)


def flag(setting: str, kind: str | None = None) -> str:
    return (
        "--row" if (setting, kind) == ("slice", "tomography") else FLAGS.get(setting, f"--{setting.replace('_', '-')}")
    )


def own_recipe(result: Reconstruction) -> Recipe:
    """One that gives this very picture alone, whatever it was compared with and wherever it was stopped."""
    loaded, report = result.prepared.loaded, result.report
    recipe = result.recipe.alone().changed(kind=loaded.kind, slice=loaded.slice if loaded.slices > 1 else None)
    if result.method in BASELINES:
        unused = {"rule": "auto", "alpha": None, "iterations": None, "steps": None, "h": None}
        return recipe.changed(**unused, rounds=recipe.rounds if result.is_final else report.rounds)
    if not result.is_final and report.steps and not report.refine:
        recipe = recipe.changed(steps=report.steps, refine="none")
    # An estimate of hℓ depends a little on the largest ℓ that was tried.
    return recipe.changed(
        h=report.h if report.rule == "model-error" else None, alpha=recipe.alpha if report.rule == "fixed" else None
    )


def given_settings(recipe: Recipe) -> dict[str, Any]:
    """Those that differ from their defaults and matter for this kind of operator."""
    foreign = {name for kind, names in _OWN_SETTINGS.items() if kind != recipe.kind for name in names}
    foreign |= set(_NOT_FOR_A_MATRIX) if recipe.kind == "matrix" else set()
    wanted = {"psf"} if recipe.kind == "blur" else set()
    values = (
        (each.name, getattr(recipe, each.name), each.default) for each in fields(recipe) if each.name not in foreign
    )
    return {name: value for name, value, default in values if value != default or name in wanted}


def as_command(result: Reconstruction, locate: Callable[[Path], Path] = Path.absolute) -> str:
    settings = given_settings(own_recipe(result).relocated(locate))
    kind = settings.pop("kind")
    words = ["igkt", COMMANDS[kind], settings.pop("source")]
    for name, value in settings.items():
        for each in value if name == "stars" else [value]:
            text = ",".join(map(str, each)) if isinstance(each, tuple) else str(each)
            words += [flag(name, kind)] if isinstance(each, bool) else [flag(name, kind), text]
    words += ["-o", "result.tif"]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def as_python(result: Reconstruction) -> str:
    settings = given_settings(own_recipe(result))
    lines = [repr(settings.pop("source")), *(f"{name}={value!r}" for name, value in settings.items())]
    return (
        "import igkt_gui\n\nresult = igkt_gui.reconstruct(\n"
        + "".join(f"    {line},\n" for line in lines)
        + ")\nx = result.x\n"
    )
