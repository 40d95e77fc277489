"""The newest result of each stage, kept until what it depends on changes."""

import math
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, TypeVarTuple

from igkt_gui.files.fingerprints import stamp
from igkt_gui.files.readers import read, split_source
from igkt_gui.files.reading.side_files import listening
from igkt_gui.settings.declaration import Settings

T = TypeVar("T")
S = TypeVar("S", bound=Settings)
Inputs = TypeVarTuple("Inputs")
# A folder can hold thousands of files, too many to look at for every move of a slider.
_FOLDER_SECONDS = 3
_FEW_FILES = 30


@dataclass
class _Watched:
    content: Any
    side_stamps: dict[Path, tuple[int, ...]]
    checked: float

    def is_outdated(self) -> bool:
        if len(self.side_stamps) > _FEW_FILES and time.monotonic() - self.checked < _FOLDER_SECONDS:
            return False
        if any((stamp(path) or known) != known for path, known in self.side_stamps.items()):
            return True
        self.checked = time.monotonic()
        return False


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
        """Read again when the file changes, or any side file that was sought with it."""

        def watched() -> _Watched:
            sought: dict[Path, None] = {}
            with listening(sought.setdefault):
                content = reader(source)
            return _Watched(content, {path: stamp(path) for path in sought}, time.monotonic())

        key = (source, reader, self.stamp(split_source(source)[0]))
        if self.holds(stage, key) and self._entries[stage][1].is_outdated():
            self._entries[stage] = key, watched()
        return self.get(stage, key, watched).content

    def stamp(self, path: Path) -> object:
        """Changes when the file does. One that has gone keeps its stamp, so open work survives."""
        checked, known = self._stamps.get(path, (-math.inf, ()))
        if not os.path.isdir(path) or time.monotonic() - checked > _FOLDER_SECONDS:
            self._stamps[path] = time.monotonic(), stamp(path) or known
        return self._stamps[path][1]


def _keys(inputs: tuple[object, ...]) -> list[object]:
    return [_Same(each) if getattr(each, "ndim", 0) else each for each in inputs]
