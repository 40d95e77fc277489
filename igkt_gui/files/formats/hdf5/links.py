"""Following links one step at a time, so that each file is declared before HDF5 opens it."""

import os
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path, PureWindowsPath
from typing import Any, Self

from igkt_gui.errors import IgktError
from igkt_gui.files.reading.side_files import side_file

MOST_HOPS = 16


class BrokenLinkError(IgktError):
    """A link's file, or its target in that file, is missing."""


def linked_file(holder: Path, name: str, is_virtual: bool = False) -> Path:
    """As HDF5 looks, but never in the working folder. Only a full path that fails is tried by its last part."""
    written = name if is_virtual else name.replace("\\", "/")  # HDF5 itself opens a virtual dataset's sources
    places = [holder.parent / written]
    if os.path.isabs(written) or (not is_virtual and PureWindowsPath(written).drive):
        places += [beside for beside in [holder.parent / Path(written).name] if beside != holder]
    elif holder.is_symlink() and not (is_virtual and os.path.exists(written)):
        places.append(holder.resolve().parent / written)
    if found := next(filter(side_file, places), None):
        return found
    raise BrokenLinkError(f"{holder.name} takes values from {name}, which is missing", "copy that file too")


def file_of(item: Any) -> Path:
    return Path(item.file.filename)


def with_raw_storage(group: Any, name: str) -> Any:
    """The dataset, with its raw files looked for beside it; HDF5 would look in the working folder."""
    import h5py

    access = h5py.h5p.create(h5py.h5p.DATASET_ACCESS)
    access.set_efile_prefix(b"${ORIGIN}")
    return h5py.Dataset(h5py.h5d.open(group.id, name.encode(), access), readonly=True)


def _member(group: Any, name: str) -> Any:
    """HDF5 does not open a dataset both ways at once, so only those with raw storage are opened the special way."""
    try:
        item = group[name]
    except KeyError:
        return with_raw_storage(group, name)
    if not getattr(item, "external", None):
        return item
    item.id.close()
    return with_raw_storage(group, name)


class Tree(ExitStack):
    """A file and those that it links to, open until the block ends."""

    def __init__(self, path: Path, is_virtual: bool = False) -> None:
        super().__init__()
        self.path = Path(os.path.abspath(path))
        self.files: dict[Path, Any] = {}
        self.broken: dict[str, BrokenLinkError] = {}
        """The links that ``walk`` could not follow."""
        self._is_virtual = is_virtual

    def __enter__(self) -> Self:
        self.root = self._open(self.path)
        return self

    def _open(self, path: Path) -> Any:
        import h5py

        if path not in self.files:
            try:
                self.files[path] = self.enter_context(h5py.File(path, "r"))
            except OSError as error:
                if path == self.path and not self._is_virtual:
                    raise
                raise BrokenLinkError(
                    f"The linked file {path.name} is unreadable or damaged", "copy it again"
                ) from error
        return self.files[path]["/"]

    def get(self, name: str, start: Any = None, hops: int = 0) -> Any:
        """The group or dataset, or None if there is no such name."""
        import h5py

        item = self.root if start is None else start.file["/"] if name.startswith("/") else start
        for step in (step for step in name.split("/") if step not in ("", ".")):
            link = item.get(step, getlink=True) if isinstance(item, h5py.Group) else None
            if link is None:
                return None
            item = _member(item, step) if isinstance(link, h5py.HardLink) else self._follow(item, link, hops + 1)
        return item

    def _follow(self, group: Any, link: Any, hops: int) -> Any:
        import h5py

        holder = file_of(group)
        if hops > MOST_HOPS:
            raise BrokenLinkError(f"The links to {link.path} in {holder.name} run in a circle", "export it again")
        if isinstance(link, h5py.ExternalLink):
            group = self._open(linked_file(holder, link.filename, self._is_virtual))
        if (target := self.get(link.path, group, hops)) is None:
            cause = f"{holder.name} links to {link.path}, which is missing from {file_of(group).name}"
            raise BrokenLinkError(cause, "copy the file that goes with it")
        return target

    def walk(self) -> Iterator[tuple[str, Any]]:
        """Every name of every dataset, the shortest first, and each group once."""
        import h5py

        seen, waiting = {self.root.id}, deque([("", self.root)])
        while waiting:
            prefix, group = waiting.popleft()
            for name in (name for name in group if isinstance(name, str)):
                try:
                    item = self.get(name, group)
                except BrokenLinkError as error:
                    self.broken[prefix + name] = error
                    continue
                if isinstance(item, h5py.Dataset):
                    yield prefix + name, item
                elif isinstance(item, h5py.Group) and item.id not in seen:
                    seen.add(item.id)
                    waiting.append((f"{prefix}{name}/", item))
                    yield prefix + name, item
