"""What the names of a folder's pictures say: which belong together, and at which angles they were taken."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from igkt_gui.arrays import Array

_DIGITS = r"\d+(?:[.,]\d+|p\d+(?=deg))?"
_NUMBER = re.compile(rf"([-+]?{_DIGITS})")
_NUMBER_AFTER_DASH = re.compile(rf"((?:(?<![^\W_])[-+])?{_DIGITS})")
"""For names in which a dash after a letter or a digit only separates."""
_ANGLE_BEFORE = re.compile(r"(?<![a-z])(angle|ang|theta|omega|tilt|winkel|rot|rotation)[ _=-]?$")
_UNIT_AFTER = re.compile(r"[ _]?(°|deg(rees?)?|rad)(?![a-z])")
_OTHER_BEFORE = re.compile(r"(?<![a-z])([txyz]|time|pos|focus|defocus|temp|energy|exp)[ _=-]?$")
_OTHER_AFTER = re.compile(r"[ _]?([mnuµ]?[ms]|sec|min|h|k?e?v|k|deg[cf]|°[cf]|k?hz)(?![a-z])")
_FEWEST_IN_A_RUN = 8


def families(files: Sequence[Path]) -> list[list[Path]]:
    """Files whose names differ only in numbers, the largest family first."""
    found = defaultdict(list)
    for file in files:
        found[re.sub(r"[-+]*\0", "\0", _NUMBER.sub("\0", stem_of(file)))].append(file)
    return sorted(found.values(), key=len, reverse=True)


def stem_of(file: Path) -> str:
    """A number is no extension."""
    return (file.name if file.suffix[1:].isdigit() else file.stem).lower()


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


def angles_in_names(files: Sequence[Path], is_scan: bool) -> tuple[list[Path], Array] | None:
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
    if len(chosen := marked or unmarked) != 1:
        return None
    ((index, degrees),) = chosen.items()
    order = np.argsort(next((fields[other] for other in counters if other != index), degrees), kind="stable")
    return [files[each] for each in order], degrees[order]


def is_turned_reference(file: Path) -> bool:
    """A frame taken after half a turn or a whole one, to find the axis, shows that its neighbours are views."""
    return bool(re.search(r"(?<![\d.,])(180|360)[ _]?(°|deg(rees?)?)(?![a-z])", stem_of(file)))


def may_hold_angles(files: Sequence[Path]) -> bool:
    """Whether most names differ in a fraction, or in a number of degrees."""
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
