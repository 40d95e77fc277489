"""A quick look at large data, for while a PSF or axis slider is being dragged."""

import math
from dataclasses import dataclass

from igkt_gui.arrays import Array
from igkt_gui.operators.blur import Psf
from igkt_gui.prepare.regions import Region
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.stages import Prepared

PREVIEWED_SETTINGS = {"psf", "psf_center", "psf_rotation", "psf_radius", "star_radius", "axis"}
_LARGE = 600_000  # unknowns
_SIDE = 320
_STEPS = 12


@dataclass(frozen=True, eq=False)
class Preview:
    picture: Array
    place: Region
    """The part of the full result that it stands for."""
    psf: Psf | None


def is_large(prepared: Prepared) -> bool:
    is_previewable = (prepared.psf or prepared.geometry) and not prepared.resolved.get("simulate")
    return bool(is_previewable) and prepared.problem.operator.columns > _LARGE


def preview_recipe(recipe: Recipe, prepared: Prepared, focus: tuple[float, float]) -> tuple[Recipe, Region]:
    """For a blur, the region round ``focus`` (shares of the height and width); for a scan, FBP of a binned copy."""
    quick = recipe.changed(compare=None, refine="none", truth=None, noise_region=None, delta=None)
    if prepared.geometry:
        side = prepared.resolved["size"] // recipe.binning
        binning = min(recipe.binning * math.ceil(side / (1.5 * _SIDE)), 64)
        return quick.changed(method="fbp", binning=binning, rings="off", extend="off", projector="fast"), (
            0,
            0,
            side,
            side,
        )
    shape = prepared.problem.data.shape[-2:]
    height, width = (min(side, _SIDE) for side in shape)
    top, left = (
        min(max(round(at * side - part / 2), 0), side - part)
        for at, side, part in zip(focus, shape, (height, width), strict=True)
    )
    offset = recipe.region or (0, 0)
    region = (offset[0] + top, offset[1] + left, height, width)
    rule = "fixed" if recipe.rule == "fixed" else "auto"
    return quick.changed(region=region, steps=_STEPS, rule=rule, boundary=prepared.resolved["boundary"]), (
        top,
        left,
        height,
        width,
    )
