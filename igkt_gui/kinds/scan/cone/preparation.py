"""From measured projections to the problem of one slab."""

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from igkt_gui.arrays import Array, norm, working_copy
from igkt_gui.errors import NotSquareError, counted, dimensions
from igkt_gui.facts import Finding
from igkt_gui.kinds.scan.cone.alignment import straightened
from igkt_gui.kinds.scan.cone.layout import Layout, lay_out
from igkt_gui.kinds.scan.cone.prepared import ONE_PROJECTOR, PreparedCone, frame_of
from igkt_gui.kinds.scan.cone.reading import Projections, Sampling, map_reader, read_counts, to_projections
from igkt_gui.kinds.scan.cone.survey import Survey
from igkt_gui.kinds.scan.interior import interior_start, level_findings, rim_findings
from igkt_gui.kinds.scan.settings import ScanSettings
from igkt_gui.kinds.scan.sinograms import TypedFaults
from igkt_gui.kinds.scan.values.attenuation import hardened
from igkt_gui.kinds.scan.values.rings import find_stripes
from igkt_gui.kinds.scan.view_angles import Angles
from igkt_gui.measurement import Measurement
from igkt_gui.operators.cone.geometry import ConeGeometry
from igkt_gui.operators.cone.projector import ConeProjector
from igkt_gui.prepare.noise import sinogram_noise
from igkt_gui.prepare.regions import Placement, Region, background_noise, window
from igkt_gui.prepare.weights import transmission_noise
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.records import Progress
from igkt_gui.solvers.refine.stand_in import ProblemWithStandIn
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.records import Loaded
from igkt_gui.stages.turning import Turned
from igkt_gui.stages.volumes import volume_truth, weighted_volume, whole_box

_ROWS_FOR_NOISE = 7
_OUTLINE_HARMONICS = 2
_SPLINE_REACH = 3  # rows
_FEW_FAULTS = 1e-4  # of the values; every real scan has so many


def prepare_cone(
    settings: ScanSettings, loaded: Loaded, cache: Cache, needs_square: bool
) -> Generator[Progress, None, PreparedCone]:
    measurement = loaded.measurement
    yield Progress("Surveying the scan", 0, 2)
    layout = lay_out(settings, measurement, cache)
    evidence, wanted = layout.evidence, layout.wanted(loaded.depths)
    cone = layout.slab(wanted)
    require_square(cone, needs_square)
    yield Progress("Reading the projections", 1, 2)
    rows, factor = _rows_to_read(layout, cone), layout.binning
    sampling = Sampling(range(rows.start * factor, rows.stop * factor), factor, factor)
    reading = measurement, sampling, evidence.survey, evidence.angles, TypedFaults.of(settings, cache)
    views = cache.derived("sinogram", _read, *reading, settings.outliers != "off")
    axes = tuple(_axis_in(layout, row) for row in rows) if layout.facts["rings"].value == "on" else None
    views = cache.derived("cleaned", _without_rings, views, axes)
    truth = cache.file("truth file", settings.truth) if settings.truth else None
    background = settings.noise_region and cache.derived(
        "background", _background, settings.noise_region, layout, measurement, reading[-1], settings.hardening
    )
    prepared = cache.derived(
        "prepared",
        _prepared,
        loaded,
        layout,
        views,
        truth,
        settings.hardening,
        settings.precision,
        background,
        (ONE_PROJECTOR,) * (settings.projector != "fast"),
    )
    noise_map = cache.file("noise map", settings.noise_map) if settings.noise_map else None
    noise = noise_map and cache.derived("noise", _carried_noise, noise_map, *reading)
    return cache.derived("weighted", _weighted, prepared, layout, views, noise, settings.poisson)


def require_square(cone: ConeGeometry, needs_square: bool) -> None:
    if needs_square and math.prod(cone.data_shape) != math.prod(cone.volume_shape):
        raise NotSquareError.mapping(f"a {dimensions(cone.volume_shape)} volume to {dimensions(cone.data_shape)} rays")


def _rows_to_read(layout: Layout, cone: ConeGeometry) -> range:
    """Straightening draws on rows beyond the slab's own."""
    tilt, count = math.radians(layout.evidence.pose.tilt), len(layout.whole.rows)
    width = max(cone.fan.axis, cone.fan.detectors - cone.fan.axis) / cone.aspect
    more = math.ceil(width * abs(math.sin(tilt)) + count * (1 - math.cos(tilt))) + _SPLINE_REACH if tilt else 0
    return range(max(cone.rows.start - more, 0), min(cone.rows.stop + more, count))


def _middle_row(layout: Layout) -> float:
    return layout.evidence.half_height / layout.whole.aspect / layout.binning - 0.5


def _axis_in(layout: Layout, row: int) -> float:
    lean = layout.whole.aspect * math.tan(math.radians(layout.evidence.pose.tilt))
    return layout.whole.fan.axis + lean * (row - _middle_row(layout))


def _read(
    measurement: Measurement, sampling: Sampling, survey: Survey, angles: Angles, typed: TypedFaults, finds_faults: bool
) -> Projections:
    """In the order of the angles."""
    lost = survey.lost[angles.order]
    counts = read_counts(measurement, sampling, angles.order, typed, finds_faults, survey.unlit)
    found = to_projections(counts, survey.signal, finds_faults, lost)
    levels = survey.levels[angles.order]
    kept = np.flatnonzero(~lost)
    np.subtract(found.values, np.interp(np.arange(lost.size), kept, levels[kept])[:, None, None], out=found.values)
    findings = [Finding(f"Left out {counted(int(lost.sum()), 'blank or unlit view')}.")] * bool(lost.any())
    is_lit = survey.unlit is None or sampling.binned(sampling.read(survey.unlit[None], 0)) < 1
    if share := float((found.is_out & is_lit).mean(axis=(1, 2))[kept].mean()):
        sentence = "Left out values that are masked, dead, clipped or struck by zingers."
        findings.append(Finding(sentence, "warning" if share > _FEW_FAULTS else "note"))
    return replace(found, findings=(*found.findings, *findings))


def _without_rings(views: Projections, axes: tuple[float, ...] | None) -> Projections:
    """``axes`` has the axis's column in each row."""
    if axes is None:
        return views
    values, is_out = np.empty_like(views.values), views.is_out.copy()
    for row, axis in enumerate(axes):
        sinogram = views.values[:, row].astype(np.float64)
        stripes = find_stripes(sinogram, axis, seeks_bands=False)
        values[:, row] = stripes.removed_from(sinogram)
        is_out[:, row] |= stripes.dead
    return Projections(values, is_out, views.findings)


def _upright(layout: Layout, cone: ConeGeometry, views: Array, order: int = 3) -> Array:
    """The slab's own rows, from those that were read."""
    first = _rows_to_read(layout, cone).start
    views = straightened(
        views, layout.evidence.pose.tilt, _middle_row(layout) - first, cone.fan.axis, cone.aspect, order
    )
    return np.ascontiguousarray(views[:, cone.rows.start - first : cone.rows.stop - first])


def _prepared(
    loaded: Loaded,
    layout: Layout,
    views: Projections,
    truth: Measurement | None,
    hardening: float,
    precision: str,
    background: float | None,
    remarks: tuple[Finding, ...],
) -> PreparedCone:
    wanted, evidence = layout.wanted(loaded.depths), layout.evidence
    cone, values = layout.slab(wanted), hardened(views.values, hardening)
    data = working_copy(_upright(layout, cone, values), precision)
    frame, projector = frame_of(cone, wanted, layout.shown), ConeProjector(cone)
    known = _truth(truth, layout, wanted) if truth else None
    mean = evidence.survey.sinogram(evidence.survey.group_near(evidence.pose.centre), layout.binning, data.shape[2])
    mean = hardened(mean[evidence.angles.order], hardening)
    noise = (_noise(values, cone) if background is None else background) * math.sqrt(data.size)
    stand_in = interior_start(_slow_part(mean, cone.fan.angles), cone.fan, mean) if layout.is_local else None
    start = None if stand_in is None else _stacked(stand_in, mean, data, cone)
    problem = (Problem if start is None else ProblemWithStandIn)(
        projector, data, start, frame, known, voxel=(cone.aspect, 1.0, 1.0)
    )
    level = (
        level_findings(Problem(projector, mean, stand_in), cone.fan, evidence.survey.lacks_air) if mean.any() else ()
    )
    if stand_in is not None and all(each.severity == "note" for each in level):
        level = rim_findings(mean, stand_in, cone.fan) or level
    return PreparedCone(
        loaded=loaded,
        problem=problem,
        delta=min(noise, _most_noise(data)) if background is None else noise,
        axes=layout.axes(len(wanted)),
        facts=layout.facts,
        findings=(*views.findings, *layout.findings, *level, *remarks),
        value_unit=f"1/{layout.side.unit}" if layout.side.spacing else None,
        cone=cone,
        columns=loaded.measurement.values.shape[2],
        evidence=evidence,
        coarse_noise=noise,
        placement=_placement(loaded.measurement, layout, cone.rows.start),
    )


def _truth(file: Measurement, layout: Layout, wanted: range) -> Array:
    """Of the whole volume, or of just the slices that are wanted."""
    own = (len(wanted), layout.shown, layout.shown)
    if file.values.shape == own[1:] and len(wanted) == 1:
        file = Measurement.plain(file.name, np.asarray(file.values[:])[None])
    if file.values.shape == own:
        return volume_truth(file, own, whole_box(own))
    return volume_truth(file, (len(layout.whole.rows), *own[1:]), (wanted, *whole_box(own)[1:]))


def _slow_part(sinogram: Array, degrees: tuple[float, ...]) -> Array:
    """The shadow of the object's outline. That of its detail differs from row to row, and would leave streaks."""
    turns = np.outer(np.radians(degrees), np.arange(_OUTLINE_HARMONICS + 1))
    waves = np.hstack([np.cos(turns), np.sin(turns[:, 1:])])
    return np.asarray(waves @ np.linalg.lstsq(waves, sinogram)[0])


def _stacked(stand_in: Array, mean: Array, data: Array, cone: ConeGeometry) -> Array:
    """The start for a wide object's middle slice, in each slice as dense as the cut ends of its own row are."""
    from scipy.ndimage import gaussian_filter

    # Its edges, which the steps would be slow to take back, belong to one slice only.
    stand_in = gaussian_filter(stand_in, max(cone.fan.detectors / 48, 1.5), mode="nearest")
    ends = np.abs(np.arange(cone.fan.detectors) - cone.fan.axis)
    is_rim = ends >= 0.95 * ends.max() - 1
    density = np.interp(cone.slices, cone.rows, data[..., is_rim].mean(axis=(0, 2)) / mean[:, is_rim].mean())
    return np.multiply.outer(density.astype(data.dtype), stand_in.astype(data.dtype))


def _placement(measurement: Measurement, layout: Layout, first_row: int = 0) -> Placement:
    return Placement(first_row * layout.binning, layout.binning, isinstance(measurement.values, Turned))


def _background(
    region: Region, layout: Layout, measurement: Measurement, typed: TypedFaults, hardening: float
) -> float:
    """The noise of one value in a rectangle of the file's middle projection, whichever slab is solved."""
    place, survey, order = _placement(measurement, layout), layout.evidence.survey, layout.evidence.angles.order
    window(region, measurement.values.shape[1:][:: -1 if place.is_turned else 1], "noise_region")
    (top, left, height, width), factor = place.turned(region), layout.binning
    if min(height, width) < factor:
        return background_noise(np.empty((0, 0)))  # which refuses it as too small
    kept = order[~survey.lost[order]]
    view = kept[[kept.size // 2]]
    sampling = Sampling(range(top, top + height // factor * factor), factor, factor)
    values = to_projections(read_counts(measurement, sampling, view, typed, False), survey.signal, False).values[0]
    patch = values[:, math.ceil(left / factor) : (left + width) // factor] - survey.levels[view]
    return background_noise(hardened(patch, hardening))


def _noise(values: Array, cone: ConeGeometry) -> float:
    """Of one value. It is read before straightening, which would hide the finest of it."""
    rows = np.unique(((np.arange(_ROWS_FOR_NOISE) + 0.5) * values.shape[1] / _ROWS_FOR_NOISE).astype(int))
    deltas = [sinogram_noise(values[:, row].astype(np.float64), cone.fan) for row in rows]
    return math.sqrt(np.mean(np.square(deltas)) / values[:, 0].size)


def _most_noise(data: Array) -> float:
    """The norm of all that changes from view to view. Noise that neighbouring pixels share reads higher than it."""
    bends = [norm(data[at - 1] - 2 * data[at] + data[at + 1]) ** 2 / 6 for at in range(1, len(data) - 1)]
    return math.sqrt(np.mean(bends) * len(data)) if any(bends) else math.inf


def _carried_noise(
    file: Measurement, measurement: Measurement, sampling: Sampling, survey: Survey, angles: Angles, typed: TypedFaults
) -> Array:
    """That of the line integrals, from a map of that of the file's values."""
    read = map_reader(file, measurement, sampling, "noise_map")
    noise = np.sqrt([sampling.binned(read(view) ** 2).astype(np.float32) for view in angles.order.tolist()])
    if survey.signal != "transmission":
        return np.asarray(noise)
    counts = read_counts(measurement, sampling, angles.order, typed, False)
    with np.errstate(all="ignore"):  # the noise of a logarithm is the count's, over the count
        return np.asarray(
            noise / (counts.values - (0 if counts.darks is None else counts.darks.mean(axis=0))), np.float32
        )


def _weighted(
    prepared: PreparedCone, layout: Layout, views: Projections, noise: Array | None, is_poisson: bool
) -> PreparedCone:
    cone = prepared.cone
    is_out = _upright(layout, cone, views.is_out.view(np.uint8), 0) > 0 if views.is_out.any() else None
    if noise is not None:
        return weighted_volume(prepared, is_out, _upright(layout, cone, noise, 0))
    return weighted_volume(prepared, is_out, transmission_noise(prepared.problem.data) if is_poisson else None)
