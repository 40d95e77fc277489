"""From a z-stack and a PSF to a problem."""

import math
from collections.abc import Generator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from igkt_gui.arrays import median, working_copy
from igkt_gui.errors import Fix
from igkt_gui.examples.simulation import add_noise
from igkt_gui.facts import Fact, Finding
from igkt_gui.kinds.blur.preparation import boundary_in_force
from igkt_gui.kinds.blur.settings import BlurSettings
from igkt_gui.kinds.blur.volume.brightness import SMOOTHING, Brightness
from igkt_gui.kinds.blur.volume.extent import asked_box, axes_of, surrounded
from igkt_gui.kinds.blur.volume.faults import Mended, Search, mended
from igkt_gui.kinds.blur.volume.noise import Camera, camera_of, noise_deviation
from igkt_gui.kinds.blur.volume.preconditioning import denoised
from igkt_gui.kinds.blur.volume.prepared import PreparedVolume
from igkt_gui.kinds.blur.volume.psf_choice import ChosenPsf, choose_psf
from igkt_gui.kinds.blur.volume.spectrum import PART, Spectrum
from igkt_gui.kinds.blur.volume.stack import Stack, voxel_in_force
from igkt_gui.measurement import Axis, Measurement
from igkt_gui.memory import require_memory
from igkt_gui.operators.volume.blur import VolumeBlur, VolumePsf, grid_for
from igkt_gui.operators.volume.transform import Place, Sides
from igkt_gui.operators.weighted import Weighted
from igkt_gui.prepare.regions import Region, background_noise, window
from igkt_gui.solvers.problem import Misfit, Problem
from igkt_gui.solvers.records import Progress
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.records import Loaded
from igkt_gui.stages.volumes import Box, map_of, read_box, volume_truth, weighted_volume, whole_box

_CUBES = (1.0, 1.0, 1.0)
_PREPARING_BYTES = 40  # for each voxel of the grid
_OFFSET_SLACK = 3  # times the noise in the dark
_FOR_PICTURES = ("psf_size", "psf_region", "psf_streak", "found_psf", "psf_rotation", "star_slice", "colour")
_FOR_MEASURED_DATA = ("offset", "mask", "noise_map", "saturation", "poisson", "truth")
_NO_VOXEL = Finding("The voxel's size is not known, so its sides are taken to be equal.", "note")


@dataclass(frozen=True)
class _Source:
    """All that decides what is read from a box of the stack."""

    stack: Stack
    precision: str
    offset: float = 0.0
    mask: Measurement | None = None
    saturation: float | None = None
    search: Search | None = None
    camera: Camera = field(default_factory=Camera)
    deviation: float | None = None
    """The noise's, where it is known."""


@dataclass(frozen=True, eq=False)
class _Observed:
    box: Box
    data: Mended
    deviation: float


def prepare_volume(
    settings: BlurSettings, loaded: Loaded, cache: Cache, needs_square: bool
) -> Generator[Progress, None, PreparedVolume]:
    stack, asked = Stack.of(loaded, cache), asked_box(settings, loaded)
    boundary, voxel = boundary_in_force(settings, needs_square), voxel_in_force(settings, stack.measurement)
    chosen = choose_psf(settings, stack, cache)
    psf, sides = chosen.psf, voxel.value or _CUBES
    box = surrounded(asked, psf, stack)
    if not cache.holds("volume fits", (psf, box)):
        voxels = math.prod(grid_for(psf, tuple(map(len, box)), boundary.value))
        require_memory(_PREPARING_BYTES * voxels, "Preparing the volume", "solve a part of it, or all of it in blocks")
        cache.get("volume fits", (psf, box), bool)
        yield Progress("Reading the volume", 0, 0)
    source, offset = _source(settings, stack, psf, boundary.value, cache)
    spectrum, brightness = cache.get("survey", (source, psf, sides), lambda: _survey(source, loaded, psf, sides))
    observed = cache.get("observed", (source, box), lambda: _observed(source, loaded, box))
    truth = cache.file("truth file", settings.truth) if settings.truth and not settings.simulate else None
    start = Fact.of(settings.start, "denoised", "default")
    true = stack if settings.simulate else truth
    problem = cache.derived(
        "problem", _problem, observed, asked, psf, boundary.value, start.value, spectrum, true, stack
    )
    deviation = cache.derived("delta", _deviation, observed, settings.noise_region, stack)
    facts = {"boundary": boundary, "start": start, "voxel_size": voxel, "offset": offset, **chosen.facts}
    facts["pixel_size"] = Fact.of(settings.pixel_size, stack.measurement.pixel_size, "file")
    findings = (*observed.data.findings, *chosen.findings, *[_NO_VOXEL] * (voxel.value is None), *_unused(settings))
    findings += _too_much_offset(offset, source.camera, brightness)
    parts = (problem, observed, deviation, chosen, spectrum, brightness, asked, axes_of(settings, stack, asked))
    prepared = cache.derived("prepared", _prepared, loaded, *parts, facts, findings, settings.simulate)
    if settings.simulate:
        return prepared
    noise_map = cache.file("noise map", settings.noise_map) if settings.noise_map else None
    return cache.derived("weighted", _weighted, prepared, observed, noise_map, settings.poisson, stack)


def _source(settings: BlurSettings, stack: Stack, psf: VolumePsf, boundary: str, cache: Cache) -> tuple[_Source, Fact]:
    if settings.simulate:
        return cache.stage("simulated", _simulated, settings, stack, psf, boundary), Fact(0.0, "default")
    camera: Camera = cache.derived("camera", camera_of, stack.measurement, stack.channel)
    offset = Fact.of(settings.offset, camera.offset, "guessed")
    mask = cache.file("mask", settings.mask) if settings.mask else None
    search = Search(camera, psf, stack.measurement.saturation) if settings.outliers == "auto" else None
    return _Source(stack, settings.precision, offset.value, mask, settings.saturation, search, camera), offset


def _simulated(settings: BlurSettings, stack: Stack, psf: VolumePsf, boundary: str) -> _Source:
    """Unless the solver's own boundary is asked for, each face of the scene goes on outwards unchanged."""
    scene = mended(stack.read(whole_box(stack.shape)), None, None, None).values
    scene = working_copy(scene, settings.precision if settings.noise_level > 1e-5 else "double")
    if settings.same_model and boundary != "unknown":
        clean = VolumeBlur(psf, scene.shape, boundary).forward(scene)
    else:
        larger = VolumeBlur(psf, scene.shape, "zero")
        margins = [(span.start, side - span.stop) for span, side in zip(larger.seen, larger.grid, strict=True)]
        clean = VolumeBlur(psf, larger.grid, "periodic").forward(np.pad(scene, margins, "edge"))[larger.seen]
    data, delta = add_noise(clean, settings.noise_level, settings.seed)
    return _Source(replace(stack, values=data), settings.precision, deviation=delta / math.sqrt(data.size))


def _observed(source: _Source, loaded: Loaded, box: Box) -> _Observed:
    is_masked = map_of(source.mask, loaded, box, "mask") != 0 if source.mask else None
    found = mended(source.stack.read(box), is_masked, source.saturation, source.search)
    values = found.values
    values -= source.offset
    found = replace(found, values=working_copy(values, source.precision))
    is_known = source.deviation is not None
    return _Observed(box, found, source.deviation or 0.0 if is_known else noise_deviation(values, found.is_left_out))


def _survey(source: _Source, loaded: Loaded, psf: VolumePsf, voxel: Sides) -> tuple[Spectrum, Brightness]:
    part = _observed(source, loaded, source.stack.busiest(PART))
    values = part.data.values
    return Spectrum.of(values, part.deviation, psf, voxel), Brightness.of(values, source.camera, source.offset)


def _within(box: Box, outer: Box, place: Place | None = None) -> Place:
    """The box in an array that holds ``outer``, at ``place`` if one is given."""
    shifts = [span.start for span in place] if place else [0, 0, 0]
    starts = [span.start - around.start + shift for span, around, shift in zip(box, outer, shifts, strict=True)]
    return tuple(slice(start, start + len(span)) for start, span in zip(starts, box, strict=True))


def _problem(
    observed: _Observed,
    asked: Box,
    psf: VolumePsf,
    boundary: str,
    start: str,
    spectrum: Spectrum,
    true: Stack | Measurement | None,
    stack: Stack,
) -> Problem:
    data = observed.data.values
    blur, guess, truth = VolumeBlur(psf, data.shape, boundary), None, None
    if start != "zero":
        guess = denoised(blur, data, spectrum.law, spectrum.voxel) if start == "denoised" else blur.edge_padded(data)
    if true:
        truth = read_box(true.values, asked) if isinstance(true, Stack) else volume_truth(true, stack.shape, asked)
    frame, misfit = _within(asked, observed.box, blur.frame), Misfit(observed.deviation * math.sqrt(data.size))
    return Problem(blur, data, guess, frame, truth, misfit, start == "denoised", voxel=spectrum.voxel)


def _deviation(observed: _Observed, background: Region | None, stack: Stack) -> float:
    if not background:
        return observed.deviation
    rows, columns = window(background, stack.shape, "noise_region")
    patch = stack.read((observed.box[0], range(rows.start, rows.stop), range(columns.start, columns.stop)))
    return background_noise(mended(patch, None, None, None).values)


def _too_much_offset(offset: Fact, camera: Camera, brightness: Brightness) -> tuple[Finding, ...]:
    if offset.origin != "typed" or offset.value <= camera.dark + _OFFSET_SLACK * math.sqrt(camera.floor):
        return ()
    sentence = f"The offset {offset.value:g} is above the darkest level, {camera.dark:.4g}, so light is removed."
    is_most = offset.value - camera.dark > brightness.typical  # more is removed than is left
    return (Finding(sentence, "doubtful" if is_most else "warning", Fix("Guess the offset", {"offset": None})),)


def _unused(settings: BlurSettings) -> list[Finding]:
    found, declared = [], settings.declared()
    for names, what in ((_FOR_PICTURES, "a volume"), (_FOR_MEASURED_DATA * settings.simulate, "a simulation")):
        for each in (declared[name] for name in names if getattr(settings, name) != declared[name].default):
            sentence = f"{each.allowed.name} does not apply to {what}, and is not used."
            found.append(Finding(sentence, "warning", Fix("Drop it", {each.name: each.default})))
    return found


def _prepared(
    loaded: Loaded,
    problem: Problem,
    observed: _Observed,
    deviation: float,
    chosen: ChosenPsf,
    spectrum: Spectrum,
    brightness: Brightness,
    asked: Box,
    axes: tuple[Axis, ...],
    facts: Mapping[str, Fact],
    findings: tuple[Finding, ...],
    is_simulated: bool,
) -> PreparedVolume:
    return PreparedVolume(
        loaded=loaded,
        problem=problem,
        delta=deviation * math.sqrt(problem.data.size),
        axes=axes,
        origin=(asked[1].start, asked[2].start),
        facts=facts,
        findings=findings,
        is_simulated=is_simulated,
        data_frame=_within(asked, observed.box),
        psf=chosen.psf,
        microscope=chosen.microscope,
        spectrum=spectrum,
        brightness=brightness,
        box=asked,
    )


def _weighted(
    prepared: PreparedVolume, observed: _Observed, noise_map: Measurement | None, is_counted: bool, stack: Stack
) -> PreparedVolume:
    from scipy.ndimage import gaussian_filter

    is_left_out, brightness = observed.data.is_left_out, prepared.brightness
    if noise_map:
        noise, surveyed = (
            map_of(noise_map, prepared.loaded, box, "noise_map") for box in (observed.box, stack.busiest(PART))
        )
        usual = median(surveyed[np.isfinite(surveyed) & (surveyed > 0)])
        return weighted_volume(
            replace(prepared, weighted_by="noise_map"), is_left_out, noise, usual if usual > 0 else None
        )
    if is_counted:  # a count's noise is the root of its level, as the expected detail is
        noise = brightness.detail(gaussian_filter(observed.data.values, SMOOTHING))
        counted = weighted_volume(replace(prepared, weighted_by="poisson"), is_left_out, noise, brightness.usual_detail)
        return _with_noise_read_again(counted, observed)
    return weighted_volume(prepared, is_left_out)


def _with_noise_read_again(prepared: PreparedVolume, observed: _Observed) -> PreparedVolume:
    """The photon model is only roughly the truth."""
    problem = prepared.problem
    assert isinstance(problem.operator, Weighted)
    weights = problem.operator.weights
    noise = noise_deviation(observed.data.values, observed.data.is_left_out, weights) * math.sqrt(
        np.count_nonzero(weights)
    )
    delta = prepared.delta * noise / (problem.misfit.noise or 1)
    return replace(prepared, problem=replace(problem, misfit=Misfit(noise)), delta=delta)
