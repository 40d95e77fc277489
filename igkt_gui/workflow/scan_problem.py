"""From a sinogram, or a slice to simulate one from, to a problem."""

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from igkt_gui.arrays import Array, working_copy
from igkt_gui.errors import Fix, IgktError, counted, dimensions
from igkt_gui.examples.simulation import add_noise, project_finely
from igkt_gui.measurement import Measurement
from igkt_gui.operators.base import Operator
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.projectors import PROJECTORS
from igkt_gui.prepare.axis import find_axis
from igkt_gui.prepare.extent import needed_size
from igkt_gui.prepare.noise import sinogram_noise
from igkt_gui.prepare.regions import background_noise, binned, window
from igkt_gui.prepare.rings import find_stripes
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.records import Progress
from igkt_gui.workflow.cache import Cache
from igkt_gui.workflow.loading import finite_planes, grey, load_truth
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.scan_angles import Angles, listed_angles, view_angles
from igkt_gui.workflow.sinograms import Survey, sinogram_of, survey_scan
from igkt_gui.workflow.stages import Loaded, Prepared
from igkt_gui.workflow.weighting import weighted

_ARC_TO_TELL_RINGS = 120  # degrees; over less, the object's own edges stand as still as stripes do
_ANGLE_SETTINGS = ("angles", "endpoint", "first_angle", "reverse", "source_distance")


def prepare_scan(recipe: Recipe, loaded: Loaded, cache: Cache) -> Generator[Progress, None, Prepared]:
    if recipe.simulate:
        return (yield from _simulated(recipe, loaded, cache))
    measurement = loaded.measurement
    listed = listed_angles(recipe, measurement, cache)
    rows, columns = loaded.values.shape[:2]
    fits_columns = listed is not None and listed.degrees.size == columns != rows and measurement.flats is None
    survey_key = (measurement, recipe.signal, recipe.transpose or fits_columns)
    survey = cache.get("survey", survey_key, lambda: survey_scan(*survey_key))
    sinogram = cache.get("sinogram", (loaded, survey), lambda: sinogram_of(loaded, survey))
    key = (survey, listed, recipe.values(*_ANGLE_SETTINGS))
    angles = cache.get("angles", key, lambda: view_angles(recipe, listed, len(sinogram.values), survey.mean.values))
    source_distance, pixel_size = _optics(recipe, measurement)
    found_axis, doubt = (
        _guess_axis(survey, angles, source_distance, cache) if recipe.axis is None else (recipe.axis, ())
    )
    axis = _checked_axis(found_axis, sinogram.values.shape[1])
    rings = recipe.rings
    if rings == "auto" and np.ptp(angles.degrees) < _ARC_TO_TELL_RINGS:
        rings = "off"
    elif rings == "auto":
        rings = cache.get(
            "rings",
            (survey, round(axis)),
            lambda: "on" if find_stripes(survey.mean.values, axis).are_significant else "off",
        )

    def cleaned() -> tuple[Array, tuple[str, ...]]:
        values = sinogram.values[angles.order]
        if rings == "off":
            return values, ()
        stripes = find_stripes(values, axis)
        dead = (f"Interpolated {counted(int(stripes.dead.sum()), 'faulty detector column')}.",) * bool(
            stripes.dead.any()
        )
        return stripes.removed_from(values), dead

    whole, repairs = cache.get("cleaned", (sinogram, angles, rings == "on" and axis), cleaned)
    inside, factor = window(recipe.region, whole.shape), recipe.binning
    detectors = binned(whole[:1, inside[1]], factor).shape[1]
    seen = Geometry(
        tuple(angles.degrees[inside[0]].tolist()),
        detectors,
        (axis - inside[1].start - (factor - 1) / 2) / factor,
        max(2, recipe.size // factor if recipe.size else detectors),
        source_distance and source_distance / factor,
        (pixel_size or 1) * factor,
    )
    size = seen.size
    if recipe.extend != "off":
        sample = binned(survey.mean.values[angles.order][inside], factor)
        size = cache.get(
            "extent",
            (survey, seen, recipe.region, recipe.extend),
            lambda: needed_size(sample, seen, recipe.extend == "on"),
        )
    geometry = replace(seen, size=size)
    projector = yield from _projector(recipe, geometry, cache)
    truth = load_truth(recipe, cache, (seen.size, seen.size))
    frame = (slice((size - seen.size) // 2, (size + seen.size) // 2),) * 2
    problem = cache.get(
        "problem",
        (sinogram, id(whole), projector, id(truth), frame, recipe.region, factor, recipe.precision),
        lambda: Problem(
            projector, working_copy(binned(whole[inside], factor), recipe.precision), frame=frame, truth=truth
        ),
    )
    warnings = (*sinogram.warnings, *repairs, *angles.warnings, *doubt)
    resolved = {
        "axis": axis,
        "size": seen.size * factor,
        "signal": sinogram.signal,
        "angles": angles.origin + "; read as detector × angle" * fits_columns,
        "rings": rings,
        "extend": "on" if size > seen.size else "off",
        "columns": whole.shape[1],
    }

    def describe() -> Prepared:
        if recipe.noise_region:
            patch = binned(whole[window(recipe.noise_region, whole.shape, "noise_region")], factor)
            delta = background_noise(patch) * math.sqrt(problem.data.size)
        else:
            delta = sinogram_noise(problem.data, geometry)
        shown_size = pixel_size and geometry.pixel_size
        return Prepared(
            loaded, problem, delta, geometry=geometry, pixel_size=shown_size, resolved=resolved, warnings=warnings
        )

    def arrange(values: Array) -> Array:
        return binned((grey(values).T if survey.is_transposed else grey(values))[angles.order][inside], factor)

    prepared = cache.get("prepared", (problem, recipe.noise_region, resolved, warnings, pixel_size), describe)
    return weighted(recipe, prepared, arrange, lambda values: sinogram_noise(values, geometry), cache)


def _optics(recipe: Recipe, measurement: Measurement) -> tuple[float | None, float | None]:
    """The source's distance in slice pixels, and a slice pixel's width in the file's unit where it is known."""
    pitch = recipe.pixel_size or measurement.pixel_size
    stated = measurement.fan or (None, None)
    to_axis, to_detector = recipe.source_distance or stated[0], recipe.detector_distance or stated[1]
    if recipe.beam == "parallel" or not (recipe.beam or to_axis or to_detector):
        return None, pitch
    if not (to_axis and to_detector) or to_detector < to_axis:
        raise IgktError(
            "A fan beam needs the source's distance to the axis, and one no shorter to the detector",
            "give both, in the unit of the pixel size",
            Fix("Use a parallel beam", {"beam": "parallel"}),
        )
    return to_detector / (pitch or 1), pitch and pitch * to_axis / to_detector


def _guess_axis(
    survey: Survey, angles: Angles, source_distance: float | None, cache: Cache
) -> tuple[float, tuple[str, ...]]:
    key = (survey, angles, source_distance)
    guess = cache.get("axis", key, lambda: find_axis(survey.mean.values[angles.order], angles.degrees, source_distance))
    axis = round(guess.column, 2)
    return axis, (f"The axis, column {axis:g}, is a doubtful guess; set it if edges look doubled.",) * guess.doubtful


def _checked_axis(axis: float, detectors: int) -> float:
    if not -0.5 <= axis <= detectors - 0.5:
        raise IgktError(
            f"The axis {axis:g} lies outside the detector's {detectors} columns",
            f"give a column from 0 to {detectors - 1}",
            Fix("Find the axis", {"axis": None}),
        )
    return axis


def _projector(recipe: Recipe, geometry: Geometry, cache: Cache) -> Generator[Progress, None, Operator]:
    data_shape, slice_shape = (len(geometry.angles), geometry.detectors), (geometry.size,) * 2
    if recipe.needs_square and math.prod(data_shape) != math.prod(slice_shape):
        raise not_square(recipe, f"a {dimensions(slice_shape)} slice to a {dimensions(data_shape)} sinogram")
    if geometry.source_distance and geometry.source_distance < 0.75 * geometry.size:
        raise IgktError(
            f"The source is {geometry.source_distance:.4g} pixels from the axis, so it would pass through the slice",
            "check that the distances and the pixel size are in one unit",
        )
    projector = cache.get(
        "projector", (geometry, recipe.projector), lambda: PROJECTORS[recipe.projector].build(geometry)
    )
    for fraction in projector.set_up():
        yield Progress("Building the projector", round(100 * fraction), 100)
    return projector


def not_square(recipe: Recipe, mapping: str) -> IgktError:
    cause = f"iAT needs a square T, and this one maps {mapping}"
    if recipe.compare:
        fix = Fix("Compare with i = 1", {"method": "igkt", "compare": "plain"})
        return IgktError(cause, "compare iGKT with its uniterated form instead", fix)
    return IgktError(cause, "use iGKT, which takes any shape", Fix("Use iGKT", {"method": "igkt"}))


def _simulated(recipe: Recipe, loaded: Loaded, cache: Cache) -> Generator[Progress, None, Prepared]:
    """The paper's geometry: ⌊n√2⌋ parallel rays, which cover the slice's diagonal."""
    size = max(loaded.values.shape[:2])
    detectors = math.floor(size * math.sqrt(2))
    listed = listed_angles(recipe, loaded.measurement, cache)
    angles = view_angles(recipe, listed, listed.degrees.size if listed else recipe.views)
    geometry = Geometry(tuple(angles.degrees.tolist()), detectors, (detectors - 1) / 2, size)
    projector = yield from _projector(recipe, geometry, cache)

    def build() -> Prepared:
        picture, warnings = finite_planes(grey(loaded.values))
        truth = np.pad(picture, [((size - side) // 2, (size - side + 1) // 2) for side in picture.shape])
        clean = projector.forward(truth) if recipe.same_model else project_finely(truth, geometry)
        data, delta = add_noise(clean, recipe.noise_level, recipe.seed)
        resolved = {"axis": geometry.axis, "angles": angles.origin, "simulate": True, "columns": detectors}
        problem = Problem(projector, data, truth=truth)
        return Prepared(loaded, problem, delta, geometry=geometry, resolved=resolved, warnings=warnings)

    cache.drop("problem")
    return cache.get("prepared", (loaded, projector, *recipe.values("same_model", "noise_level", "seed")), build)
