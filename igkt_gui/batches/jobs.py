"""What a batch is to do: one recipe over all the slices of a stack, or over many files."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from igkt_gui.errors import IgktError
from igkt_gui.files.atomic import check_destination, writing
from igkt_gui.files.readers import split_source
from igkt_gui.files.reading.side_files import is_inside
from igkt_gui.files.writers import writer_for
from igkt_gui.kinds.table import BASELINES, kind_of
from igkt_gui.workflow.recipe import SETTINGS, Recipe
from igkt_gui.workflow.reconstruction import Reconstruction


@dataclass
class Job:
    recipe: Recipe
    output: Path
    bit_depth: int | None = None
    report: dict[str, Any] = field(default_factory=dict)
    failures: list[IgktError] = field(default_factory=list)
    """Of the whole file, or of single slices."""
    is_written: bool = False


def held(result: Reconstruction, recipe: Recipe | None = None) -> Recipe:
    """The result's recipe with what it worked out fixed, so that the slices of a stack do not flicker."""
    recipe, report, facts = (recipe or result.recipe).pinned(), result.report, result.prepared.facts
    found = {name: fact.value for name, fact in facts.items() if SETTINGS[name].is_held}
    recipe = recipe.changed(**found | dict(kind_of(result.prepared.loaded).asked_for_by))
    if report.method in BASELINES:
        control = BASELINES[report.method].control
        return recipe.changed(**{control: getattr(report, control)})
    if report.weight:
        recipe = recipe.changed(refine=report.refine, refine_weight=report.weight)
    law = {"scene_level": report.scene_level, "scene_fall": report.scene_fall}
    if not math.isfinite(report.alpha):  # the start was kept, and the law sets how smooth it is
        return recipe.changed(**law) if result.prepared.loaded.is_volume else recipe
    fixed = {"rule": "fixed", "alpha": report.alpha, "steps": report.steps, "iterations": report.iterations}
    if result.prepared.loaded.is_volume:  # δ grows with the part that is solved
        return recipe.changed(**fixed, **law)
    return recipe.changed(**fixed, **law, delta=report.delta, noise_region=None)


def for_all(recipe: Recipe) -> Recipe:
    """Without what belongs to one slice or to the window."""
    return recipe.alone().changed(slice=None, truth=None)


def file_jobs(
    recipe: Recipe, sources: Sequence[str], folder: Path, suffix: str, bit_depth: int | None = None
) -> list[Job]:
    """One for each source, named after it; two that would share a name keep their extensions in it."""
    writer_for(Path(f"result{suffix}"))
    recipe = recipe.detached()
    part = split_source(recipe.source)[1]
    paths = [split_source(source)[0].absolute() for source in sources]
    stems = Counter(path.stem.lower() for path in paths)
    names = [path.stem if stems[path.stem.lower()] == 1 else path.name.replace(".", "_") for path in paths]
    if shared := [name for name, count in Counter(map(str.lower, names)).items() if count > 1]:
        raise IgktError(f"Two inputs would both be written as {shared[0]}{suffix}", "run them into different folders")
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    jobs, by_identity = [], {_identity(path): path for path in paths}
    # Only a folder that holds the results, or one whose side files could lie among them, can clash.
    near = [path for path in paths if path.is_dir() and is_inside(folder, path.parent)]
    folders = [path for path in near if is_inside(folder, path)] + [
        path for path in near if is_inside(path.parent, folder)
    ][:1]
    for source, path, name in zip(sources, paths, names, strict=True):
        own_part = split_source(source)[1] or part
        own = for_all(recipe).changed(source=f"{path}::{own_part}" if own_part else str(path))
        jobs.append(Job(own, folder / f"{name}{suffix}", bit_depth))
        # Only a few inputs can clash with this name, and asking about all would take the square of their number.
        clashing = by_identity.get(_identity(jobs[-1].output))
        check_destination(jobs[-1].output, [*filter(None, [clashing]), *folders, *recipe.input_files().values()])
    return jobs


def _identity(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return path
    return status.st_dev, status.st_ino
