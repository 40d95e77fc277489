"""The files of a folder, in natural order."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path


def visible(folder: Path) -> list[Path]:
    """In no particular order."""
    try:
        return [item for item in folder.iterdir() if not item.name.startswith((".", "__MACOSX", "~$"))]
    except PermissionError:
        return []


def in_order(items: Iterable[Path]) -> list[Path]:
    from natsort import natsorted, ns

    return natsorted(items, key=lambda item: (item.stem, item.name), alg=ns.IGNORECASE)


class Listing:
    """Looks at each folder and file once."""

    def __init__(self, kind_of: Callable[[Path], str | None]) -> None:
        self._kind_of = kind_of
        self._kinds: dict[Path, str | None] = {}
        self._pictures: dict[Path, list[Path]] = {}

    def kind(self, item: Path) -> str | None:
        """The format's name, if this is a picture file."""
        if item not in self._kinds:
            self._kinds[item] = self._kind_of(item) if item.is_file() else None
        return self._kinds[item]

    def pictures(self, folder: Path) -> list[Path]:
        if folder not in self._pictures:
            self._pictures[folder] = in_order(filter(self.kind, visible(folder)))
        return self._pictures[folder]

    def in_commonest_format(self, pictures: Sequence[Path]) -> list[Path]:
        commonest = Counter(map(self.kind, pictures)).most_common(1)
        return [item for item in pictures if self.kind(item) == commonest[0][0]]
