"""What the names of a folder's pictures say: which belong together, and at which angles they were taken."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.facts import Finding

_DIGITS = r"\d+(?:[.,]\d+|p\d+(?=deg))?"
_NUMBER = re.compile(rf"([-+]?{_DIGITS})")
_NUMBER_AFTER_DASH = re.compile(rf"((?:(?<![^\W_])[-+])?{_DIGITS})")
"""For names in which a dash after a letter or a digit only separates."""
_ANGLE_BEFORE = re.compile(r"(?<![a-z])(angle|ang|theta|omega|tilt|winkel|rot|rotation)[ _=-]?$")
_UNIT_AFTER = re.compile(r"[ _]?(°|deg(rees?)?|rad)(?![a-z])")
_OTHER_BEFORE = re.compile(r"(?<![a-z])([txyz]|time|pos|focus|defocus|temp|energy|exp)[ _=-]?$")
_OTHER_AFTER = re.compile(r"[ _]?([mnuµ]?[ms]|sec|min|h|k?e?v|k|deg[cf]|°[cf]|k?hz)(?![a-z])")
_SIGN = "(?P<sign>minus|neg|m|plus|p)"
_SPELLED_SIGNS = (
    re.compile(rf"(?<![^\W_]){_SIGN}(?={_DIGITS}[ _]?(deg|°))"),
    re.compile(rf"(?:(?<=angle|theta|omega)|(?<=tilt))[ _=]?{_SIGN}(?=\d)"),
)
_FEWEST_IN_A_RUN = 8


class NamedAngles(NamedTuple):
    files: list[Path]
    degrees: Array
    doubts: list[Finding]


def families(files: Sequence[Path]) -> list[list[Path]]:
    """Files whose names differ only in numbers, the largest family first."""
    found = defaultdict(list)
    for file in files:
        found[re.sub(r"[-+]*\0", "\0", _NUMBER.sub("\0", stem_of(file)))].append(file)
    return sorted(found.values(), key=len, reverse=True)


def stem_of(file: Path) -> str:
    """A number is no extension, and "m30deg" is "-30deg"."""
    stem = (file.name if file.suffix[1:].isdigit() else file.stem).lower()
    for pattern in _SPELLED_SIGNS:
        stem = pattern.sub(lambda found: _signed(found[0].removesuffix(found["sign"]), found), stem)
    return stem


def _signed(separator: str, found: re.Match[str]) -> str:
    """A sign counts only after a separator."""
    follows_word = not separator and found.string[: found.start()][-1:].isalpha()
    return (" " if follows_word else separator) + ("+" if found["sign"].startswith("p") else "-")


def numbers_in(file: Path) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", stem_of(file))))


def without_strays(files: Sequence[Path]) -> tuple[list[Path], list[Path]]:
    """The numbered run that nearly all files belong to, and the rest; or else all files."""
    run = families(files)[0]
    unnumbered = re.sub(r"[\W_]*\d+\)?$", "", stem_of(run[0]))  # some programs number from the second picture on
    kept = {*run, *(file for file in files if stem_of(file) == unnumbered)}
    if len(kept) < max(_FEWEST_IN_A_RUN, 0.8 * len(files)):
        return list(files), []
    return [file for file in files if file in kept], [file for file in files if file not in kept]


def angles_in_names(files: Sequence[Path], is_scan: bool) -> NamedAngles | None:
    """The files, by their running number or else by angle, and their degrees.

    ``is_scan`` says that something other than the names shows them to be projections.
    """
    if len(files) < 5:
        return None
    for pattern in (_NUMBER_AFTER_DASH, _NUMBER):
        pieces = [pattern.split(stem_of(file)) for file in files]
        if all(each[::2] == pieces[0][::2] for each in pieces):
            break
    else:
        return None
    texts = pieces[0][::2]
    fields = np.array([[float(re.sub("[,p]", ".", number)) for number in each[1::2]] for each in pieces]).T
    counters = [index for index, field in enumerate(fields) if _counts(field)]
    is_scan = is_scan or bool(re.search(r"tomo|proj|tilt|(?<![a-z])(ct|ts)(?![a-z])", " ".join(texts)))
    marked, unmarked = {}, {}
    for index, field in enumerate(fields):
        before, after = texts[index : index + 2]
        unit = _UNIT_AFTER.match(after)
        degrees = np.degrees(field) if unit and unit[1] == "rad" else field
        if np.ptp(degrees) < 20 or np.unique(degrees).size < 0.75 * len(files) or _OTHER_AFTER.match(after):
            continue
        # "tilt_001" counts pictures, whatever the word.
        if unit or (_ANGLE_BEFORE.search(before) and (index not in counters or field.min() < 0)):
            if unit or np.abs(degrees).max() <= 360:
                marked[index] = degrees
        elif not _OTHER_BEFORE.search(before) and _could_be_angles(field, is_scan, bool(set(counters) - {index})):
            unmarked[index] = degrees
    doubts = []
    varying = [index for index, field in enumerate(fields) if np.ptp(field)]
    if not marked and not unmarked and is_scan and len(varying) == 1:
        (index,) = varying
        is_other = _OTHER_BEFORE.search(texts[index]) or _OTHER_AFTER.match(texts[index + 1])
        if not is_other and _steps_through_a_turn(fields[index]):
            unmarked[index] = fields[index]
            doubts.append(Finding("The names' numbers are taken as degrees; if they only count, give the angles."))
    if len(chosen := marked or unmarked) != 1:
        return None
    ((index, degrees),) = chosen.items()
    if _may_be_minus(texts, index, degrees):
        is_minus = "_" in "".join(texts) and bool(_ANGLE_BEFORE.search(texts[index]))
        degrees = -degrees if is_minus else degrees
        meaning = "a minus" if is_minus else "no minus"
        doubts.append(Finding(f"The dash in {files[0].name} is taken as {meaning}; if not so, use --reverse."))
    order = np.argsort(next((fields[other] for other in counters if other != index), degrees), kind="stable")
    return NamedAngles([files[each] for each in order], degrees[order], doubts)


def _may_be_minus(texts: Sequence[str], index: int, degrees: Array) -> bool:
    """A dash only separates if the name has others, or if it also stands before zero."""
    return texts[index].endswith("-") and "".join(texts).count("-") == 1 and bool(degrees.min() > 0)


def _steps_through_a_turn(field: Array) -> bool:
    """Whole numbers from zero, in equal steps of more than one, that make exactly half a turn or a whole one."""
    steps = np.unique(np.diff(np.sort(field)))
    is_even = field.size >= 16 and field.min() == 0 and steps.size == 1 and steps[0] > 1
    return bool(is_even and {field.max(), field.max() + steps[0]} & {180, 360})


def is_turned_reference(file: Path) -> bool:
    """A frame taken after half a turn or a whole one, to find the axis, shows that its neighbours are views."""
    return bool(re.search(r"(?<![\d.,])(180|360)[ _]?(°|deg(rees?)?)(?![a-z])", stem_of(file)))


def may_hold_angles(files: Sequence[Path]) -> bool:
    """Whether most names differ in a fraction, a number of degrees, or a number within a turn that does not count."""
    numbers = list(map(numbers_in, files))
    fields = np.array(numbers, float).T if len(set(map(len, numbers))) == 1 else np.empty((0, 0))
    for field in fields:
        is_spread = field.max() <= 360 and np.ptp(field) >= 60 and np.unique(field).size > max(4, len(files) / 2)
        if is_spread and not _counts(field):
            return True
    found = {tuple(re.findall(r"\d+[.,]\d+|(?:\d+_)?\d+(?=[ _]?(?:deg|°))", stem_of(file))) for file in files}
    return len(found) > max(4, len(files) / 2)


def _counts(field: Array) -> bool:
    """Whole numbers in a row, of which a few may be lost."""
    steps = np.diff(np.sort(field))
    return bool((field == np.rint(field)).all() and steps.min() >= 1 and np.median(steps) == 1)


def _could_be_angles(field: Array, is_scan: bool, has_counter: bool) -> bool:
    """For numbers with no word or unit: they cover half a turn or a whole one, or tilt to both sides."""
    is_whole = bool((field == np.rint(field)).all())
    if field.size < 16 or np.abs(field).max() > 360.5 or (is_whole and (_counts(field) or not has_counter)):
        return False
    span, gap = np.ptp(field), np.diff(np.sort(field)).max()
    is_turn = gap < 20 and any(turn - 1.5 * gap <= span <= turn + 0.5 for turn in (180, 360))
    is_tilted = -90 <= field.min() <= -20 and 20 <= field.max() <= 90
    return bool((is_turn or is_tilted) and (is_scan or has_counter))
