"""Reading lessons. The format is in docs/teaching.md."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from igkt_gui.bundled import resource
from igkt_gui.errors import IgktError
from igkt_gui.files.reading.guards import reading
from igkt_gui.files.reading.tables import decode
from igkt_gui.gui.lessons.formula import Node, parse
from igkt_gui.gui.views.plots.charts import PLOTS
from igkt_gui.session.view import PANES, View
from igkt_gui.workflow.recipe import Recipe, example_recipe


@dataclass(frozen=True)
class Step:
    """Complete in itself, so that the steps can be visited in any order."""

    title: str
    text: str
    recipe: Recipe
    view: View
    expects_no_root: bool
    formula: Node | None = None
    asks_for_picture: bool = False


@dataclass(frozen=True)
class Lesson:
    title: str
    steps: tuple[Step, ...]


def read_lesson(path: Path) -> Lesson:
    with reading(path, "TOML"):
        content = tomllib.loads(
            decode(path.read_bytes(), is_prose=True).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
        )
    where = ""
    try:
        _check(content, {"title": str, "step": list}, required=("title", "step"))
        steps: list[Step] = []
        for number, entry in enumerate(content["step"], 1):
            where = f", step {number}"
            steps.append(_step(entry, steps[-1] if steps else None, path.parent))
    except IgktError as error:
        raise IgktError(f"{path.name}{where}: {error.cause}", error.remedy) from error
    return Lesson(content["title"], tuple(steps))


@cache
def built_in_titles() -> dict[str, str]:
    """From what stands before the first step: checking every step of every lesson would delay the first screen."""
    paths = sorted(resource("lessons").glob("*.toml"), key=lambda path: (len(path.stem.partition("-")[0]), path.stem))
    return {path.stem: tomllib.loads(path.read_text("utf-8").partition("[[step]]")[0])["title"] for path in paths}


@cache
def built_in_lesson(name: str) -> Lesson:
    return read_lesson(resource("lessons", f"{name}.toml"))


def built_in_lessons() -> dict[str, Lesson]:
    return {name: built_in_lesson(name) for name in built_in_titles()}


def _check(entry: Any, kinds: Mapping[str, type], required: tuple[str, ...]) -> None:
    if not isinstance(entry, dict):
        raise IgktError("A step is not a table", "begin each with [[step]]")
    for key, value in entry.items():
        if key not in kinds:
            raise IgktError(f"'{key}' means nothing here", f"use {', '.join(kinds)}")
        if not isinstance(value, kinds[key]):
            raise IgktError(f"'{key}' cannot be {value!r}", f"give a {kinds[key].__name__}")
    if missing := [key for key in required if not entry.get(key)]:
        raise IgktError(f"'{missing[0]}' is missing", "add it")


def _step(entry: Any, previous: Step | None, folder: Path) -> Step:
    kinds = {"title": str, "text": str, "example": str, "set": dict, "show": list, "plots": list, "no_root": bool}
    _check(entry, kinds | {"formula": str, "own_picture": bool}, required=("title", "text"))
    recipe = example_recipe(entry["example"]) if "example" in entry else previous.recipe if previous else Recipe()
    # TOML has no None, so "auto" leaves a setting open.
    changes = {
        name: None if value in ("auto", "none") and getattr(Recipe, name, "") is None else value
        for name, value in entry.get("set", {}).items()
    }
    recipe = recipe.changed(**changes)
    if not recipe.source:
        raise IgktError("There are no data", "name an example, or set a source")
    recipe = recipe.relocated(folder.absolute().joinpath)
    view = previous.view if previous else View(plots=())
    for key, field, known in (("show", "panes", PANES), ("plots", "plots", PLOTS)):
        if key in entry:
            if unknown := [name for name in entry[key] if name not in list(known)]:
                raise IgktError(f"'{key}' cannot hold {unknown[0]!r}", f"choose among {', '.join(known)}")
            view = replace(view, **{field: tuple(dict.fromkeys(entry[key]))})  # type: ignore[arg-type]
    formula = parse(entry["formula"]) if entry.get("formula") else None
    text, no_root = " ".join(entry["text"].split()), entry.get("no_root", False)
    return Step(entry["title"], text, recipe, view, no_root, formula, entry.get("own_picture", False))
