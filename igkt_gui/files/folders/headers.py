"""What the headers of laboratory scanners have in common: lines of key=value beside numbered projections."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from igkt_gui.errors import IgktError, counted
from igkt_gui.facts import Finding
from igkt_gui.files.reading.guards import reading
from igkt_gui.files.reading.parts import listed
from igkt_gui.files.reading.side_files import side_file
from igkt_gui.files.reading.tables import decode
from igkt_gui.measurement import Measurement, Values

_MOST_BYTES = 1 << 24


def lines_of(path: Path) -> list[str]:
    side_file(path)
    with reading(path, "text"), path.open("rb") as stream:
        return decode(stream.read(_MOST_BYTES)).replace("\u2212", "-").replace("\x1a", "").splitlines()


def _key(name: str) -> str:
    return re.sub(r"\s", "", name.lower()).replace("µ", "u")


class Keys:
    """Case and spaces vary with the maker's version. Of a repeated key the first counts."""

    def __init__(self, path: Path) -> None:
        self.path = path
        pairs = [line.partition("=") for line in lines_of(path)]
        self._values = {_key(name): value.strip().strip('"') for name, sign, value in reversed(pairs) if sign}

    def text(self, name: str) -> str:
        return self._values.get(_key(name), "")

    def number(self, name: str) -> float | None:
        if not (text := self.text(name)):
            return None
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise IgktError(f"{self.path.name} has '{text[:30]}' where {name} needs a number", "correct it")
        return value

    def positive(self, name: str) -> float | None:
        value = self.number(name)
        return value if value and value > 0 else None


@dataclass(frozen=True)
class Header:
    path: Path
    folder: Path
    """Where the projections are."""
    prefixes: tuple[str, ...]
    """What may precede a projection's number, the likeliest first."""
    digits: int | None
    first_number: int
    count: int | None
    describe: Callable[[Measurement, Sequence[int]], Measurement]
    """Makes a scan of the projections, given the 0-based number of each."""


def by_prefix(pictures: Sequence[Path]) -> dict[str, list[Path]]:
    found: dict[str, list[Path]] = {}
    for file in pictures:
        if (stem := file.stem.lower())[-1].isdecimal():
            found.setdefault(stem.rstrip("0123456789"), []).append(file)
    return found


def projections_of(header: Header, runs: Mapping[str, list[Path]]) -> list[tuple[int, Path]]:
    """With their numbers. Renamed files are known by being the only run of the right length."""
    for prefix in map(str.lower, header.prefixes):
        run = [file for file in runs.get(prefix.rstrip("0123456789"), ()) if file.stem.lower().startswith(prefix)]
        ends = [(file.stem[len(prefix) :], file) for file in run]
        if found := [(int(end), file) for end, file in ends if end and header.digits in (None, len(end))]:
            return found
    fitting = [
        [(int(file.stem[len(prefix) :]), file) for file in run]
        for prefix, run in runs.items()
        if header.count and len(run) - header.count in (0, 1) and "_rec" not in prefix
    ]
    return fitting[0] if len(fitting) == 1 else []


def numbered_views(header: Header, projections: Sequence[tuple[int, Path]]) -> tuple[dict[int, Path], list[Finding]]:
    """By their 0-based place in the scan, so that a lost file shifts no angle."""
    lowest = min(number for number, _ in projections)
    is_whole = header.count is None or len(projections) >= header.count
    start = lowest if is_whole else min(lowest, header.first_number)
    views = {number - start: file for number, file in sorted(projections)}
    count = header.count or max(views) + 1
    views = {index: file for index, file in views.items() if index < count}
    if not views:
        raise no_projections(header)
    missing = count - len(views)
    sentence = f"{header.path.name} has {counted(count, 'projection')}, of which the folder lacks {missing:,}."
    return views, [Finding(sentence)] * (missing > 0)


def no_projections(header: Header) -> IgktError:
    example = f"{header.prefixes[0]}{header.first_number:0{min(header.digits or 4, 12)}}.tif"
    return IgktError(
        f"{header.path.name} describes a scan, but its projections ({example} and so on) are not with it",
        "put them in the same folder",
    )


def even_flat(stack: Measurement, level: float | None) -> Values | None:
    """The scanner has already divided by its flats, and scaled air to this level."""
    return None if level is None else np.broadcast_to(level, (1, *stack.values.shape[1:]))


def distances_in(keys: Keys, to_axis: str, to_detector: str) -> tuple[float, float] | None:
    near, far = keys.positive(to_axis), keys.positive(to_detector)
    if near and far and far < near:
        raise IgktError(f"{keys.path.name} puts the detector nearer to the source than the object", "correct it")
    return (near, far) if near and far else None


def left_out(files: Sequence[Path], why: str) -> list[Finding]:
    return [Finding(f"Left out {why}: {listed(file.name for file in files)}.")] * bool(files)
