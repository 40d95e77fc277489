"""The PSF that a recipe asks for: a model, a file, or stars in the picture."""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array, channels_first
from igkt_gui.errors import IgktError, counted
from igkt_gui.measurement import Measurement
from igkt_gui.operators.blur import Psf
from igkt_gui.operators.psf_models import MODELS, is_model, model_psf
from igkt_gui.prepare.psf import checked_centre, has_pedestal, measured_psf, overall, reshaped
from igkt_gui.prepare.stars import average_star, find_beads
from igkt_gui.workflow.cache import Cache
from igkt_gui.workflow.loading import finite_planes, grey, summed
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.stages import Loaded

PSF_SETTINGS = (
    "psf",
    "stars",
    "star_radius",
    "star_slice",
    "psf_center",
    "psf_background",
    "psf_rotation",
    "psf_radius",
    "flip_psf",
)


@dataclass(frozen=True, eq=False)
class ChosenPsf:
    psf: Psf
    stored: Psf
    """Before it is turned, cut or flipped; the recipe's centre counts in this one."""
    notes: tuple[str, ...]


def choose_psf(recipe: Recipe, loaded: Loaded, planes: Array, cache: Cache) -> ChosenPsf:
    picture = None if is_model(recipe.psf) else _psf_file(recipe.psf, cache)

    def build() -> ChosenPsf:
        notes: tuple[str, ...] = ()
        if picture or recipe.stars:
            values, notes = _matching_planes(picture, loaded) if picture else (planes, ())
            holder = picture or loaded.measurement
            if recipe.stars and recipe.star_slice is not None and holder.is_stack:
                if recipe.star_slice >= holder.values.shape[0]:
                    raise IgktError(
                        f"{holder.name} has no slice {recipe.star_slice}", "say which slice shows the stars"
                    )
                values, notes = finite_planes(holder.values[recipe.star_slice])[0], (f"slice {recipe.star_slice}",)
            stored, done = _measured(recipe, np.asarray(values, np.float64))
            notes = (*notes, *done)
        else:
            model = model_psf(recipe.psf)
            stored = Psf(model.values, checked_centre(model.values, recipe.psf_center or model.centre))
        psf = reshaped(stored, recipe.psf_rotation, recipe.psf_radius)
        return ChosenPsf(psf.flipped() if recipe.flip_psf else psf, stored, notes)

    return cache.get("psf", (loaded, picture, recipe.values(*PSF_SETTINGS)), build)


def _measured(recipe: Recipe, values: Array) -> tuple[Psf, tuple[str, ...]]:
    stars, radius = recipe.stars, recipe.star_radius
    is_raw = not (stars or recipe.psf_center) and recipe.psf_background != "off" and np.isfinite(values).all()
    if is_raw and has_pedestal(overall(values)):
        stars, radius = find_beads(values)
    if not stars:
        return measured_psf(values, recipe.psf_center, recipe.psf_background)
    background = "off" if recipe.psf_background == "off" else "on"
    psf = measured_psf(average_star(values, stars, radius), recipe.psf_center or (radius, radius), background)[0]
    return psf, (f"mean of {counted(len(stars), 'point')}",)


def _matching_planes(picture: Measurement, loaded: Loaded) -> tuple[Array, tuple[str, ...]]:
    """One PSF for each channel or slice, where the file has as many as the data."""
    if picture.colour:
        values = np.asarray(picture.values[:], np.float64)
        is_one = not loaded.measurement.colour or (values == values[..., :1]).all()
        return (grey(values), ()) if is_one else (channels_first(values), ("one for each colour",))
    if not picture.is_stack:
        return picture.values[:], ()
    count = picture.values.shape[0]
    if count == 3 and loaded.measurement.colour:
        return picture.values[:], ("one for each colour",)
    if count == loaded.slices and loaded.slice is not None:
        return picture.values[loaded.slice], ("one for each slice",)
    return summed(picture.values, 0), (f"{count} slices summed",)


def _psf_file(source: str, cache: Cache) -> Measurement:
    try:
        return cache.file("psf file", source)
    except IgktError as error:
        if not isinstance(error.__cause__, FileNotFoundError):
            raise
        raise IgktError(
            f"The PSF '{source}' is neither a file nor a model", f"give a file or one of {', '.join(MODELS)}"
        ) from error
