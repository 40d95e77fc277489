"""Tables of numbers in text, however a spreadsheet or Windows saved them."""

import codecs
import csv
import re
from pathlib import Path

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.files.guards import reading

MAX_TEXT_BYTES = 200_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = str.maketrans({"\u2212": "-", "\xa0": " ", "\u202f": " ", "\u200b": None, "\ufeff": None, "\x1a": None})
_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)([ed][+-]?\d+)?|nan|inf(inity)?)°?", re.IGNORECASE | re.ASCII)
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")

Row = tuple[int, list[str]]


def decode(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding)
    if b"\0" in content[:64]:  # UTF-16 with no mark
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le")
    try:
        return content.decode()
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def read_table(path: Path, is_list: bool = False) -> Array:
    """The rectangle of numbers below any title rows. In a list, "0,5" alone on a line is a half."""
    with reading(path, "text"):
        if path.stat().st_size > MAX_TEXT_BYTES:
            raise IgktError(f"{path.name} is over the limit of 200 MB for text", "save it as NPY or TIFF")
        text = decode(path.read_bytes()).translate(_PLAIN)
        lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if _has_content(line)]
        separator = _separator([line.strip() for _, line in lines], is_list)
        rows = [(number, cells) for number, line in lines if (cells := _cells(line, separator))]
    first = next((index for index, (_, cells) in enumerate(rows) if _is_data(cells)), None)
    if first is None:
        raise IgktError(f"{path.name} holds no table of numbers", "give rows of numbers")
    return _numbers(path, _without_empty_margin(rows[first:]))


def _has_content(line: str) -> bool:
    return bool(line.strip(' \t;,"')) and not line.lstrip(' \t"').startswith(("#", "%", "//"))


def _separator(lines: list[str], is_list: bool) -> str | None:
    """The character between cells; None is any run of spaces."""
    numeric = [line for line in lines if re.match(r"""[\s"',;|]*[+-]?[.,]?\d""", line)][-50:]
    for candidate in ";\t|":
        if any(candidate in line for line in numeric):
            return candidate
    words = [line.replace('"', "").split() for line in numeric]
    has_comma = [word for line in words for word in line if "," in word]
    commas_are_decimal = all(_DECIMAL_COMMA.fullmatch(word) for word in has_comma)
    is_one_column = is_list or any("," not in line or re.fullmatch('"[^"]*"', line) for line in numeric)
    if not has_comma or (commas_are_decimal and (is_one_column or max(map(len, words)) > 1)):
        return None
    return ","


def _cells(line: str, separator: str | None) -> list[str]:
    split = next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if separator else line.split()
    cells = [cell.strip().strip("\"'").strip() for cell in split]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(cells: list[str]) -> bool:
    """A row that is mostly numbers is data even with a fault in it, so the fault gets reported."""
    filled = [cell for cell in cells if cell]
    return 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in filled) > len(filled)


def _without_empty_margin(rows: list[Row]) -> list[Row]:
    margin = min(next(index for index, cell in enumerate(cells) if cell) for _, cells in rows)
    return [(number, cells[margin:]) for number, cells in rows]


def _numbers(path: Path, rows: list[Row]) -> Array:
    width = len(rows[0][1])
    table = np.empty((len(rows), width))
    marks: dict[str, tuple[int, str]] = {}
    for index, (number, cells) in enumerate(rows):
        for cell in cells:
            if not _NUMBER.fullmatch(cell):
                found = f"'{cell[:30]}'" if cell else "an empty cell"
                raise IgktError(f"Line {number} of {path.name} has {found} where a number belongs", "correct it")
            if (mark := "," if "," in cell else "." if "." in cell else "") and mark not in marks:
                marks[mark] = number, cell
        if len(cells) != width:
            raise IgktError(
                f"Line {number} of {path.name} has {len(cells)} values and line {rows[0][0]} has {width}",
                "make every row the same length",
            )
        table[index] = [float(cell.lower().replace(",", ".").replace("d", "e").rstrip("°")) for cell in cells]
    if len(marks) == 2:
        (comma_line, comma), (point_line, point) = marks[","], marks["."]
        raise IgktError(
            f"{path.name} has '{comma}' on line {comma_line} and '{point}' on line {point_line}",
            "save it with one decimal mark and no thousands separator",
        )
    return table


def read_list(path: Path) -> Array:
    table = read_table(path, is_list=True)
    if min(table.shape) != 1:
        raise IgktError(f"{path.name} has {table.shape[1]} columns", "give one number on each line")
    return table.ravel()
