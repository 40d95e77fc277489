"""The files that a recipe really reads, side files included."""

from collections.abc import Iterable
from pathlib import Path

from igkt_gui.errors import IgktError, RefusedError
from igkt_gui.files.reading.side_files import listening
from igkt_gui.kinds.table import KINDS
from igkt_gui.workflow.recipe import SETTINGS, Recipe, settings_of

_NOT_FOR_A_SIMULATION = ("truth", "mask", "noise_map")


def used_files(recipe: Recipe) -> dict[str, Path]:
    """With no kind, any of them may be."""
    own = settings_of(recipe.kind) if recipe.kind else list(SETTINGS)
    ignored = _NOT_FOR_A_SIMULATION if recipe.simulate and "simulate" in own else ()
    return {name: path for name, path in recipe.input_files().items() if name in own and name not in ignored}


def without_files(recipe: Recipe, names: Iterable[str]) -> Recipe:
    """Stars that were picked in a file go with it."""
    changes = {name: SETTINGS[name].default for name in names}
    for kind in KINDS.values():
        if kind.operator_file and kind.operator_file.setting in changes:
            changes |= kind.operator_file.resets
    return recipe.changed(**changes)


def without_unused_files(recipe: Recipe) -> Recipe:
    return without_files(recipe, recipe.input_files().keys() - used_files(recipe).keys())


def side_files(recipe: Recipe, setting: str) -> list[Path] | None:
    """Those sought in reading the setting's file, whether they are there or not. None if it cannot be read as such."""
    sought: dict[Path, None] = {}
    readers = [kind.reader_for(setting) for name, kind in KINDS.items() if recipe.kind in (name, None)]
    for reader in dict.fromkeys(readers):
        try:
            with listening(sought.setdefault):
                reader(getattr(recipe, setting))
        except RefusedError:
            raise
        except IgktError:
            continue
        return list(sought)
    return None
