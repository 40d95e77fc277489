"""``igkt sweep``."""

import json
from argparse import Namespace

from igkt_gui.cli.terminal import ProgressLine
from igkt_gui.examples.catalogue import examples
from igkt_gui.files.atomic import check_destination
from igkt_gui.solvers.records import Progress
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import ALLOWED, Recipe, example_recipe
from igkt_gui.workflow.sweep import Place, Sweep, run_sweep
from igkt_gui.workflow.sweep_text import as_text, records, table_format, write_table


def sweep_command(arguments: Namespace) -> int:
    given = {name: value for name, value in vars(arguments).items() if name in ALLOWED}
    grid = {name: given.pop(name) for name in Place._fields if name in given}
    if "alpha" in given:
        grid.setdefault("rule", ("fixed",))
    if example := examples().get(given["source"]):
        recipe = example_recipe(given.pop("source")).changed(**given)
        grid = {**(example.sweep or {}), **grid}
    else:
        recipe = Recipe(kind="blur" if given.keys() & {"psf", "stars"} else "tomography").changed(**given)
    sweep = Sweep(**grid)
    if arguments.output:
        table_format(arguments.output)
        check_destination(arguments.output, recipe.input_files().values())
    with ProgressLine() as line:
        for event in run_sweep(Pipeline(), recipe, sweep):
            if isinstance(event, Progress):
                line.show(event)
            else:
                table = event
    if arguments.output:
        write_table(arguments.output, table)
    if arguments.json:
        print(json.dumps({"cells": list(records(table))}))
    elif not arguments.output:
        print(as_text(table))
    return 0
