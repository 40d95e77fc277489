"""``igkt deblur``, ``igkt ct`` and ``igkt example``."""

import json
import time
from argparse import Namespace
from typing import Any

import numpy as np

from igkt_gui.cli.terminal import ProgressLine, say
from igkt_gui.errors import IgktError
from igkt_gui.files.atomic import check_destination
from igkt_gui.files.writers import Output, write, writer_for
from igkt_gui.memory import require_memory
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import ALLOWED, Recipe, example_recipe, implied_rule


def recipe_from(arguments: Namespace) -> Recipe:
    given = {name: value for name, value in vars(arguments).items() if name in ALLOWED}
    if "alpha" in given:
        given["rule"] = implied_rule(given.get("rule"), given["alpha"])
    if given.get("kind") == "blur" and not given.keys() & {"psf", "stars"}:
        raise IgktError("The blur is not given", "give --psf or --star")
    if given.get("method") == "richardson-lucy" and "iterations" in given:
        given.setdefault("rounds", given["iterations"])
    base = example_recipe(arguments.example) if "example" in arguments else Recipe()
    return base.changed(**given)


def solve_command(arguments: Namespace) -> None:
    began = time.perf_counter()
    recipe = recipe_from(arguments)
    check_destination(arguments.output, recipe.input_files().values())
    pipeline = Pipeline()
    slices = pipeline.load(recipe).slices if recipe.slice is None and not recipe.sum_slices else 1
    writer_for(arguments.output, is_stack=slices > 1)
    with ProgressLine() as line:
        if slices == 1:
            result = pipeline.solve(recipe, line.show)
            output, report = result.output(arguments.bit_depth), result.report.as_dict()
        else:
            output, report = _solve_stack(pipeline, recipe, slices, line)
    report["warnings"] += write(arguments.output, output)
    report["seconds"] = time.perf_counter() - began
    if arguments.json:
        print(json.dumps(report))
    else:
        for warning in report["warnings"]:
            say(f"igkt: warning: {warning}")


def _solve_stack(pipeline: Pipeline, recipe: Recipe, slices: int, line: ProgressLine) -> tuple[Output, dict[str, Any]]:
    reports = []
    for index in range(slices):
        line.prefix = f"Slice {index + 1} of {slices}: "
        try:
            result = pipeline.solve(recipe.changed(slice=index), line.show)
        except IgktError as error:
            raise IgktError(f"Slice {index}: {error.cause}", error.remedy, error.fix) from error
        if index == 0:
            require_memory(slices * result.picture.nbytes, "The stack of results", "choose one slice")
            volume = np.empty((slices, *result.picture.shape))
        volume[index] = result.picture
        reports.append(result.report.as_dict())
    return Output(volume), _merged(reports)


def _merged(reports: list[dict[str, Any]]) -> dict[str, Any]:
    """A value that differs between the slices becomes a list."""
    merged = {}
    for name in reports[0]:
        values = [report.get(name) for report in reports]
        merged[name] = values[0] if values.count(values[0]) == len(values) else values
    merged["warnings"] = list(dict.fromkeys(warning for report in reports for warning in report["warnings"]))
    return merged
