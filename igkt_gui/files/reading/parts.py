"""Choosing one array in a file that holds several."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from igkt_gui.arrays import Shape
from igkt_gui.errors import IgktError
from igkt_gui.facts import note
from igkt_gui.measurement import Measurement

_MOST_LISTED = 12


class Entry(NamedTuple):
    """An array's shape as its header gives it, and a way to get the values, dense or sparse."""

    shape: Shape
    load: Callable[[], Any]


Catalogue = Mapping[str, Entry]


def is_picture(shape: Shape) -> bool:
    return 0 not in shape and sum(length > 1 for length in shape) >= 2


def listed(names: Iterable[str]) -> str:
    names = list(names)
    more = f" and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more


def leaf(name: str) -> str:
    return name.replace("/", ".").rpartition(".")[2]


def find(path: Path, part: str, names: Iterable[str]) -> str:
    """The name meant by ``part``, which may leave out the groups or differ in case where that is clear."""
    names, wanted = list(names), part.strip("/")
    for matches in (
        [name for name in names if name == wanted],
        [name for name in names if leaf(name) == wanted],
        [name for name in names if name.lower() == wanted.lower()],
    ):
        if len(matches) == 1:
            return matches[0]
    remedy = f"choose one of {listed(names)}" if names else "leave out :: and the name"
    raise IgktError(f"{path.name} has no array named '{part}'", remedy)


def largest(catalogue: Catalogue, names: Iterable[str]) -> str:
    return max(names, key=lambda name: math.prod(catalogue[name].shape))


def pictures_in(catalogue: Catalogue) -> list[str]:
    return [name for name, entry in catalogue.items() if is_picture(entry.shape)]


def no_picture(path: Path, held: str) -> IgktError:
    return IgktError(f"{path.name} holds no picture{held}", "choose a file with a two- or three-dimensional array")


def choose_picture(path: Path, part: str | None, catalogue: Catalogue) -> str:
    if part is not None:
        name = find(path, part, catalogue)
        if not is_picture(catalogue[name].shape) and (others := pictures_in(catalogue)):
            raise IgktError(f"{name} in {path.name} is no picture", f"choose one of {listed(others)}")
        return name
    if not (names := pictures_in(catalogue)):
        raise no_picture(path, f", only vectors or single numbers ({listed(catalogue)})" if catalogue else "")
    return largest(catalogue, names)


def labelled(measurement: Measurement, name: str, names: Sequence[str], is_guess: bool) -> Measurement:
    """Record which part was read and, if the user did not choose it, say so."""
    if len(names) < 2:
        return measurement
    if is_guess:
        others = listed(other for other in names if other != name)
        sentence = f"Read {name} from {measurement.name}, which also holds {others}; FILE::name picks one."
        measurement = measurement.with_findings(note(sentence))
    return replace(measurement, parts=tuple(names), part=name)
