"""Telling a scan's flats, darks and angles from its projections by their names."""

import re
from collections.abc import Set
from pathlib import Path
from typing import Literal

Role = Literal["flat", "dark", "angles", "background"]

_FIELD = r"(field|frame|image|img|current|before|after|pre|post)?s?"
_WORDS: dict[Role, re.Pattern[str]] = {
    "dark": re.compile(rf"(pre|post)?dark{_FIELD}|darkend|df|di|dc"),
    "flat": re.compile(rf"(pre|post)?(flat|white|bright){_FIELD}|ff|io|ob|openbeam|ref(hst)?s?"),
}
_WHOLE_NAMES: dict[Role, re.Pattern[str]] = {
    "dark": re.compile(r"(black|offset|drk|beam[ _-]?off)s?([ _-]?\d+)?"),
    "flat": re.compile(r"(gain|air|empty[ _-]?beam)s?([ _-]?\d+)?|i0([ _-]\d+)?"),
}
"""Too common to mean a role beside any other word."""
BACKGROUND = re.compile(r"(bkg|bg|background|empty|blank)s?([ _-]?\d+)?")
"""In a scan, a flat or a dark, as its brightness shows."""
_ANGLE_WORDS = re.compile(r"angle|theta|tilt|winkel|^(rot|rotations?|omega)$")
_FILLER = re.compile(rf"{_FIELD}|open|beam|start|end|avg|mean")
_IDENTIFIER = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|[0-9a-f]{32,}")


def words_of(path: Path) -> list[str]:
    """The letters in a UUID or a checksum are no words."""
    return re.findall(r"[^\W\d_]+", _IDENTIFIER.sub("", path.stem.lower()).replace("open_beam", "openbeam"))


def role_of(path: Path, ignored: Set[str] = frozenset()) -> Role | None:
    """What the name would mean in a scan. Whole words count, so that "flatworm_001.tif" stays a projection."""
    suffix = path.suffix.lower()
    if suffix in (".tlt", ".rawtlt") or (suffix in (".txt", ".csv", ".dat") and _ANGLE_WORDS.search(path.stem.lower())):
        return "angles"
    if role := _whole_name(path):
        return role
    words = [word for word in words_of(path) if word not in ignored]
    return next((role for role, pattern in _WORDS.items() if any(map(pattern.fullmatch, words))), None)


def names_only_a_role(path: Path) -> bool:
    """True of "Flat_Before" and "dark003.tif", but not of "white_matter.tif"."""
    return bool(role_of(path)) and not other_words(path)


def other_words(path: Path) -> set[str]:
    """What the name says apart from a role."""
    patterns = (*_WORDS.values(), _FILLER)
    words = [] if _whole_name(path) else words_of(path)
    return {word for word in words if not any(each.fullmatch(word) for each in patterns)}


def _whole_name(path: Path) -> Role | None:
    return next((role for role, pattern in _WHOLE_NAMES.items() if pattern.fullmatch(path.stem.lower())), None)
