"""The angles of a recipe's views: from a range, a list, the scan's own file, or a guess."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix, IgktError, counted
from igkt_gui.files.text import read_list
from igkt_gui.measurement import Measurement
from igkt_gui.prepare.angles import even_angles, guess_range, in_degrees, parse_range, run_between_repeats
from igkt_gui.workflow.cache import Cache
from igkt_gui.workflow.recipe import Recipe


@dataclass(frozen=True, eq=False)
class AngleList:
    degrees: Array
    name: str
    origin: str


@dataclass(frozen=True, eq=False)
class Angles:
    degrees: Array
    """Ascending."""
    order: Array
    """The views, in the order of ``degrees``."""
    origin: str
    warnings: tuple[str, ...] = ()


def listed_angles(recipe: Recipe, measurement: Measurement, cache: Cache) -> AngleList | None:
    """The angles that a file lists, if the recipe uses any."""
    path = recipe.input_files().get("angles")
    if path is None and (recipe.angles or measurement.angles is None or recipe.simulate):
        return None
    return cache.get("angle list", (measurement, path, path and cache.stamp(path)), lambda: _read(measurement, path))


def _read(measurement: Measurement, path: Path | None) -> AngleList:
    degrees, name = (read_list(path), path.name) if path else (np.asarray(measurement.angles), measurement.name)
    if not np.isfinite(degrees).all():
        raise IgktError(f"Some angles in {name} are NaN or infinite", "give the angles as START:STOP")
    were_radians = False
    if path or not measurement.angles_are_degrees:
        degrees, were_radians = in_degrees(degrees)
    return AngleList(degrees, name, "from the file" + ", taken as radians" * were_radians)


def view_angles(recipe: Recipe, listed: AngleList | None, views: int, sinogram: Array | None = None) -> Angles:
    warnings: tuple[str, ...] = ()
    if listed:
        degrees, warnings = _one_for_each_view(recipe, listed, views)
        origin = listed.origin
    elif recipe.angles or sinogram is None:
        degrees, origin = even_angles(parse_range(recipe.angles or "") or (0, 180), views, recipe.endpoint), "as given"
    else:
        stop, endpoint = guess_range(sinogram)
        # A fan's opposite views are not mirror images, and it needs more than half a turn anyway.
        stop = 360 if recipe.source_distance else stop
        degrees, origin = even_angles((0, stop), views, endpoint or recipe.endpoint), "a guess: the file gives none"
    degrees = -degrees if recipe.reverse else degrees
    order = np.argsort(degrees, kind="stable")
    return Angles(degrees[order] + 0.0, order, origin + _remarks(degrees[order]), warnings)


def _one_for_each_view(recipe: Recipe, listed: AngleList, views: int) -> tuple[Array, tuple[str, ...]]:
    count, first = listed.degrees.size, recipe.first_angle
    both = f"{listed.name} has {counted(count, 'angle')} and the sinogram has {counted(views, 'view')}"
    if count < views + (first or 0):
        if first:
            raise IgktError(f"{both}, too few to skip {first}", "skip fewer", Fix("Skip none", {"first_angle": None}))
        raise IgktError(both, "give one angle for each view, or START:STOP")
    if count == views or first is not None:
        return listed.degrees[first or 0 :][:views], ()
    likely = run_between_repeats(listed.degrees, views)
    span = f"{(likely or 0) + 1} to {(likely or 0) + views}"
    if likely is None or recipe.angles:
        raise IgktError(both, "say how many angles to skip", Fix(f"Use angles {span}", {"first_angle": likely or 0}))
    return listed.degrees[likely:][:views], (f"{both}; using angles {span}, since the others repeat.",)


def _remarks(degrees: Array) -> str:
    span, gaps = degrees[-1] - degrees[0], np.diff(degrees)
    if not gaps.size:
        return ""
    step = float(np.median(gaps))
    remarks = {
        f"{(span + step) / 360:.2g} turns": span > 400,
        "the last repeats the first": min(abs(span - 180), abs(span - 360)) < 0.2 * step,
        "uneven": np.ptp(gaps) > 0.5 * step,
    }
    return "".join(f"; {remark}" for remark, holds in remarks.items() if holds)
