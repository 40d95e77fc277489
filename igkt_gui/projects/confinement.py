"""Keeping someone else's project or lesson from reading this machine's files unasked."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from igkt_gui.errors import RefusedError
from igkt_gui.files.reading.side_files import is_inside, listening
from igkt_gui.workflow.inputs import side_files, used_files, without_files
from igkt_gui.workflow.recipe import Recipe

Permit = Callable[[Path], bool]
"""Asked whether a file or folder outside may be read."""


class Confinement:
    def __init__(self, folders: Iterable[Path], permit: Permit) -> None:
        self._allowed, self._permit = list(folders), permit
        self.sought: dict[str, list[Path] | None] = {}
        """The side files of each setting, from the last recipe checked."""

    def allows(self, path: Path) -> bool:
        return any(is_inside(path, place) for place in self._allowed)

    def allow(self, place: Path) -> None:
        self._allowed.append(place)

    def require(self, path: Path, is_side_file: bool = False) -> None:
        """A side file's answer stands for its neighbours too, since they can be thousands."""
        if not os.path.exists(path) or self.allows(path):
            return
        real = Path(os.path.realpath(path))
        if not self._permit(real):
            raise RefusedError(
                f"{real} lies outside the folder and was not read", "allow it, or copy it into the folder"
            )
        self.allow(real.parent if is_side_file else real)

    def checked(self, recipe: Recipe) -> Recipe:
        """Without the unused files that lie outside, which a later change of setting would read."""
        used = used_files(recipe)
        for setting, path in used.items():
            self.require(path)
            with listening(lambda side: self.require(side, is_side_file=True)):
                self.sought[setting] = side_files(recipe, setting)
        unused = {name: path for name, path in recipe.input_files().items() if name not in used}
        return without_files(recipe, (name for name, path in unused.items() if not self.allows(path)))
