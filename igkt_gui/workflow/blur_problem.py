"""From a picture and a PSF to a problem."""

import numpy as np

from igkt_gui.arrays import Array, channels_first
from igkt_gui.errors import Fix, IgktError, counted
from igkt_gui.examples.simulation import add_noise, blur_and_crop
from igkt_gui.measurement import Measurement
from igkt_gui.operators.blur import Blur, Psf
from igkt_gui.operators.psf_models import MODELS, is_model, model_psf
from igkt_gui.prepare.missing import fill_nearest
from igkt_gui.prepare.noise import blur_noise
from igkt_gui.prepare.psf import checked_centre, measured_psf
from igkt_gui.solvers.problem import Problem
from igkt_gui.workflow.cache import Cache
from igkt_gui.workflow.loading import grey, load_truth
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.stages import Loaded, Prepared


def prepare_blur(recipe: Recipe, loaded: Loaded, cache: Cache) -> Prepared:
    boundary = _boundary(recipe)
    psf = _psf(recipe, cache)
    planes, warnings = cache.get("planes", loaded, lambda: finite_planes(loaded.values))
    if recipe.simulate:
        key = (loaded, psf, recipe.same_model and boundary, *recipe.values("noise_level", "seed"))
        data, truth, delta = cache.get("simulated", key, lambda: _simulate(recipe, planes, psf, boundary))
    else:
        data, truth = planes, load_truth(recipe, cache, planes.shape)
        delta = cache.get("noise", (loaded, psf), lambda: blur_noise(planes, psf))

    def build() -> Prepared:
        blur = Blur(psf, data.shape, boundary)
        start = blur.edge_padded(data) if recipe.start == "data" else None
        resolved = {"boundary": boundary, "simulate": recipe.simulate}
        problem = Problem(blur, data, start, blur.frame, truth)
        return Prepared(loaded, problem, delta, psf=psf, resolved=resolved, warnings=warnings)

    # The cached problem keeps these arrays alive, so their ids cannot be reused.
    return cache.get("prepared", (loaded, id(data), id(truth), psf, boundary, recipe.start), build)


def finite_planes(picture: Array) -> tuple[Array, tuple[str, ...]]:
    planes = channels_first(np.asarray(picture, np.float64))
    missing = ~np.isfinite(planes)
    if not missing.any():
        return planes, ()
    warning = f"Filled {counted(int(missing.sum()), 'NaN or infinite value')} from the nearest pixels."
    return fill_nearest(planes, missing), (warning,)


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


def _psf(recipe: Recipe, cache: Cache) -> Psf:
    picture = None if is_model(recipe.psf) else _psf_file(recipe.psf, cache)

    def build() -> Psf:
        if picture is None:
            psf = model_psf(recipe.psf)
            psf = Psf(psf.values, checked_centre(psf.values, recipe.psf_center or psf.centre))
        else:
            values = picture.values[:]
            psf = measured_psf(values.sum(axis=0, dtype=float) if picture.is_stack else grey(values), recipe.psf_center)
        return psf.flipped() if recipe.flip_psf else psf

    return cache.get("psf", (picture, *recipe.values("psf", "psf_center", "flip_psf")), build)


def _psf_file(source: str, cache: Cache) -> Measurement:
    try:
        return cache.file("psf file", source)
    except IgktError as error:
        if not isinstance(error.__cause__, FileNotFoundError):
            raise
        raise IgktError(
            f"The PSF '{source}' is neither a file nor a model", f"give a file or one of {', '.join(MODELS)}"
        ) from error


def _simulate(recipe: Recipe, scene: Array, psf: Psf, boundary: str) -> tuple[Array, Array | None, float]:
    if recipe.same_model and boundary != "unknown":
        clean, truth = Blur(psf, scene.shape, boundary).forward(scene), scene
    else:
        clean, truth = blur_and_crop(scene, psf)
    data, delta = add_noise(clean, recipe.noise_level, recipe.seed)
    return data, truth, delta
