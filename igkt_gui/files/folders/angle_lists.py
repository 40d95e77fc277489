"""A folder's list of angles, alone or as one column of a motor's log."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError, counted
from igkt_gui.facts import Finding, note
from igkt_gui.files.folders.listing import in_order, visible
from igkt_gui.files.reading.scan_clues import could_be_turn
from igkt_gui.files.reading.side_files import side_file
from igkt_gui.files.reading.tables import decode, read_list
from igkt_gui.files.reading.units import degrees, degrees_in

LIST_SUFFIXES = (".txt", ".csv", ".tsv", ".dat", ".log")
_TITLE = re.compile(r"((rot(ation)?|tilt)[ _]?)?(angles?|theta|omega|winkel|rot(ation)?|tilt)\b\W*?(?P<unit>[\w°]*)\W*")
_LOG_NAME = re.compile(r"log|motor|scan|meta|position", re.IGNORECASE)
_LONGEST_LOG = 20_000_000
_LONGEST_PREAMBLE = 200


def read_angles(path: Path) -> Array:
    try:
        return read_list(path)
    except IgktError:
        if (column := _titled_column(path)) is None or not np.isfinite(column).all():
            raise
        return column


def angles_if_any(path: Path) -> Array | None:
    if not side_file(path) or path.stat().st_size > _LONGEST_LOG:
        return None
    try:
        return read_angles(path)
    except IgktError:
        return None


def logged_angles(folder: Path, views: int, is_scan: bool) -> tuple[Array | None, list[Finding]]:
    """From a file whose name does not tell of angles. Only a column's title shows that they are angles."""
    findings = []
    for file in in_order(item for item in visible(folder) if item.suffix.lower() in LIST_SUFFIXES):
        if not (is_scan or _LOG_NAME.search(file.name)) or not side_file(file):
            continue
        column = _titled_column(file)
        if column is not None and not np.isfinite(column).all():
            findings.append(Finding(f"Some angles in {file.name} are no numbers, so it is not used."))
        elif column is not None and np.ptp(column) > 0.5:
            if column.size == views and (is_scan or np.ptp(column) >= 20):
                return column, [note(f"The angles are from {file.name}.")]
            counts = f"{counted(column.size, 'angle')} for {counted(views, 'picture')}"
            findings.append(Finding(f"{file.name} has {counts}, so it is not used."))
        elif is_scan and (plain := angles_if_any(file)) is not None and plain.size == views and could_be_turn(plain):
            findings.append(Finding(f"Ignored {file.name}; if it holds the angles, name it angles{file.suffix}."))
    return None, findings if is_scan else []


def _titled_column(path: Path) -> Array | None:
    """The one column that a line of titles calls an angle, whatever comes before that line."""
    try:
        if path.stat().st_size > _LONGEST_LOG:
            return None
        lines = [line for line in decode(path.read_bytes()).lower().splitlines() if line.strip()]
        starts = (at for at, line in enumerate(lines[:_LONGEST_PREAMBLE]) if re.search("[a-z]{3}", line))
        columns = (_column_under(lines[at].lstrip("#% "), lines[at + 1 :]) for at in starts)
        return min((each for each in columns if each is not None), key=lambda each: np.isnan(each).sum(), default=None)
    except (OSError, ValueError, csv.Error, IgktError):
        return None


def _column_under(heading: str, lines: Sequence[str]) -> Array | None:
    separator = next((each for each in ";\t," if each in heading), None)

    def cells(line: str) -> list[str]:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator))] if separator else line.split()

    titles = cells(heading if separator else re.sub(r"\s+(?=[(\[])", "", heading))
    matches = {at: _TITLE.fullmatch(title.replace("_", " ")) for at, title in enumerate(titles)}
    units = {at: match["unit"] for at, match in matches.items() if match}
    units = {at: unit for at, unit in units.items() if not unit or degrees_in(unit)}
    if len(units) != 1:
        return None
    ((index, unit),) = units.items()
    rows = [cells(line) for line in lines if not re.match(r"\s*([#%]|[-=_,;|\s]+$)", line)]
    if rows and len(rows[0]) == len(titles) and degrees_in(stated := rows[0][index].strip("()[]")):
        unit, rows = stated, rows[1:]
    numbers = np.array([_number(row[index]) if len(row) == len(titles) else np.nan for row in rows])
    return degrees(numbers, unit)[0] if np.isfinite(numbers).sum() > max(1, len(rows) / 2) else None


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan
