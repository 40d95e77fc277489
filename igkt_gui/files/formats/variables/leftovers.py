"""What a scan's file holds that may belong to the scan, but is not used."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

from igkt_gui.facts import Finding
from igkt_gui.files.formats.variables import names
from igkt_gui.files.formats.variables.variable import Variable
from igkt_gui.files.reading.parts import is_picture, listed
from igkt_gui.files.reading.scan_clues import IfScan, could_be_turn

_AVERAGE = re.compile(r" (avg|ave|average|mean|median)$")
_RESULT = re.compile(r"\b(rec|recon\w*|phantom|truth)\b")
_NAMELESS = re.compile(r"(arr|array|var|unnamed|dataset)?( ?\d+)?")


def unused_frames(
    data: Variable, detector: tuple[int, int], variables: Sequence[Variable], used: Collection[str]
) -> list[Finding]:
    """``used`` has every name of the projections, flats and darks."""
    titles = {each.title for each in variables if each.name in used}
    other_scans = {
        each.place[0]
        for each in variables
        if each.place and (each.shape == data.shape or names.IMAGE_KEY.fullmatch(each.title) or _is_exchange(each))
        if each.name not in used
    } - set(data.place[:1])
    left = [
        each.name
        for each in variables
        if each.name not in used and not other_scans.intersection(each.place[:1])
        if _has_frames(each, data, detector) and not _RESULT.search(each.title)
        if not (_AVERAGE.search(each.title) and _AVERAGE.sub("", each.title) in titles)
    ]
    sentence = f"Ignored {listed(left)}, of the projections' size; name any flats 'flat' and any darks 'dark'."
    return [Finding(sentence)] if left else []


def unused_fields(data: Variable, fields: Sequence[Variable]) -> list[Finding]:
    """For data that nothing shows to be a scan."""
    if not (left := [each.name for each in fields if is_picture(each.shape)]):
        return []
    sentence = f"Ignored {listed(left)}, since {data.name} has no angles to make it a scan."
    return [Finding(sentence) if names.PROJECTIONS.search(data.title) else IfScan(sentence)]


def _is_exchange(variable: Variable) -> bool:
    return bool(re.fullmatch("exchange[^/]*/data", variable.name))


def _has_frames(variable: Variable, data: Variable, detector: tuple[int, int]) -> bool:
    lengths = [length for length in variable.shape if length > 1]
    if min(detector) > 1:
        return len(lengths) in (2, 3) and sorted(detector) in (sorted(lengths[:2]), sorted(lengths[-2:]))
    # Beside one sinogram, a vector may be coordinates, a square a slice, and its like another sinogram.
    columns = max(detector)
    if not is_picture(variable.shape):
        return lengths == [columns] and bool(names.EITHER_FIELD.fullmatch(variable.title))
    return len(lengths) == 2 and columns in lengths and 2 * variable.size <= min(data.size, columns**2)


def unused_angles(
    path: Path, data: Variable, others: Sequence[Variable], counts: Collection[int], is_scan: bool
) -> list[Finding]:
    """For data that have no angles: the vectors that could be them, though their names do not say so."""
    vectors = [
        each
        for each in others
        if each.is_vector and each.size in counts and not each.unit and not names.OTHER_ANGLES.search(each.title)
        if names.axis_named(each.title) in (None, "view") and could_be_turn(each.numbers(path))
    ]
    if not vectors:
        return []
    sentence = f"Ignored {listed(each.name for each in vectors)}; if it holds {data.name}'s angles, name it 'angles'."
    is_likely = is_scan or any(_NAMELESS.fullmatch(each.title) for each in vectors)
    return [Finding(sentence) if is_likely else IfScan(sentence)]
