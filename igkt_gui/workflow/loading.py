"""From a recipe's source to one slice of it, or one volume."""

import math
from dataclasses import replace
from functools import reduce

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix, IgktError, counted
from igkt_gui.examples.scenes import draw_scene, is_scene
from igkt_gui.facts import Finding
from igkt_gui.files.readers import read
from igkt_gui.files.reading.scan_clues import IfScan
from igkt_gui.kinds.table import KINDS, guess_kind
from igkt_gui.measurement import Axis, Measurement
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.pictures import summed
from igkt_gui.stages.records import Loaded
from igkt_gui.stages.volumes import SomePlanes
from igkt_gui.workflow.batch_range import BatchRange
from igkt_gui.workflow.recipe import Recipe

_SUMMED_FIRST = ("z", "slice", "view", "time", "channel")
_NOUNS = {"time": "time point", "channel": "channel"}
_RGB = ("red", "green", "blue")


def load(recipe: Recipe, cache: Cache) -> Loaded:
    if is_scene(recipe.source):
        measurement = cache.stage("source", _scene, recipe)
    else:
        measurement = cache.file("source", recipe.source, KINDS[recipe.kind].read if recipe.kind else read)
    kind = recipe.kind or cache.derived("kind", guess_kind, measurement)
    by_row = KINDS[kind].is_sliced_by_row(recipe)
    if by_row:
        measurement = KINDS[kind].upright(recipe, measurement, cache)
    if KINDS[kind].solves_volume(recipe.as_meant() if by_row and measurement.is_stack else recipe, measurement):
        return cache.stage("loaded", _one_volume, recipe, measurement, kind, by_row)
    if not by_row and _wants_colour(recipe, measurement):
        measurement = cache.derived("colour", _as_colour, measurement)
    return cache.stage("loaded", _one_slice, recipe, measurement, kind, by_row)


def has_three_planes(measurement: Measurement) -> bool:
    return measurement.is_stack and measurement.values.shape[0] == 3 and not measurement.mosaic


def _scene(recipe: Recipe) -> Measurement:
    return draw_scene(recipe.source, recipe.scene_size)


def _wants_colour(recipe: Recipe, measurement: Measurement) -> bool:
    if not has_three_planes(measurement) or recipe.colour == "off":
        return False
    is_one_wanted = recipe.slice is not None or recipe.channel is not None or recipe.sum_slices
    return recipe.colour == "on" or (measurement.axes[0].labels == _RGB and not is_one_wanted)


def _as_colour(stack: Measurement) -> Measurement:
    values = np.stack(list(stack.pieces()), axis=-1)
    return replace(stack, values=values, axes=(*stack.axes[-2:], Axis("colour", 3)))


def _one_slice(recipe: Recipe, measurement: Measurement, kind: str, by_row: bool) -> Loaded:
    axes, planes = chosen_planes(recipe, measurement, by_row)
    index = _slice_index(recipe, measurement, axes, by_row)
    chosen, stack = tuple(planes[index].tolist()), measurement.values
    if not measurement.is_stack:
        values = stack[:]
    elif len(chosen) == 1:
        values = stack[:, chosen[0]] if by_row else stack[chosen[0]]
    elif by_row:
        values = summed(stack, 1)
    else:
        values = reduce(np.add, (np.asarray(stack[plane], np.float64) for plane in chosen))
    mosaic = None if by_row or recipe.colour == "off" or measurement.colour else measurement.mosaic
    findings = (*_stated(measurement, by_row), *_remarks(recipe, measurement, by_row))
    return Loaded(measurement, kind, values, index, axes, chosen, by_row, mosaic, findings)


def _one_volume(recipe: Recipe, measurement: Measurement, kind: str, by_row: bool) -> Loaded:
    """The slice and the range of slices count along z."""
    axes, planes = chosen_planes(recipe, measurement, by_row)
    names = [axis.name for axis in axes]
    at = next((names.index(name) for name in ("z", "slice", "view") if name in names), None)
    if at is None or not measurement.is_stack:
        raise IgktError(
            f"{measurement.name} has no planes along z, so it is no volume",
            "open a stack, or solve it as a picture",
            Fix("Solve as a picture", {"volume": False}),
        )
    depth, others = axes[at], (*axes[:at], *axes[at + 1 :])
    middle = _slice_index(recipe, measurement, (depth,), by_row)
    (depths,) = BatchRange.along((depth,), recipe.rows, measurement.name, by_row).kept
    depths = depths if recipe.slice is None else range(middle, middle + 1)
    index = BatchRange.along(others, None, measurement.name, by_row).middle
    by_volume = np.moveaxis(planes.reshape([axis.length for axis in axes]), at, -1).reshape(-1, depth.length)
    own, stack = tuple(by_volume[index].tolist()), measurement.values
    volume = stack if by_row else SomePlanes(stack, own)
    values = volume[volume.shape[0] // 2 if by_row else middle]
    findings = (*_stated(measurement, by_row), *_remarks(recipe, measurement, by_row=True))
    return Loaded(measurement, kind, values, index, others, own, by_row, None, findings, volume, depths)


def _stated(measurement: Measurement, by_row: bool) -> list[Finding]:
    return [
        Finding(each.sentence) if isinstance(each, IfScan) else each
        for each in measurement.findings
        if by_row or not isinstance(each, IfScan)
    ]


def chosen_planes(recipe: Recipe, measurement: Measurement, by_row: bool) -> tuple[tuple[Axis, ...], Array]:
    """The axes that are left, and for each slice the planes that are summed to make it."""
    axes = list(measurement.stack_axes)
    if by_row and measurement.is_stack:
        axes = [replace(measurement.axes[-2], name="z")]
    planes = np.arange(math.prod(axis.length for axis in axes)).reshape([axis.length for axis in axes])
    for name, noun in _NOUNS.items():
        place = next((at for at, axis in enumerate(axes) if axis.name == name), None)
        count, index = 1 if place is None else axes[place].length, getattr(recipe, name)
        if index is not None and index >= count:
            raise IgktError(
                f"{measurement.name} has {counted(count, noun)}, so there is no {noun} {index}",
                f"choose one from 0 to {count - 1}",
                Fix(f"Use every {noun}", {name: None}),
            )
        if index is not None and place is not None:
            planes = planes.take(index, place)
            del axes[place]
    if recipe.sum_slices and axes:
        place = min(range(len(axes)), key=lambda at: _SUMMED_FIRST.index(axes[at].name))
        planes = np.moveaxis(planes, place, -1).reshape(-1, axes.pop(place).length)
        return tuple(axes), planes
    return tuple(axes), planes.reshape(-1, 1)


def _slice_index(recipe: Recipe, measurement: Measurement, axes: tuple[Axis, ...], by_row: bool) -> int:
    slices = math.prod(axis.length for axis in axes)
    middle = BatchRange.along(axes, recipe.rows, measurement.name, by_row).middle
    if recipe.slice is None or (recipe.sum_slices and measurement.is_stack and slices == 1):
        return middle
    if recipe.slice >= slices:
        noun = "row" if by_row else "slice"
        raise IgktError(
            f"{measurement.name} has {counted(slices, noun)}, so there is no {noun} {recipe.slice}",
            f"choose one from 0 to {slices - 1}",
            Fix("Use the middle one", {"slice": slices // 2}),
        )
    return recipe.slice


def _remarks(recipe: Recipe, measurement: Measurement, by_row: bool) -> list[Finding]:
    found = []
    if measurement.provenance:
        found.append(Finding(f"{measurement.name} is itself a result of iGKT, and is being taken as data."))
    is_bare = measurement.axes[0].name in ("slice", "channel") and measurement.header is not None
    if has_three_planes(measurement) and is_bare and recipe.colour == "auto" and not by_row:
        fate = "summed" if recipe.sum_slices else "solved one by one"
        sentence = f"The three planes of {measurement.name} may be a colour picture, but are {fate}."
        found.append(Finding(sentence, "note", Fix("Solve as colour", {"colour": "on"})))
    if recipe.colour == "off" and measurement.mosaic and not by_row:
        sentence = (
            f"{measurement.name} is a colour sensor's mosaic but is solved as grey,"
            " so its pattern is taken for detail and can ruin the result."
        )
        found.append(Finding(sentence, "warning", Fix("Solve as colour", {"colour": "auto"})))
    if recipe.colour == "on" and not (measurement.colour or measurement.mosaic):
        found.append(Finding(f"{measurement.name} has neither three planes nor a stated mosaic, so it stays grey."))
    return found
