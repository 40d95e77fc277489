"""A folder's list of angles, alone or as one column of a motor's log."""

import csv
import re
from pathlib import Path

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.files.reading.tables import decode, read_list

_TITLE = re.compile(r"((rot(ation)?|tilt)[ _]?)?(angles?|theta|omega|winkel|rot(ation)?|tilt)[\W_]*(deg\w*|rad\w*)?\W*")
_LONGEST_LOG = 20_000_000


def read_angles(path: Path) -> Array:
    try:
        return read_list(path)
    except IgktError:
        if (column := _titled_column(path)) is None:
            raise
        return column


def _titled_column(path: Path) -> Array | None:
    """The one column that the first line calls an angle."""
    try:
        if path.stat().st_size > _LONGEST_LOG:
            return None
        lines = [line for line in decode(path.read_bytes()).lower().splitlines() if line.strip()]
        lines[0] = lines[0].lstrip("# ")
        separator = next((each for each in ";\t," if each in lines[0]), None)
        titles, *rows = csv.reader(lines, delimiter=separator) if separator else map(str.split, lines)
        (index,) = (index for index, title in enumerate(titles) if _TITLE.fullmatch(title.strip()))
        if not rows or any(len(row) != len(titles) for row in rows):
            return None
        angles = np.array([float(row[index].replace(",", ".")) for row in rows])
    except (OSError, ValueError, IndexError, csv.Error):
        return None
    return np.degrees(angles) if "rad" in titles[index] else angles
