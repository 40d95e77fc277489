"""Tables of numbers in text, however a spreadsheet or Windows saved them."""

import codecs
import csv
import re
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.facts import Finding, note
from igkt_gui.files.reading.arrangement import from_array
from igkt_gui.files.reading.guards import check_size, reading
from igkt_gui.files.reading.parts import Catalogue, Entry
from igkt_gui.measurement import Measurement

MAX_TEXT_BYTES = 200_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = str.maketrans(
    {"\u2212": "-", "\xa0": " ", "\u202f": " ", "\u3000": " ", "\u200b": None, "\ufeff": None, "\x1a": None}
)
_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)([ed][+-]?\d+)?|nan|inf(inity)?)°?", re.IGNORECASE | re.ASCII)
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")
_NO_WHOLE_NUMBERS = re.compile(r"-0,\d.*|[+-]?(0|[1-9]\d*),0\d.*")
_MISSING = re.compile(
    r"n[./]?a\.?|n\.?d\.?|null|none|nil|missing|[-–—?.]+|#(n/?a|nv|div/0!|[a-z]+[!?]|#+)|err:\d+", re.IGNORECASE
)
_SIMPLE_ROW = re.compile(r"[-+.0-9eE ]*")
_STARTS_NUMERIC = re.compile(r"""[\s"',;|]*[+-]?[.,]?\d""")
_NUMBERING_NOTE = "The numbering of the rows or columns is left out."

Row = tuple[int, list[str]]


class Table(NamedTuple):
    values: Array
    findings: tuple[Finding, ...] = ()
    doubt: str | None = None
    """Names a line such as "1,2", if nothing tells whether the file is two columns or one with decimal commas."""


def decode(content: bytes, is_prose: bool = False) -> str:
    """A code page cannot be told from the bytes. That is harmless for numbers, but would garble prose."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding)
    if b"\0" in content[:64]:  # UTF-16 with no mark
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le")
    try:
        return content.decode()
    except UnicodeDecodeError:
        if is_prose:
            raise IgktError("The text is in a code page, which cannot be recognised", "save it as UTF-8") from None
        return content.decode("cp1252", errors="replace")


def read_table(path: Path, is_list: bool = False) -> Array:
    """The rectangle of numbers below any title rows. In a list, "0,5" alone on a line is a half."""
    return parse_table(path, is_list).values


def read_text(path: Path, part: str | None = None) -> Measurement:
    table = parse_table(path)
    return from_array(path, table.values).with_findings(*table.findings)


def text_arrays(path: Path) -> Catalogue:
    table = read_table(path)
    return {"table": Entry(table.shape, lambda: table)}


def parse_table(path: Path, is_list: bool = False) -> Table:
    with reading(path, "text"):
        if path.stat().st_size > MAX_TEXT_BYTES:
            raise IgktError(f"{path.name} is over the limit of 200 MB for text", "save it as NPY or TIFF")
        text = _plain(decode(path.read_bytes()))
        lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if _has_content(line)]
        separator = _separator([line.strip() for _, line in lines], is_list)
        rows = [(number, cells) for number, line in lines if (cells := _cells(line, separator))]
    has_labels = _has_labels(rows)
    if has_labels:
        rows = [(number, ["", *cells[1:]]) for number, cells in rows if len(cells) > 1]
    first = next((index for index, (_, cells) in enumerate(rows) if _is_data(cells)), None)
    if first is None:
        raise IgktError(f"{path.name} holds no table of numbers", "give rows of numbers")
    body, notes = _without_numbering(rows[first - 1][1] if first else None, rows[first:], has_labels)
    if any(_NUMBER.fullmatch(cell) for _, cells in rows[:first] for cell in cells):
        notes += (f"The lines above line {rows[first][0]} are taken as a title.",)
    table = Table(_numbers(path, _without_empty_margin(body)), tuple(map(note, notes)))
    has_two_titles = first > 0 and len(rows[first - 1][1]) == 2
    data = [(number, line.strip()) for number, line in lines if number >= rows[first][0]]
    if separator != "," or has_two_titles or not all(_DECIMAL_COMMA.fullmatch(line) for _, line in data):
        return table
    doubt = f"'{data[0][1][:30]}' on line {data[0][0]} of {path.name}"
    warning = Finding(f"{doubt} is read as two numbers; if its comma is a decimal mark, save the file with points.")
    return Table(table.values, (*table.findings, warning), doubt)


def _plain(text: str) -> str:
    """Full-width forms, other scripts' digits and typographic signs, as ASCII."""
    if text.isascii():
        return text.translate(_PLAIN)
    present = set(text)
    wide = {ord(char): unicodedata.normalize("NFKC", char) for char in present if "\uff01" <= char <= "\uff5e"}
    digits = {ord(char): str(int(char)) for char in present if char.isdecimal()}
    return re.sub(r"[‐‑–](?=[\d.,])", "-", text.translate(_PLAIN).translate(wide | digits))


def _has_content(line: str) -> bool:
    start = line.lstrip(' \t"')
    if start.startswith("#"):  # a comment, unless it is a spreadsheet's #N/A
        return start[1:2] != "#" and bool(_MISSING.fullmatch(re.split(r'[\s,;|"]', start, maxsplit=1)[0]))
    return bool(line.strip(' \t;,"')) and not start.startswith(("%", "//"))


def _has_labels(rows: list[Row]) -> bool:
    """Whether every row of numbers opens with a word, apart from a header."""
    openers = [cells[0] for _, cells in rows if _is_data(cells[1:])]
    openers = openers[1:] if openers and not openers[0] else openers
    is_word = [cell[:1].isalpha() and not _NUMBER.fullmatch(cell) and not _MISSING.fullmatch(cell) for cell in openers]
    return len(openers) > 1 and all(is_word) and rows[-1][1][0] == openers[-1]


def _counts(cells: list[str]) -> bool:
    return any(cells == [str(number) for number in range(start, start + len(cells))] for start in (0, 1))


def _without_numbering(title: list[str] | None, rows: list[Row], has_labels: bool) -> tuple[list[Row], tuple[str, ...]]:
    """Drop the numbers that pandas and R give to rows and columns, which an empty corner betrays."""
    top, rest = rows[0][1], rows[1:]
    if rest and not top[0] and _counts(top[1:]):
        if has_labels or _counts([cells[0] for _, cells in rest]):
            return [(number, cells[1:]) for number, cells in rest], (_NUMBERING_NOTE,)
    elif title and not title[0] and len(title) == len(top) > 1 and _counts([cells[0] for _, cells in rows]):
        return [(number, cells[1:]) for number, cells in rows], (_NUMBERING_NOTE,)
    if title is None and rest and len(top) > 2 and top[0] == "0" and _counts(top):
        # With no corner, only the writing tells: a program gives every value a point, but not the header.
        if not any(cell.lstrip("-").isdigit() for _, cells in rest for cell in cells):
            return rest, (_NUMBERING_NOTE,)
        return rows, ("The first row counts from 0 and is read as values; delete it if it numbers the columns.",)
    return rows, ()


def _separator(lines: list[str], is_list: bool) -> str | None:
    """The character between cells; None is any run of spaces."""
    numeric = [line for line in lines if _STARTS_NUMERIC.match(line)][-50:]
    if len(numeric) < 2 and lines and not _STARTS_NUMERIC.match(lines[-1]):  # the rows may open with labels
        numeric = lines[-1:]
    for candidate in ";\t|":
        if any(candidate in line for line in numeric):
            return candidate
    words = [line.replace('"', "").split() for line in numeric]
    has_comma = [word for line in words for word in line if "," in word]
    commas_are_decimal = all(_DECIMAL_COMMA.fullmatch(word) for word in has_comma)
    is_one_column = is_list or any("," not in line or re.fullmatch('"[^"]*"', line) for line in numeric)
    is_one_column = is_one_column or any(map(_NO_WHOLE_NUMBERS.fullmatch, lines))  # as in 1,05 or -0,5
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
    numbers = sum(bool(_NUMBER.fullmatch(cell) or _MISSING.fullmatch(cell)) for cell in filled[:50])
    is_rule = all(len(cell) > 2 and not cell.strip("-") for cell in filled)
    return not is_rule and 2 * numbers + bool(_NUMBER.fullmatch(filled[0])) > len(filled[:50])


def _without_empty_margin(rows: list[Row]) -> list[Row]:
    margin = min(next(index for index, cell in enumerate(cells) if cell) for _, cells in rows)
    return [(number, cells[margin:]) for number, cells in rows]


def _numbers(path: Path, rows: list[Row]) -> Array:
    width = len(rows[0][1])
    check_size(path, (len(rows), width))
    table = np.empty((len(rows), width))
    marks: dict[str, tuple[int, str]] = {}
    for index, (number, cells) in enumerate(rows):
        if len(cells) == width and "." in marks and _SIMPLE_ROW.fullmatch(" ".join(cells)):
            with suppress(ValueError):  # the slow way names the fault
                table[index] = list(map(float, cells))
                continue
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
