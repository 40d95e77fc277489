"""From a sinogram, or a slice to simulate one from, to a problem."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix, IgktError, counted, dimensions
from igkt_gui.examples.simulation import add_noise, project_finely
from igkt_gui.files.text import read_list
from igkt_gui.measurement import Measurement
from igkt_gui.operators.base import Operator
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.projectors import PROJECTORS
from igkt_gui.prepare.angles import even_angles, in_degrees, parse_range
from igkt_gui.prepare.attenuation import Attenuation, to_attenuation
from igkt_gui.prepare.axis import find_axis
from igkt_gui.prepare.noise import sinogram_noise
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.records import Progress
from igkt_gui.workflow.blur_problem import finite_planes
from igkt_gui.workflow.cache import Cache
from igkt_gui.workflow.loading import grey, load_truth
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.stages import Loaded, Prepared

_HALF_TURN = (0.0, 180.0)
_SURVEYED_ROWS = 5


@dataclass(frozen=True, eq=False)
class _Angles:
    degrees: Array
    """Ascending."""
    order: Array
    """The views, in the order of ``degrees``."""
    origin: str


def prepare_scan(recipe: Recipe, loaded: Loaded, cache: Cache) -> Generator[Progress, None, Prepared]:
    if recipe.simulate:
        return (yield from _simulated(recipe, loaded, cache))
    measurement = loaded.measurement
    # One signal and one axis serve a whole stack, so they are judged on rows from all over it.
    survey_key = (measurement, recipe.signal, recipe.transpose)
    survey = cache.get("survey", survey_key, lambda: _survey(*survey_key))
    key = (loaded, survey)
    sinogram = cache.get("sinogram", key, lambda: _sinogram(loaded, survey, recipe.transpose))
    views, detectors = sinogram.values.shape
    angles = _angles(recipe, measurement, views, detectors, cache)
    warnings = list(sinogram.warnings)
    axis = recipe.axis
    if axis is None:
        guess = cache.get("axis", (survey, angles), lambda: find_axis(survey.values[angles.order], angles.degrees))
        axis = round(guess.column, 2)
        if guess.doubtful:
            warnings.append(f"The axis, column {axis:g}, is a doubtful guess; set it if edges look doubled.")
    if not -0.5 <= axis <= detectors - 0.5:
        raise IgktError(
            f"The axis {axis:g} lies outside the detector's {detectors} columns",
            f"give a column from 0 to {detectors - 1}",
            Fix("Find the axis", {"axis": None}),
        )
    geometry = Geometry(tuple(angles.degrees.tolist()), detectors, axis, recipe.size or detectors)
    projector = yield from _projector(recipe, geometry, cache)
    truth = load_truth(recipe, cache, projector.domain_shape)

    def build() -> Prepared:
        data = sinogram.values[angles.order]
        resolved = {"axis": axis, "size": geometry.size, "signal": sinogram.signal, "angles": angles.origin}
        problem = Problem(projector, data, truth=truth)
        delta = sinogram_noise(data, geometry)
        return Prepared(loaded, problem, delta, geometry=geometry, resolved=resolved, warnings=tuple(warnings))

    return cache.get("prepared", (sinogram, angles, projector, id(truth), warnings), build)


def _attenuation(measurement: Measurement, raw: Array, row: int, signal: str, transpose: bool) -> Attenuation:
    flat, dark = (
        None if frames is None else frames[:, row].mean(axis=0, dtype=np.float64)
        for frames in (measurement.flats, measurement.darks)
    )
    if transpose and flat is not None:
        raise IgktError(
            f"The flats in {measurement.name} show which way its detector runs",
            "do not transpose it",
            Fix("Do not transpose", {"transpose": False}),
        )
    return to_attenuation(grey(raw).T if transpose else grey(raw), flat, dark, signal)


def _sinogram(loaded: Loaded, survey: Attenuation, transpose: bool) -> Attenuation:
    if loaded.slices == 1:
        return survey
    return _attenuation(loaded.measurement, loaded.values, loaded.slice, survey.signal, transpose)


def _survey(measurement: Measurement, signal: str, transpose: bool) -> Attenuation:
    if not measurement.is_stack:
        return _attenuation(measurement, measurement.values[:], 0, signal, transpose)
    count = measurement.values.shape[1]
    stride = math.ceil(count / _SURVEYED_ROWS)
    rows = slice(stride // 2, count, stride)
    raws = measurement.values[:, rows]
    if signal == "auto":
        signal = _attenuation(measurement, np.mean(raws, axis=1), count // 2, signal, transpose).signal
    found, failure = [], None
    for index, row in enumerate(range(count)[rows]):
        try:
            found.append(_attenuation(measurement, raws[:, index], row, signal, transpose))
        except IgktError as error:  # a dead row says nothing about the others
            failure = error
    if failure and not found:
        raise failure
    return Attenuation(np.mean([each.values for each in found], axis=0), signal, found[0].warnings)


def _angles(recipe: Recipe, measurement: Measurement, views: int, detectors: int, cache: Cache) -> _Angles:
    path = recipe.input_files().get("angles")
    key = (measurement, views, path and cache.stamp(path), *recipe.values("angles", "endpoint", "simulate"))
    return cache.get("angles", key, lambda: _read_angles(recipe, measurement, path, views, detectors))


def _read_angles(recipe: Recipe, measurement: Measurement, path: Path | None, views: int, detectors: int) -> _Angles:
    if path is None and (recipe.angles or measurement.angles is None or recipe.simulate):
        degrees = even_angles(parse_range(recipe.angles or "") or _HALF_TURN, views, recipe.endpoint)
        origin = "as given" if recipe.angles or recipe.simulate else "assumed"
    else:
        degrees = read_list(path) if path else np.asarray(measurement.angles)
        name = path.name if path else measurement.name
        origin = "from the file"
        if not np.isfinite(degrees).all():
            raise IgktError(f"Some angles in {name} are NaN or infinite", "give the angles as START:STOP")
        if path or not measurement.angles_are_degrees:
            degrees, were_radians = in_degrees(degrees)
            origin += ", taken as radians" * were_radians
        if degrees.size != views and not recipe.simulate:
            is_transposed = degrees.size == detectors
            raise IgktError(
                f"{name} has {counted(degrees.size, 'angle')} and the sinogram has {counted(views, 'view')}",
                "transpose the sinogram" if is_transposed else "give one angle for each view, or START:STOP",
                Fix("Transpose", {"transpose": not recipe.transpose}) if is_transposed else None,
            )
    order = np.argsort(degrees, kind="stable")
    return _Angles(degrees[order], order, origin)


def _projector(recipe: Recipe, geometry: Geometry, cache: Cache) -> Generator[Progress, None, Operator]:
    data_shape, slice_shape = (len(geometry.angles), geometry.detectors), (geometry.size,) * 2
    if recipe.needs_square and math.prod(data_shape) != math.prod(slice_shape):
        raise IgktError(
            f"iAT needs a square T, and this one maps a {dimensions(slice_shape)} slice to a "
            f"{dimensions(data_shape)} sinogram",
            "compare iGKT with its uniterated form instead" if recipe.compare else "use iGKT, which takes any shape",
            Fix("Compare with i = 1", {"method": "igkt", "compare": "plain"})
            if recipe.compare
            else Fix("Use iGKT", {"method": "igkt"}),
        )
    key = (geometry, recipe.projector)
    projector = cache.get("projector", key, lambda: PROJECTORS[recipe.projector].build(geometry))
    for fraction in projector.set_up():
        yield Progress("Building the projector", round(100 * fraction), 100)
    return projector


def _simulated(recipe: Recipe, loaded: Loaded, cache: Cache) -> Generator[Progress, None, Prepared]:
    """The paper's geometry: ⌊n√2⌋ rays, which cover the slice's diagonal."""
    size = max(loaded.values.shape[:2])
    detectors = math.floor(size * math.sqrt(2))
    angles = _angles(recipe, loaded.measurement, recipe.views, detectors, cache)
    geometry = Geometry(tuple(angles.degrees.tolist()), detectors, (detectors - 1) / 2, size)
    projector = yield from _projector(recipe, geometry, cache)

    def build() -> Prepared:
        picture, warnings = finite_planes(grey(loaded.values))
        truth = np.pad(picture, [((size - side) // 2, (size - side + 1) // 2) for side in picture.shape])
        clean = projector.forward(truth) if recipe.same_model else project_finely(truth, geometry)
        data, delta = add_noise(clean, recipe.noise_level, recipe.seed)
        resolved = {"axis": geometry.axis, "size": size, "angles": angles.origin, "simulate": True}
        problem = Problem(projector, data, truth=truth)
        return Prepared(loaded, problem, delta, geometry=geometry, resolved=resolved, warnings=warnings)

    return cache.get("prepared", (loaded, projector, *recipe.values("same_model", "noise_level", "seed")), build)
