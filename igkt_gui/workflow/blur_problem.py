"""From a picture and a PSF to a problem."""

import math

import numpy as np

from igkt_gui.arrays import Array, channels_first, norm, working_copy
from igkt_gui.errors import Fix, IgktError
from igkt_gui.examples.simulation import add_noise, blur_and_crop
from igkt_gui.operators.blur import Blur, Psf
from igkt_gui.prepare.noise import blur_noise, denoised
from igkt_gui.prepare.regions import background_noise, window
from igkt_gui.solvers.problem import Problem
from igkt_gui.workflow.cache import Cache
from igkt_gui.workflow.loading import finite_planes, load_truth
from igkt_gui.workflow.psf_choice import choose_psf
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.stages import Loaded, Prepared
from igkt_gui.workflow.weighting import weighted

DENOISED_FROM = 0.015  # of the data's norm; under weaker noise a denoised start gains nothing


def prepare_blur(recipe: Recipe, loaded: Loaded, cache: Cache) -> Prepared:
    boundary = _boundary(recipe)
    precision = "double" if recipe.simulate else recipe.precision
    planes, warnings = cache.get("planes", (loaded, precision), lambda: finite_planes(loaded.values, precision))
    chosen = choose_psf(recipe, loaded, planes, cache)
    psf, delta = chosen.psf, None
    if recipe.simulate:
        key = (loaded, psf, recipe.same_model and boundary, *recipe.values("noise_level", "seed", "precision"))
        whole, truth, delta = cache.get("simulated", key, lambda: _simulate(recipe, planes, psf, boundary))
    else:
        whole, truth = planes, load_truth(recipe, cache, planes.shape)
    inside = (..., *window(recipe.region, whole.shape))

    def own_noise() -> tuple[Array, float, bool]:
        data = whole[inside]
        noise = _estimate(data, psf) if delta is None else delta * math.sqrt(data.size / whole.size)
        return data, noise, noise > DENOISED_FROM * norm(data)

    data, noise, is_noisy = cache.get("noise", (id(whole), psf, recipe.region), own_noise)
    start = recipe.start or ("denoised" if is_noisy else "data")

    def build() -> Problem:
        blur = Blur(psf, data.shape, boundary)
        guess = None if start == "zero" else blur.edge_padded(denoised(data, noise) if start == "denoised" else data)
        return Problem(blur, data, guess, blur.frame, None if truth is None else truth[inside])

    # The cached problem keeps these arrays alive, so their ids cannot be reused.
    problem = cache.get("problem", (loaded, id(data), id(truth), psf, boundary, start), build)

    def describe() -> Prepared:
        level = noise
        if recipe.noise_region:
            patch = whole[(..., *window(recipe.noise_region, whole.shape, "noise_region"))]
            level = background_noise(patch) * math.sqrt(data.size)
        resolved = {"boundary": boundary, "start": start, "simulate": recipe.simulate, "psf": ", ".join(chosen.notes)}
        pixel_size = recipe.pixel_size or loaded.measurement.pixel_size
        return Prepared(
            loaded, problem, level, psf, chosen.stored, pixel_size=pixel_size, resolved=resolved, warnings=warnings
        )

    prepared = cache.get("prepared", (problem, recipe.noise_region, recipe.pixel_size), describe)
    return weighted(
        recipe, prepared, lambda values: channels_first(values)[inside], lambda values: _estimate(values, psf), cache
    )


def _estimate(data: Array, psf: Psf) -> float:
    if psf.values.ndim == 2:
        return blur_noise(data, psf)
    return math.hypot(*(blur_noise(data[channel], psf.of_channel(channel)) for channel in np.ndindex(len(data))))


def _boundary(recipe: Recipe) -> str:
    if not recipe.needs_square:
        return recipe.boundary or "unknown"
    if recipe.boundary == "unknown":
        raise IgktError(
            "iAT needs a square T, and the unknown boundary makes the solution larger than the data",
            "choose another boundary or use iGKT",
            Fix("Use the reflective boundary", {"boundary": "reflective"}),
        )
    return recipe.boundary or "reflective"


def _simulate(recipe: Recipe, scene: Array, psf: Psf, boundary: str) -> tuple[Array, Array | None, float | None]:
    if recipe.same_model and boundary != "unknown":
        clean, truth = Blur(psf, scene.shape, boundary).forward(scene), scene
    else:
        clean, truth = blur_and_crop(scene, psf)
    data, delta = add_noise(clean, recipe.noise_level, recipe.seed)
    return working_copy(data, recipe.precision), truth, delta
