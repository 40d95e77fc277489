"""Telling a scan's flats, darks and angles from its projections by their names."""

import re
from pathlib import Path
from typing import Literal

Role = Literal["flat", "dark", "angles"]

_FIELD = r"(field|frame|image|img|current|before|after|pre|post)?s?"
_WORDS: dict[Role, re.Pattern[str]] = {
    "dark": re.compile(rf"(pre|post)?dark{_FIELD}|darkend|df|di|dc"),
    "flat": re.compile(rf"(pre|post)?(flat|white|bright){_FIELD}|ff|io|ob|openbeam|ref(hst)?s?"),
}
_ANGLE_WORDS = re.compile(r"angle|theta|tilt|winkel")


def role_of(path: Path) -> Role | None:
    """Whole words count, so that "flatworm_001.tif" stays a projection."""
    suffix, stem = path.suffix.lower(), path.stem.lower()
    if suffix in (".tlt", ".rawtlt") or (suffix in (".txt", ".csv", ".dat") and _ANGLE_WORDS.search(stem)):
        return "angles"
    words = re.findall(r"[^\W\d_]+", stem.replace("open_beam", "openbeam"))
    return next((role for role, pattern in _WORDS.items() if any(map(pattern.fullmatch, words))), None)
