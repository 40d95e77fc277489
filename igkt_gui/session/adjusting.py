"""What the window sets by itself for data that it has just loaded, before anything is solved."""

from igkt_gui.kinds.base import Changes
from igkt_gui.kinds.table import kind_of
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.watching import Occasion, is_finished


def adjustments(pipeline: Pipeline, recipe: Recipe, occasion: Occasion) -> Changes:
    """A new file's kind is asked first. If the data then are a volume, the kind for volumes is asked too."""
    loaded, changes = pipeline.load(recipe), Changes()
    if is_finished(recipe, loaded):
        return changes
    if occasion == "file" and not loaded.is_volume:
        changes |= kind_of(loaded).on_opening(recipe, loaded)
        loaded = pipeline.load(recipe.changed(**changes))
    if loaded.is_volume:
        changes["slice"] = None  # it would leave one slice of the volume
        loaded = pipeline.load(recipe.changed(**changes))
        changes |= kind_of(loaded).on_opening(recipe.changed(**changes), loaded)
    return {name: value for name, value in changes.items() if value != getattr(recipe, name)}
