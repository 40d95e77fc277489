"""``igkt sweep``."""

import json
from argparse import Namespace

from igkt_gui.cli.terminal import ProgressLine
from igkt_gui.examples.catalogue import examples
from igkt_gui.files.atomic import check_destination
from igkt_gui.kinds.table import KINDS
from igkt_gui.solvers.records import Progress
from igkt_gui.texts.sweep_text import as_text, records, table_format, write_table
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import SETTINGS, Recipe, example_recipe, settings_of
from igkt_gui.workflow.sweep import Place, Sweep, run_sweep


def sweep_command(arguments: Namespace) -> int:
    given = {name: value for name, value in vars(arguments).items() if name in SETTINGS}
    grid = {name: given.pop(name) for name in Place._fields if name in given}
    if "alpha" in given:
        grid.setdefault("rule", ("fixed",))
    if example := examples().get(given["source"]):
        recipe = example_recipe(given.pop("source")).changed(**given)
        grid = {**(example.sweep or {}), **grid}
    else:
        signs = {name: kind.command.implied_by for name, kind in KINDS.items() if kind.takes_pictures}
        able = [name for name, own in signs.items() if not own or given.keys() & own]
        # A kind that a setting implies is meant when that is given; otherwise the one that knows most of the flags.
        kind = max(able, key=lambda name: (bool(signs[name]), len(given.keys() & settings_of(name))))
        recipe = Recipe(kind=kind).changed(**given)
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
