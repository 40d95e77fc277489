"""A quick look at large data, for while a PSF or axis slider is being dragged."""

from dataclasses import dataclass

from igkt_gui.arrays import Array
from igkt_gui.kinds.table import kind_of
from igkt_gui.prepare.regions import Region
from igkt_gui.stages.records import Prepared
from igkt_gui.workflow.recipe import SETTINGS, Recipe

_LARGE = 600_000  # unknowns
_SIDE = 320


@dataclass(frozen=True, eq=False)
class Preview:
    picture: Array
    place: Region
    """The part of the full result that it stands for."""
    prepared: Prepared
    volume: Array | None = None


def is_worth_previewing(prepared: Prepared, changed: set[str]) -> bool:
    is_large = not prepared.is_simulated and prepared.problem.operator.columns > _LARGE
    return is_large and all(SETTINGS[name].is_previewed for name in changed)


def preview_recipe(recipe: Recipe, prepared: Prepared, focus: tuple[float, float]) -> tuple[Recipe, Region] | None:
    """None for a kind that has no quick look. ``focus`` is in shares of the height and width."""
    found = kind_of(prepared.loaded).preview(recipe, prepared, focus, _SIDE)
    if found is None:
        return None
    rule = "fixed" if recipe.rule == "fixed" else "auto"
    quick = recipe.pinned().changed(compare=None, refine="none", truth=None, noise_region=None, delta=None, rule=rule)
    return quick.changed(**found[0]), found[1]
