"""Recognising a file or folder again after it has moved."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from igkt_gui.files.reading.roles import role_of

_SAMPLE = 1 << 20
_SAMPLES = 64
_DEEPEST_SEARCH = 3
_MOST_FOLDERS = 2000


def fingerprint(path: Path) -> str:
    """SHA-256 of the size and the bytes: all of them up to 64 MB, and beyond that 64 evenly spread megabytes.

    For a folder it covers every file's name and size, and the bytes of up to eight of them.
    """
    digest = hashlib.sha256()
    if path.is_dir():
        files = sorted((each.relative_to(path).as_posix(), each) for each in files_in(path))
        for name, file in files:
            digest.update(os.fsencode(f"{name}\0{file.stat().st_size}\0"))
        for _, file in files[:: max(1, -(-len(files) // 8))]:
            digest.update(fingerprint(file).encode())
        return digest.hexdigest()
    size = path.stat().st_size
    digest.update(f"{size}\0".encode())
    is_whole = size <= _SAMPLES * _SAMPLE
    with path.open("rb") as stream:
        for index in range(_SAMPLES):
            stream.seek(index * _SAMPLE if is_whole else index * (size - _SAMPLE) // (_SAMPLES - 1))
            digest.update(stream.read(_SAMPLE))
    return digest.hexdigest()


def files_in(folder: Path) -> list[Path]:
    """As deep as a scan's folder is read, without hidden ones."""
    return [each for each in _walk(folder, 2) if each.is_file()]


def stamp(path: Path) -> tuple[int, ...]:
    """Changes when a file does, or anything that is read with a folder: its files, and the flats, darks and angles
    beside it. Empty where there is nothing.
    """
    try:
        files = [path]
        if path.is_dir():
            beside = [each for each in _visible(path.resolve().parent) if role_of(each) is not None]
            files = [file for each in (path, *beside) for file in (files_in(each) if each.is_dir() else [each])]
        statuses = [file.stat() for file in files]
    except (OSError, ValueError):
        return ()
    return len(statuses), sum(each.st_size for each in statuses), sum(each.st_mtime_ns for each in statuses)


def find_again(name: str, size: int | None, wanted: str | None, folders: Iterable[Path]) -> Path | None:
    """In or below the folders, under its old name or, for a file whose checksum is known, under any."""
    for folder in folders:
        for candidate in (folder, *_walk(folder, _DEEPEST_SEARCH)):
            try:
                if wanted is None and candidate.name == name:
                    return candidate
                is_alike = candidate.stat().st_size == size if candidate.is_file() else candidate.name == name
                if wanted and is_alike and fingerprint(candidate) == wanted:
                    return candidate
            except OSError:
                continue
    return None


def _walk(folder: Path, depth: int) -> Iterator[Path]:
    level = [folder]
    for _ in range(depth):
        entries = [entry for each in level[:_MOST_FOLDERS] for entry in _visible(each)]
        yield from entries
        level = [entry for entry in entries if os.path.isdir(entry)]


def _visible(folder: Path) -> list[Path]:
    try:
        return sorted(entry for entry in folder.iterdir() if not entry.name.startswith("."))
    except OSError:
        return []
