"""What the window sets by itself for data that it has just loaded, before anything is solved."""

import numpy as np

from igkt_gui.kinds.base import Changes
from igkt_gui.kinds.blur.settings import AUTO, needs_volume
from igkt_gui.kinds.table import kind_of
from igkt_gui.operators.psf_models import is_model
from igkt_gui.stages.records import Loaded
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.watching import Occasion, is_finished


def with_volume_switch(recipe: Recipe, loaded: Loaded, is_on: bool) -> Changes:
    """What goes with switching a z-stack to or from three dimensions. The channel and the time on show stay."""
    changes: Changes = dict.fromkeys(("rows", "slice", "delta", "scene_level", "scene_fall"))
    if is_model(recipe.psf) if is_on else needs_volume(recipe.psf):
        changes["psf"] = AUTO
    if is_on and not loaded.by_row:
        stacked = loaded.measurement.stack_axes
        place = zip(stacked, np.unravel_index(loaded.planes[0], [axis.length for axis in stacked]), strict=True)
        changes |= {axis.name: int(at) for axis, at in place if axis.name in ("channel", "time")}
        changes |= {"sum_slices": False, "found_psf": None, "star_slice": None}
    return changes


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
        if loaded.by_row:
            changes["noise_region"] = None  # it was drawn on a sinogram
        loaded = pipeline.load(recipe.changed(**changes))
        changes |= kind_of(loaded).on_opening(recipe.changed(**changes), loaded)
    return {name: value for name, value in changes.items() if value != getattr(recipe, name)}
