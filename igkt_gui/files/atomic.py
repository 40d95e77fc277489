"""Writes that either finish or leave the earlier file whole."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from igkt_gui.errors import IgktError
from igkt_gui.files.reading.roles import role_of


def check_destination(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Called before the work starts, so that a long solve is not lost to a mistyped name."""
    with writing(path):
        if not path.parent.is_dir():
            raise IgktError(f"The folder {path.parent} does not exist", "create it or choose another")
        if path.is_dir():
            raise IgktError(f"{path} is a folder", "give a file name")
        if path.exists() and any(_is_within(path, source) for source in inputs):
            raise IgktError(f"{path.name} is an input, and writing would destroy it", "choose another name")
        if not os.access(path.resolve().parent, os.W_OK):
            raise PermissionError(errno.EACCES, "")


def _is_within(path: Path, source: Path) -> bool:
    if not source.is_dir():
        return source.exists() and path.samefile(source)
    # A scan's flats, darks and angles are also read from beside its folder of projections.
    is_companion = role_of(path) is not None and path.parent.samefile(source.resolve().parent)
    return is_companion or any(folder.samefile(source) for folder in (path.parent, *path.resolve().parents))


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else " ".join(str(error).split())
        raise IgktError(
            f"{path.name} could not be written ({reason})", "free some space or choose another folder"
        ) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path beside ``path``, which takes its place once it is safely on disk."""
    target = path.resolve()  # write through a link, not over it
    temporary = target.with_name(f".{uuid.uuid4().hex[:12]}.partial{target.suffix}")
    try:
        with writing(path):
            temporary.touch()
            yield temporary
            with temporary.open("rb+") as stream:
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
    finally:
        with suppress(OSError):
            temporary.unlink()
