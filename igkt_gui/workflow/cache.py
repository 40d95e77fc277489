"""The newest result of each stage, kept until what it depends on changes."""

import math
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from igkt_gui.files.fingerprints import stamp
from igkt_gui.files.readers import read, split_source

T = TypeVar("T")
_FOLDER_SECONDS = 3


class Cache:
    def __init__(self) -> None:
        self._entries: dict[str, tuple[object, Any]] = {}
        self._stamps: dict[Path, tuple[float, object]] = {}

    def get(self, stage: str, key: object, compute: Callable[[], T]) -> T:
        """Earlier stages' results compare by identity in a key. A failure keeps the old entry."""
        if not self.holds(stage, key):
            self._entries[stage] = key, compute()
        return self._entries[stage][1]

    def holds(self, stage: str, key: object) -> bool:
        return stage in self._entries and self._entries[stage][0] == key

    def drop(self, stage: str) -> None:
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
