"""From measured projections to a problem."""

import math
from collections.abc import Generator, Mapping
from dataclasses import replace
from functools import partial

from igkt_gui.arrays import Array, working_copy
from igkt_gui.facts import Fact, Finding, Origin
from igkt_gui.kinds.scan.axis_choice import chosen_axis
from igkt_gui.kinds.scan.beam_choice import fan_findings
from igkt_gui.kinds.scan.cleaning import cleaned
from igkt_gui.kinds.scan.geometry.axis import AxisGuess, find_axis
from igkt_gui.kinds.scan.geometry.extent import needed_size, size_to_show
from igkt_gui.kinds.scan.interior import interior_start, is_interior, level_findings
from igkt_gui.kinds.scan.orientation import direction_facts
from igkt_gui.kinds.scan.prepared import Layout, PreparedScan
from igkt_gui.kinds.scan.projection import beam_of, projector_for
from igkt_gui.kinds.scan.settings import ScanSettings
from igkt_gui.kinds.scan.sinograms import Survey, TypedFaults, sinogram_of, survey_scan
from igkt_gui.kinds.scan.values.attenuation import hardened
from igkt_gui.kinds.scan.view_angles import Angles, listed_angles, view_angles
from igkt_gui.measurement import Axis, Scan
from igkt_gui.operators.base import Operator
from igkt_gui.operators.geometry import Geometry
from igkt_gui.prepare.noise import sinogram_noise
from igkt_gui.prepare.regions import background_noise, binned, window
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.records import Progress
from igkt_gui.solvers.refine.stand_in import ProblemWithStandIn
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.pictures import load_truth
from igkt_gui.stages.records import Loaded
from igkt_gui.stages.weighting import masked, weighted


def prepare_scan(
    settings: ScanSettings, loaded: Loaded, cache: Cache, needs_square: bool
) -> Generator[Progress, None, PreparedScan]:
    loaded = masked(settings, loaded, cache)
    measurement = loaded.measurement
    listed = listed_angles(settings, measurement, cache)
    rows, columns = loaded.values.shape[:2]
    scan = measurement.scan or Scan()
    has_flats = scan.flats is not None
    fits_columns = listed is not None and listed.degrees.size == columns != rows and not has_flats
    survey = cache.stage(
        "survey",
        survey_scan,
        settings,
        measurement,
        settings.transpose or fits_columns,
        TypedFaults.of(settings, cache),
    )
    sinogram = cache.derived("sinogram", sinogram_of, loaded, survey)
    source_distance, pixel_size, facts = beam_of(settings, measurement)
    angles = cache.stage(
        "angles", view_angles, settings, listed, len(sinogram.values), survey.mean.values, source_distance
    )
    stated_axis = None if settings.transpose else scan.axis
    guess = partial(cache.derived, "axis", _guessed_axis, survey, angles, source_distance)
    axis_fact, doubt = chosen_axis(settings.axis, stated_axis, guess, survey.mean.values.shape[1])
    axis = axis_fact.value
    whole, faults, mending, repairs = cleaned(settings, survey, sinogram, angles, axis, cache)
    whole = cache.derived("hardened", hardened, whole, settings.hardening)
    layout = Layout(
        angles,
        whole.shape[1],
        survey.is_transposed,
        window(settings.region, whole.shape),
        settings.binning,
        faults,
    )
    seen = _seen(settings, layout, whole, axis, source_distance, pixel_size)
    shown, size, is_local = cache.stage("extent", _extent, settings, survey, angles, seen, not settings.size)
    size_origin: Origin = "typed" if settings.size else "default" if shown == seen.size else "guessed"
    seen, geometry = replace(seen, size=shown), replace(seen, size=size)
    projector = yield from projector_for(settings, geometry, cache, needs_square)
    truth = load_truth(settings.truth, cache, (seen.size, seen.size))
    problem = cache.stage(
        "problem", _problem, settings, whole, projector, truth, seen.size, geometry if is_local else None
    )
    delta = cache.stage("delta", _noise_level, settings, problem, whole, geometry)
    facts |= {
        "axis": axis_fact,
        "size": Fact(seen.size * layout.binning, size_origin),
        **direction_facts(settings, measurement),
        "signal": Fact.of(settings.signal, sinogram.signal, "file" if has_flats or scan.signal else "guessed"),
        "angles": replace(angles.fact, remark=angles.fact.remark + "; read as detector × angle" * fits_columns),
        **mending,
        **({"reverse": Fact(True, "guessed")} if angles.is_turned else {}),
        "extend": Fact(
            "on" if geometry.size > seen.size else "off", "guessed" if settings.extend == "auto" else "typed"
        ),
    }
    lacks_air = sinogram.signal == "transmission" and not (has_flats or any(survey.air))
    level = cache.derived("level", level_findings, problem, geometry, lacks_air)
    findings = (*sinogram.findings, *repairs, *angles.findings, *doubt, *level, *fan_findings(settings, loaded))
    side = Axis("x", seen.size, pixel_size and geometry.pixel_size, measurement.unit)
    prepared = cache.derived("prepared", _prepared, loaded, problem, delta, geometry, layout, side, facts, findings)
    return weighted(settings, prepared, cache)


def _guessed_axis(survey: Survey, angles: Angles, source_distance: float | None) -> AxisGuess:
    return find_axis(survey.mean.values[angles.order], angles.degrees, source_distance)


def _seen(
    settings: ScanSettings,
    layout: Layout,
    whole: Array,
    axis: float,
    source_distance: float | None,
    pixel_size: float | None,
) -> Geometry:
    """The geometry of the part that is solved, with the slice that is shown."""
    (views, columns), factor = layout.inside, layout.binning
    detectors = binned(whole[:1, columns], factor).shape[1]
    return Geometry(
        tuple(layout.angles.degrees[views].tolist()),
        detectors,
        (axis - columns.start - (factor - 1) / 2) / factor,
        max(2, settings.size // factor if settings.size else detectors),
        source_distance and source_distance / factor,
        (pixel_size or 1) * factor,
    )


def _cut(settings: ScanSettings, whole: Array) -> Array:
    return binned(whole[window(settings.region, whole.shape)], settings.binning)


def _extent(
    settings: ScanSettings, survey: Survey, angles: Angles, seen: Geometry, is_size_open: bool
) -> tuple[int, int, bool]:
    """The width of the slice that is shown and of the grid that is solved, and whether it is local tomography."""
    sinogram = _cut(settings, survey.mean.values[angles.order])
    shown = max(2, size_to_show(sinogram, seen)) if is_size_open else seen.size
    if settings.extend == "off":
        return shown, shown, False
    size = needed_size(sinogram, replace(seen, size=shown), settings.extend == "on")
    return shown, size, is_interior(sinogram, seen)


def _problem(
    settings: ScanSettings, whole: Array, projector: Operator, truth: Array | None, shown: int, local: Geometry | None
) -> Problem:
    size = projector.domain_shape[0]
    frame = (slice((size - shown) // 2, (size + shown) // 2),) * 2
    data = working_copy(_cut(settings, whole), settings.precision)
    if local:
        return ProblemWithStandIn(projector, data, interior_start(data, local).astype(data.dtype), frame, truth)
    return Problem(projector, data, None, frame, truth)


def _noise_level(settings: ScanSettings, problem: Problem, whole: Array, geometry: Geometry) -> float:
    if not settings.noise_region:
        return sinogram_noise(problem.data, geometry)
    patch = binned(whole[window(settings.noise_region, whole.shape, "noise_region")], settings.binning)
    return background_noise(patch) * math.sqrt(problem.data.size)


def _prepared(
    loaded: Loaded,
    problem: Problem,
    delta: float,
    geometry: Geometry,
    layout: Layout,
    side: Axis,
    facts: Mapping[str, Fact],
    findings: tuple[Finding, ...],
) -> PreparedScan:
    return PreparedScan(
        loaded=loaded,
        problem=problem,
        delta=delta,
        axes=(replace(side, name="y"), side),
        facts=facts,
        findings=findings,
        value_unit=f"1/{side.unit}" if side.spacing else None,
        geometry=geometry,
        layout=layout,
    )
