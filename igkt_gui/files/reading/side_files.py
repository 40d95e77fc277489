"""The other files that reading one draws on: angle lists, linked datasets, the rest of a series."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

Listener = Callable[[Path], None]
_listeners: ContextVar[tuple[Listener, ...]] = ContextVar("listeners", default=())


def side_file(path: Path) -> bool:
    """A reader calls this before it opens, or looks for, any file but its own. True if the file is there.

    Projects and batches learn their inputs this way, and a project stops the reading of one outside its folder.
    """
    for listener in _listeners.get():
        listener(Path(os.path.abspath(path)))
    return os.path.isfile(path)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """``listener`` is told each side file first, and may raise an ``IgktError`` to keep it unread."""
    token = _listeners.set((*_listeners.get(), listener))
    try:
        yield
    finally:
        _listeners.reset(token)


def is_inside(path: Path, folder: Path) -> bool:
    """After following links."""
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))
