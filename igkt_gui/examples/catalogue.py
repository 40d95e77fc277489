"""The one-click examples: each is a recipe under resources/examples, with a thumbnail beside it."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from igkt_gui.bundled import resource


@dataclass(frozen=True)
class Example:
    title: str
    summary: str
    order: int
    recipe: Mapping[str, Any]
    thumbnail: Path
    sweep: Mapping[str, Any] | None = None
    """The rows and columns of its table in the paper."""


@cache
def examples() -> dict[str, Example]:
    found = {
        path.stem: Example(**tomllib.loads(path.read_text("utf-8")), thumbnail=path.with_suffix(".png"))
        for path in resource("examples").glob("*.toml")
    }
    return dict(sorted(found.items(), key=lambda item: item[1].order))
