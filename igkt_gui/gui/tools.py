"""Choosing things on the data with the mouse: stars, a region to solve, and background to measure."""

from dataclasses import dataclass

from igkt_gui.gui.session import Session
from igkt_gui.operators.psf_models import is_model
from igkt_gui.prepare.regions import Region
from igkt_gui.workflow.recipe import Recipe

HINTS = {
    "stars": "Click stars or beads; click one again to drop it",
    "region": "Drag round the part to solve",
    "noise_region": "Drag round some empty background",
}
"""Each tool is named for the setting that it fills."""


@dataclass(frozen=True)
class Mark:
    """An outline on the data as shown."""

    top: float
    left: float
    height: float
    width: float
    is_round: bool = False


def _placement(session: Session) -> tuple[int, int, int]:
    """The shown data's top and left in the whole, and the columns that each shown one stands for."""
    recipe = session.recipe
    top, left = recipe.region[:2] if recipe.region else (0, 0)
    return top, left, recipe.binning if session.kind == "tomography" else 1


def marks(session: Session) -> tuple[Mark, ...]:
    recipe, (top, left, factor) = session.recipe, _placement(session)
    radius, side = recipe.star_radius, 2 * recipe.star_radius + 1
    stars = recipe.stars if session.kind == "blur" and is_model(recipe.psf) else ()
    found = [Mark(row - top - radius, column - left - radius, side, side, is_round=True) for row, column in stars]
    if box := recipe.noise_region:
        found.append(Mark(box[0] - top, (box[1] - left) / factor, box[2], box[3] / factor))
    return tuple(found)


def use_tool(session: Session, shown: Region) -> None:
    """``shown`` is the rectangle dragged; a click is one pixel."""
    (top, left, factor), recipe = _placement(session), session.recipe
    row, column = top + shown[0], left + factor * shown[1]
    if session.tool == "stars":
        shown_slice = session.loaded.slice if session.loaded and session.loaded.slices > 1 else None
        own = recipe.stars if is_model(recipe.psf) else ()
        apart = [star for star in own if max(abs(star[0] - row), abs(star[1] - column)) > recipe.star_radius / 2]
        stars = apart if len(apart) < len(own) else [*apart, (row, column)]
        session.attempt(
            stars=stars, star_slice=shown_slice, psf=recipe.psf if is_model(recipe.psf) else Recipe.psf, psf_center=None
        )
    elif session.tool and min(shown[2:]) > 1:
        changes: dict[str, object] = {session.tool: (row, column, shown[2], factor * shown[3]), "delta": None}
        session.choose_tool(None)
        session.attempt(**changes)
