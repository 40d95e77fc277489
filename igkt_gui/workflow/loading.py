"""From a recipe's source to one slice of it."""

from igkt_gui.errors import Fix, IgktError, counted
from igkt_gui.examples.scenes import draw_scene, is_scene
from igkt_gui.files.readers import read
from igkt_gui.kinds.table import KINDS, guess_kind
from igkt_gui.measurement import Measurement
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.pictures import summed
from igkt_gui.stages.records import Loaded
from igkt_gui.workflow.recipe import Recipe


def load(recipe: Recipe, cache: Cache) -> Loaded:
    if is_scene(recipe.source):
        measurement = cache.stage("source", _scene, recipe)
    else:
        measurement = cache.file("source", recipe.source, KINDS[recipe.kind].read if recipe.kind else read)
    kind = recipe.kind or cache.derived("kind", guess_kind, measurement)
    return cache.stage("loaded", _one_slice, recipe, measurement, kind, KINDS[kind].is_sliced_by_row(recipe))


def _scene(recipe: Recipe) -> Measurement:
    return draw_scene(recipe.source, recipe.scene_size)


def _one_slice(recipe: Recipe, measurement: Measurement, kind: str, by_row: bool) -> Loaded:
    slices = measurement.values.shape[by_row] if measurement.is_stack else 1
    if recipe.sum_slices and slices > 1:
        return Loaded(measurement, kind, summed(measurement.values, by_row), None, slices, by_row)
    index = slices // 2 if recipe.slice is None else recipe.slice
    if index >= slices:
        noun = "row" if by_row else "slice"
        raise IgktError(
            f"{measurement.name} has {counted(slices, noun)}, so there is no {noun} {index}",
            f"choose one from 0 to {slices - 1}",
            Fix("Use the middle one", {"slice": slices // 2}),
        )
    if not measurement.is_stack:
        return Loaded(measurement, kind, measurement.values[:], 0, 1, by_row)
    values = measurement.values[:, index] if by_row else measurement.values[index]
    return Loaded(measurement, kind, values, index, slices, by_row)
