"""The newest result of each stage, kept until what it depends on changes."""

import math
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, TypeVarTuple

from igkt_gui.files.fingerprints import stamp
from igkt_gui.files.readers import read, split_source
from igkt_gui.settings.declaration import Settings

T = TypeVar("T")
S = TypeVar("S", bound=Settings)
Inputs = TypeVarTuple("Inputs")
_FOLDER_SECONDS = 3


class _Same:
    """An array in a key, where it compares by identity."""

    def __init__(self, array: object) -> None:
        self.array = array

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.array is self.array


class Cache:
    """Earlier stages' results compare by identity in a key. A failure keeps the old entry."""

    def __init__(self) -> None:
        self._entries: dict[str, tuple[object, Any]] = {}
        self._stamps: dict[Path, tuple[float, object]] = {}

    def stage(self, stage: str, compute: Callable[[S, *Inputs], T], settings: S, *inputs: *Inputs) -> T:
        """The key is the inputs and the settings declared for the stage, which are all that ``compute`` can see."""
        key = (compute, settings.of_stage(stage), *_keys(inputs))
        return self.get(stage, key, lambda: compute(settings.seen_by(stage), *inputs))

    def derived(self, stage: str, compute: Callable[[*Inputs], T], *inputs: *Inputs) -> T:
        """A stage that reads no setting."""
        return self.get(stage, (compute, *_keys(inputs)), lambda: compute(*inputs))

    def get(self, stage: str, key: object, compute: Callable[[], T]) -> T:
        if not self.holds(stage, key):
            self._entries[stage] = key, compute()
        return self._entries[stage][1]

    def holds(self, stage: str, key: object) -> bool:
        return stage in self._entries and self._entries[stage][0] == key

    def drop(self, *stages: str) -> None:
        for stage in stages:
            self._entries.pop(stage, None)

    def file(self, stage: str, source: str, reader: Callable[[str], Any] = read) -> Any:
        return self.get(stage, (source, reader, self.stamp(split_source(source)[0])), lambda: reader(source))

    def stamp(self, path: Path) -> object:
        """Changes when the file does. One that has gone keeps its stamp, so open work survives."""
        checked, known = self._stamps.get(path, (-math.inf, ()))
        # A folder can hold thousands of files, too many to look at for every move of a slider.
        if not os.path.isdir(path) or time.monotonic() - checked > _FOLDER_SECONDS:
            self._stamps[path] = time.monotonic(), stamp(path) or known
        return self._stamps[path][1]


def _keys(inputs: tuple[object, ...]) -> list[object]:
    return [_Same(each) if getattr(each, "ndim", 0) else each for each in inputs]
