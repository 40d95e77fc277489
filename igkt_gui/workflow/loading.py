"""From a recipe's source to one slice of it."""

from functools import reduce

import numpy as np

from igkt_gui.arrays import Array, Shape, channels_first, working_copy
from igkt_gui.errors import Fix, IgktError, counted, dimensions
from igkt_gui.examples.scenes import draw_scene, is_scene
from igkt_gui.files.matrices import read_array
from igkt_gui.files.readers import split_source
from igkt_gui.measurement import Measurement, Values
from igkt_gui.memory import require_memory
from igkt_gui.prepare.missing import fill_missing
from igkt_gui.prepare.recognition import looks_like_sinogram
from igkt_gui.workflow.cache import Cache
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.stages import Loaded


def load(recipe: Recipe, cache: Cache) -> Loaded:
    if is_scene(recipe.source):
        key = recipe.values("source", "scene_size")
        measurement = cache.get("source", key, lambda: draw_scene(*key))
    elif recipe.kind == "matrix":
        measurement = cache.file("source", recipe.source, _read_vector)
    else:
        measurement = cache.file("source", recipe.source)
    kind = recipe.kind or cache.get("kind", measurement, lambda: _guess_kind(measurement))
    by_row = kind == "tomography" and not recipe.simulate
    key = (measurement, kind, by_row, recipe.slice, recipe.sum_slices)
    return cache.get("loaded", key, lambda: _one_slice(*key))


def _read_vector(source: str) -> Measurement:
    values = np.atleast_1d(np.squeeze(read_array(source)))
    return Measurement(split_source(source)[0].name, values.ravel() if values.ndim > 2 else values)


def _guess_kind(measurement: Measurement) -> str:
    if measurement.is_scan:
        return "tomography"
    is_plain = len(measurement.values.shape) == 2
    return "tomography" if is_plain and looks_like_sinogram(measurement.values[:]) else "blur"


def _one_slice(measurement: Measurement, kind: str, by_row: bool, index: int | None, is_summed: bool) -> Loaded:
    slices = measurement.values.shape[by_row] if measurement.is_stack else 1
    if is_summed and slices > 1:
        return Loaded(measurement, kind, summed(measurement.values, by_row), None, slices)
    index = slices // 2 if index is None else index
    if index >= slices:
        noun = "row" if by_row else "slice"
        raise IgktError(
            f"{measurement.name} has {counted(slices, noun)}, so there is no {noun} {index}",
            f"choose one from 0 to {slices - 1}",
            Fix("Use the middle one", {"slice": slices // 2}),
        )
    if not measurement.is_stack:
        return Loaded(measurement, kind, measurement.values[:], 0, 1)
    values = measurement.values[:, index] if by_row else measurement.values[index]
    return Loaded(measurement, kind, values, index, slices)


def summed(stack: Values, axis: int) -> Array:
    """Over the planes (0) or the rows (1) of a stack, a plane at a time."""
    planes = (np.asarray(stack[index], np.float64) for index in range(stack.shape[0]))
    return np.array([plane.sum(axis=0) for plane in planes]) if axis else reduce(np.add, planes)


def finite_planes(picture: Array, precision: str = "double") -> tuple[Array, tuple[str, ...]]:
    require_memory(4 * 7 * picture.size, "Preparing the picture", "crop it or free some memory")
    planes = working_copy(channels_first(picture), precision)
    missing = ~np.isfinite(planes)
    if not missing.any():
        return planes, ()
    warning = f"Found {counted(int(missing.sum()), 'NaN, infinite or masked value')} to leave out."
    return working_copy(fill_missing(planes, missing), precision), (warning,)


def grey(values: Array) -> Array:
    return values.mean(axis=2) if values.ndim == 3 else np.asarray(values, np.float64)


def load_truth(recipe: Recipe, cache: Cache, shape: Shape) -> Array | None:
    """The truth, channels first, for a solution of the given shape."""
    if recipe.truth is None:
        return None
    measurement = cache.file("truth file", recipe.truth)
    leave_out = Fix("Leave the truth out", {"truth": None})
    found = measurement.values.shape
    wanted = (*shape[1:], shape[0]) if len(shape) == 3 else shape
    if found != wanted:
        raise IgktError(
            f"The truth {measurement.name} is {dimensions(found)} and the result is {dimensions(wanted)}",
            "choose a truth of the same size",
            leave_out,
        )
    truth = cache.get("truth", measurement, lambda: channels_first(np.asarray(measurement.values[:], float)))
    if not (np.isfinite(truth).all() and truth.any()):
        raise IgktError(f"The truth {measurement.name} is zero or holds NaN", "choose another", leave_out)
    return truth
