"""From a picture and a PSF to a problem."""

import math
from collections.abc import Generator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from igkt_gui.arrays import Array, channels_first, norm, working_copy
from igkt_gui.errors import Fix, IgktError
from igkt_gui.examples.simulation import add_noise, blur_and_crop
from igkt_gui.facts import Fact, Finding
from igkt_gui.kinds.blur.blind import Found, found_blur, is_photograph
from igkt_gui.kinds.blur.faults.glare import Glare, glare
from igkt_gui.kinds.blur.faults.search import Faults, find_faults
from igkt_gui.kinds.blur.finding.search import CAMERA_ERROR
from igkt_gui.kinds.blur.highlights import trust_beside_highlights
from igkt_gui.kinds.blur.judging.causes import examine
from igkt_gui.kinds.blur.mosaic import (
    SMOOTHED_NOISE,
    colours_of,
    demosaicked,
    lattice_readings,
    mosaic_noise,
    own_pixels,
)
from igkt_gui.kinds.blur.preconditioning import MEASURED_ERROR, Doubts
from igkt_gui.kinds.blur.psf_choice import ChosenPsf, choose_psf
from igkt_gui.kinds.blur.settings import BlurSettings
from igkt_gui.kinds.blur.stacks import left_flat
from igkt_gui.kinds.blur.start import started
from igkt_gui.measurement import Axis
from igkt_gui.operators.blur import Blur, Psf
from igkt_gui.prepare.noise import blur_noise, denoised, noise_readings
from igkt_gui.prepare.regions import background_noise, window
from igkt_gui.prepare.weights import photon_noise
from igkt_gui.solvers.problem import GROSS_EXCESS, Misfit, Problem
from igkt_gui.solvers.records import Progress
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.pictures import finite_planes, load_truth
from igkt_gui.stages.records import Loaded
from igkt_gui.stages.weighting import Weighable, masked, weighted

DENOISED_FROM = 0.015  # of the data's norm; under weaker noise a denoised start gains nothing
SQUARE_BOUNDARY = "reflective"
_SPARED = Finding("Blown lights and their surroundings are left blurred, since sharpening them would make halos.")
_CONFIRMED_EXCESS = 1.5


@dataclass(frozen=True, eq=False, kw_only=True)
class PreparedBlur(Weighable):
    reads_whitened = True

    psf: Psf
    stored_psf: Psf
    """Before it is turned, cut or flipped."""
    doubts: Doubts
    inside: tuple[slice, slice]
    """The region solved."""
    colours: Array | None = None
    """For a mosaic, the colour that each pixel saw."""
    faults: Faults | None = None
    found: Found | None = None
    glare: Glare | None = None
    trusted: Array | None = None
    """Low on the slopes of clipped stars, and on detail too fine for a mosaic."""

    @cached_property
    def starless(self) -> Problem:
        """For the methods that take no weights."""
        return replace(self.plain, data=self.glare.starless) if self.glare else self.plain

    def arranged(self, values: Array) -> Array:
        return np.broadcast_to(channels_first(values)[(..., *self.inside)], self.problem.data.shape)

    def noise_in(self, values: Array) -> float:
        return _estimate(values, self.psf, self.colours)

    def unmeasured(self) -> Array | None:
        return None if self.colours is None else ~own_pixels(self.colours)

    def faulty(self) -> Array | None:
        return None if self.faults is None or self.faults.left_out is None else self.arranged(self.faults.left_out)

    def trust(self) -> Array | None:
        return self.trusted

    def photon_noise(self) -> Array:
        return photon_noise(self.problem.data)


@dataclass(frozen=True, eq=False)
class _Observed:
    data: Array
    inside: tuple[slice, slice]
    noise: float
    excess: float
    is_noisy: bool
    colours: Array | None
    glare: Glare | None
    highlights: Array | None = None
    """The trust beside a photograph's blown lights."""


def prepare_blur(
    settings: BlurSettings, loaded: Loaded, cache: Cache, needs_square: bool
) -> Generator[Progress, None, PreparedBlur]:
    unused = left_flat(settings, loaded)
    stored, loaded = loaded, masked(settings, loaded, cache)
    faults = cache.stage("faults", _faults, settings, stored, loaded, settings.simulate)
    boundary = boundary_in_force(settings, needs_square)
    precision = "double" if settings.simulate else settings.precision
    mosaic = None if settings.simulate else loaded.mosaic
    planes, findings = cache.derived("planes", _planes, faults, mosaic, precision)
    found = (yield from found_blur(settings, loaded, planes, faults, cache)) if settings.finds_psf else None
    if found and found.is_sharp:  # then a lone bright pixel may well be the scene's
        faults = cache.derived("no faults", Faults, loaded.values)
        planes, findings = cache.derived("unmended planes", _planes, faults, mosaic, precision)
    chosen, delta = choose_psf(settings, loaded, planes, faults.clipped, found, cache), None
    if settings.simulate:
        own_boundary = boundary.value if settings.same_model else "unknown"
        whole, truth, delta = cache.stage("simulated", _simulate, settings, planes, chosen.psf, own_boundary)
    else:
        whole, truth = planes, load_truth(settings.truth, cache, planes.shape)
    stars = cache.derived("glare", _glare, whole, faults)
    observed = cache.stage("noise", _observed, settings, whole, chosen.psf, delta, mosaic, stars, faults.aliasing)
    if found and not found.is_sharp and settings.outliers == "auto" and is_photograph(loaded):
        observed = cache.derived("highlights", _with_highlights, observed, chosen.psf, loaded.measurement.white)
    problem = cache.derived("problem", _started, observed, truth, chosen.psf, boundary.value, settings.start, found)
    start = Fact.of(settings.start, "denoised" if problem.is_start_denoised else "data", "guessed")
    level = cache.stage("delta", _noise_level, settings, observed, whole)
    facts = {"boundary": boundary, "start": start, **chosen.facts}
    findings = (*findings, *unused, *faults.findings, *chosen.findings, *[_SPARED] * (observed.highlights is not None))
    prepared = cache.stage(
        "prepared", _prepared, settings, loaded, problem, level, observed, chosen, faults, facts, findings
    )
    return weighted(settings, prepared, cache)


def _faults(settings: BlurSettings, stored: Loaded, loaded: Loaded, is_simulated: bool) -> Faults:
    if is_simulated or settings.outliers == "off":
        return Faults(loaded.values)
    source = stored.measurement
    parts = (np.asarray(source.values[plane]) for plane in stored.planes) if stored.plane is None else [stored.values]
    return find_faults(loaded.values, parts, source)


def _planes(faults: Faults, mosaic: str | None, precision: str) -> tuple[Array, tuple[Finding, ...]]:
    return demosaicked(faults.values, mosaic, precision) if mosaic else finite_planes(faults.values, precision)


def _glare(planes: Array, faults: Faults) -> Glare | None:
    if faults.clipped is None:
        return None
    return glare(planes, np.broadcast_to(channels_first(faults.clipped), planes.shape))


def boundary_in_force(settings: BlurSettings, needs_square: bool) -> Fact:
    if needs_square and settings.boundary == "unknown":
        raise IgktError(
            "iAT needs a square T, and the unknown boundary makes the solution larger than the data",
            "choose another boundary or use iGKT",
            Fix(f"Use the {SQUARE_BOUNDARY} boundary", {"boundary": SQUARE_BOUNDARY}),
        )
    return Fact.of(settings.boundary, SQUARE_BOUNDARY if needs_square else "unknown", "default")


def _simulate(
    settings: BlurSettings, scene: Array, psf: Psf, boundary: str
) -> tuple[Array, Array | None, float | None]:
    if boundary == "unknown":
        clean, truth = blur_and_crop(scene, psf)
    else:
        clean, truth = Blur(psf, scene.shape, boundary).forward(scene), scene
    data, delta = add_noise(clean, settings.noise_level, settings.seed)
    return working_copy(data, settings.precision), truth, delta


def _observed(
    settings: BlurSettings,
    whole: Array,
    psf: Psf,
    delta: float | None,
    mosaic: str | None,
    stars: Glare | None,
    aliasing: Array | None,
) -> _Observed:
    inside = window(settings.region, whole.shape)
    data = whole[(..., *inside)]
    colours = colours_of(mosaic, whole.shape[1:])[inside] if mosaic else None
    stars = stars and stars.cut(inside)
    field = stars.starless if stars else data
    readings = noise_readings(field, psf) if delta is None else None
    if delta is not None:
        noise = delta * math.sqrt(data.size / whole.size)
    elif readings and colours is None and psf.values.ndim == 2:
        noise = readings.delta
    else:
        noise = _estimate(field, psf, colours)
    if aliasing is not None:  # merging the colours has smoothed the noise, and the estimate would read next to none
        noise = SMOOTHED_NOISE * float(np.median(aliasing[inside])) * math.sqrt(data.size)
    excess = _excess(readings.excess, field, psf, noise, colours) if readings else 1.0
    return _Observed(data, inside, noise, excess, noise > DENOISED_FROM * norm(field), colours, stars)


def _with_highlights(observed: _Observed, psf: Psf, white: float | None) -> _Observed:
    if observed.glare or not white:
        return observed
    return replace(observed, highlights=trust_beside_highlights(observed.data, psf, white))


def _excess(excess: float, field: Array, psf: Psf, noise: float, colours: Array | None) -> float:
    """A real lens or shake fills the gaps of its model's spectrum. If the picture shows them, the model serves."""
    if excess <= GROSS_EXCESS:
        return excess
    if colours is not None:  # interpolation leaves detail that no PSF explains
        return min(excess, max(readings.excess for readings, _ in lattice_readings(field, colours, psf)))
    green = (len(field) // 2,) * (field.ndim - 2)
    own = psf.of_channel(green).trimmed()
    evidence = examine(field[green], own, noise / math.sqrt(field.size), False, False)
    return _CONFIRMED_EXCESS if evidence.is_confirmed else excess


def _estimate(data: Array, psf: Psf, colours: Array | None) -> float:
    if colours is not None:
        return mosaic_noise(data, colours, psf)
    if psf.values.ndim == 2:
        return blur_noise(data, psf)
    return math.hypot(*(blur_noise(data[channel], psf.of_channel(channel)) for channel in np.ndindex(len(data))))


def _started(
    observed: _Observed, truth: Array | None, psf: Psf, boundary: str, start: str | None, found: Found | None
) -> Problem:
    misfit = Misfit(observed.noise, observed.excess)
    misfit = found.misfit(observed.data, misfit, observed.highlights) if found else misfit
    is_noisy = observed.is_noisy and not (found and found.is_sharp)
    problem = started(partial(_problem, observed, truth, psf, boundary), start, is_noisy, misfit)
    return replace(problem, is_start_meant=True) if found and found.is_sharp and not start else problem


def _problem(observed: _Observed, truth: Array | None, psf: Psf, boundary: str, start: str) -> Problem:
    data, stars = observed.data, observed.glare
    blur = Blur(psf, data.shape, boundary)
    field = stars.starless if stars else data
    guess = (
        None if start == "zero" else blur.edge_padded(denoised(field, observed.noise) if start == "denoised" else field)
    )
    if stars:  # too little of them is fitted for the solver to bring them back
        guess = np.zeros(blur.domain_shape, data.dtype) if guess is None else guess
        guess[blur.frame] += stars.cores
    return Problem(blur, data, guess, blur.frame, None if truth is None else truth[(..., *observed.inside)])


def _noise_level(settings: BlurSettings, observed: _Observed, whole: Array) -> float:
    if not settings.noise_region:
        return observed.noise
    patch = whole[(..., *window(settings.noise_region, whole.shape, "noise_region"))]
    return background_noise(patch) * math.sqrt(observed.data.size)


def _trust(observed: _Observed, psf: Psf, aliasing: Array | None) -> Array | None:
    noise = observed.noise / math.sqrt(observed.data.size)
    trust = observed.glare.trust(observed.data, psf, noise) if observed.glare else observed.highlights
    if aliasing is None or not noise:
        return trust
    usual = 2 * noise / SMOOTHED_NOISE  # twice, which chance does not reach
    sampled = usual / np.maximum(aliasing[observed.inside], usual)
    return sampled if trust is None else np.minimum(trust, sampled)


def _doubts(loaded: Loaded, chosen: ChosenPsf) -> Doubts:
    is_from_camera = is_photograph(loaded) and not chosen.is_of_stars
    if chosen.found:
        return Doubts(psf_error=chosen.found.used.error, is_photograph=is_from_camera)
    return Doubts(MEASURED_ERROR if chosen.is_measured else CAMERA_ERROR * is_from_camera, is_from_camera)


def _prepared(
    settings: BlurSettings,
    loaded: Loaded,
    problem: Problem,
    delta: float,
    observed: _Observed,
    chosen: ChosenPsf,
    faults: Faults,
    facts: Mapping[str, Fact],
    findings: tuple[Finding, ...],
) -> PreparedBlur:
    measurement, (*colours, height, width) = loaded.measurement, observed.data.shape
    size = Fact.of(settings.pixel_size, measurement.pixel_size, "file")
    down, across = measurement.axes[len(measurement.stack_axes) :][:2]
    axes = (
        Axis("y", height, settings.pixel_size or down.spacing or size.value, across.unit),
        Axis("x", width, size.value, across.unit),
    )
    return PreparedBlur(
        loaded=loaded,
        problem=problem,
        delta=delta,
        axes=(*axes, *(Axis("colour", count) for count in colours)),
        origin=None if settings.simulate else (observed.inside[0].start, observed.inside[1].start),
        colours=observed.colours,
        faults=faults,
        found=chosen.found,
        glare=observed.glare,
        trusted=_trust(observed, chosen.psf, faults.aliasing),
        facts={**facts, "pixel_size": size},
        findings=findings,
        is_simulated=settings.simulate,
        white=measurement.white,
        psf=chosen.psf,
        stored_psf=chosen.stored,
        doubts=Doubts() if settings.simulate else _doubts(loaded, chosen),
        inside=observed.inside,
    )
