"""The files that a project's recipe reads: carried inside it, or linked and found again."""

import hashlib
import os
import re
import shutil
import time
import zipfile
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PurePath, PurePosixPath
from typing import Any

from igkt_gui.errors import IgktError
from igkt_gui.facts import Finding
from igkt_gui.files.atomic import replacing
from igkt_gui.files.fingerprints import find_again, fingerprint
from igkt_gui.files.places import own_folder
from igkt_gui.files.reading.guards import reading
from igkt_gui.files.reading.parts import listed
from igkt_gui.projects.confinement import Confinement

LARGEST_EMBEDDED = 200_000_000
_KEPT_UNPACKED = 60 * 86_400  # seconds
_CHECKED_OF_A_KIND = 8
Record = dict[str, Any]


class MissingDataError(IgktError):
    """A linked file is not where the project left it."""


def _relative(path: Path, folder: Path) -> str:
    try:
        return PurePath(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def pointer(path: Path) -> Record:
    """A quick record, which only says where the file is."""
    path = Path(os.path.abspath(path))
    return {"name": path.name, "path": path.as_posix()}


def store(archive: zipfile.ZipFile, path: Path, sought: list[Path] | None, number: int, folder: Path) -> Record:
    """Describe a file and its side files, and embed them if they are small.

    ``sought`` is None for a file that could not be read as data. It could be anything, so it is only linked.
    """
    path = Path(os.path.abspath(path))
    sides = [each for each in sought or () if each != path and each.is_file()]
    with reading(path, "readable"):
        sizes = {each: each.stat().st_size for each in (path, *sides)}
        is_embedded = sought is not None and path.is_file() and sum(sizes.values()) <= LARGEST_EMBEDDED
        checked = set(sides if is_embedded else _telling(sides))
        record: Record = {"name": path.name, "path": _relative(path, folder)}
        record |= {"size": None if path.is_dir() else sizes[path], "checksum": fingerprint(path)}
        record["side_files"] = [
            {"path": _relative(each, path.parent), "size": sizes[each]}
            | ({"checksum": fingerprint(each)} if each in checked else {})
            for each in sides
        ]
    if is_embedded:
        for index, (each, entry) in enumerate(zip((path, *sides), (record, *record["side_files"]), strict=True)):
            entry["embedded"] = f"files/{number}" + f"-{index}" * bool(index)
            archive.write(each, entry["embedded"])
    return record


def _telling(sides: list[Path]) -> list[Path]:
    """Every list and header, but only a few of thousands of projections."""
    counts = Counter(path.suffix.lower() for path in sides)
    return [path for at, path in enumerate(sides) if at % -(-counts[path.suffix.lower()] // _CHECKED_OF_A_KIND) == 0]


def locate(
    archive: zipfile.ZipFile, record: Record, project_folder: Path, search: Sequence[Path], confinement: Confinement
) -> tuple[Path, list[Finding]]:
    """Where the file is now, with any warning. The original serves if it is unchanged and needs no permission."""
    original, wanted = Path(os.path.abspath(project_folder / record["path"])), record.get("checksum")
    if "embedded" in record:
        are_near = all(map(confinement.allows, [original, *_side_paths(original, record)]))
        if are_near and _matches(original, record) and not _changed_sides(original, record):
            return original, []
        unpacked, root = _unpacked(archive, record)
        confinement.allow(root)
        return unpacked, []
    is_there = (
        original.is_dir()
        if record.get("size", 0) is None
        else original.exists() and (wanted is None or original.is_file())
    )
    if is_there:
        confinement.require(original)
    found = original if is_there and (wanted is None or _matches(original, record)) else None
    # With no checksum a name is all there is to go by, so only folders that the user named are searched.
    found = found or find_again(
        record["name"], record.get("size"), wanted, [*search, project_folder] if wanted else search
    )
    if not (found or is_there):
        raise MissingDataError(f"{record['name']} is no longer at {original}", "say which folder it is in now")
    changed = [] if found else [original]
    found = found or original
    sides = _side_paths(found, record)
    for side in sides:
        confinement.require(side, is_side_file=True)
    if lost := [side.name for side in sides if not side.is_file()]:
        raise MissingDataError(
            f"{listed(lost)} is no longer with {found.name}", "put it back, or name a folder with both"
        )
    changed += _changed_sides(found, record)
    return found, _said_changed(changed)


def _said_changed(paths: list[Path]) -> list[Finding]:
    return [Finding(f"{listed(path.name for path in paths)} has changed since the project was saved.")] * bool(paths)


def changed_elsewhere(found: Path, record: Record, sought: list[Path] | None) -> list[Finding]:
    """A link by absolute path leads past the copy that was checked, to whatever is at that path now."""
    checked = {found, *_side_paths(found, record)}
    namesakes: dict[str, list[Record]] = {}
    for side in record.get("side_files", ()):
        namesakes.setdefault(PurePosixPath(side["path"]).name, []).append(side)
    elsewhere = (path for path in sought or () if path not in checked and path.name in namesakes and path.is_file())
    return _said_changed([path for path in elsewhere if not any(_matches(path, side) for side in namesakes[path.name])])


def newly_read(found: Path, record: Record, sought: list[Path] | None) -> list[Finding]:
    if "side_files" not in record or sought is None:
        return []
    known = {found.name, *(PurePosixPath(side["path"]).name for side in record["side_files"])}
    new = listed(path.name for path in sought if path.name not in known and path.is_file())
    return [Finding(f"{new} is now read with {found.name}, and was not when the project was saved.")] * bool(new)


def _side_paths(main: Path, record: Record) -> list[Path]:
    return [Path(os.path.abspath(main.parent / side["path"])) for side in record.get("side_files", ())]


def _matches(path: Path, record: Record) -> bool:
    with suppress(OSError):
        is_same_size = record["size"] is None or (path.is_file() and path.stat().st_size == record["size"])
        return is_same_size and ("checksum" not in record or fingerprint(path) == record["checksum"])
    return False


def _changed_sides(main: Path, record: Record) -> list[Path]:
    pairs = zip(_side_paths(main, record), record.get("side_files", ()), strict=True)
    return [path for path, side in pairs if not _matches(path, side)]


def _unpacked(archive: zipfile.ZipFile, record: Record) -> tuple[Path, Path]:
    """The file, with its side files round it as they were, and the folder that holds them all."""
    entries = [record, *record.get("side_files", ())]
    # No name from the project is trusted to stay inside the folder.
    places = [[_harmless(record["name"])], *(_harmless_parts(side["path"]) for side in entries[1:])]
    if not all(re.fullmatch("[0-9a-f]{64}", entry["checksum"]) for entry in entries):
        raise ValueError("an embedded file has no proper checksum")
    if sum(archive.getinfo(entry["embedded"]).file_size for entry in entries) > LARGEST_EMBEDDED:
        raise ValueError("an embedded file is over the size limit")
    cache, contents = own_folder("unpacked"), repr([places, [entry["checksum"] for entry in entries]])
    root = cache / hashlib.sha256(contents.encode()).hexdigest()
    home = root.joinpath(*["data"] * max(place.count("..") for place in places))
    copies = list(zip(entries, places, strict=True))
    # A link by a full path that leads nowhere is tried by its name alone, beside the file that holds it.
    names = Counter(place[-1] for place in places)
    copies += [(entry, place[-1:]) for entry, place in copies if len(place) > 1 and names[place[-1]] == 1]
    for entry, place in copies:
        target = Path(os.path.normpath(home.joinpath(*place)))
        target.parent.mkdir(parents=True, exist_ok=True)
        if not (target.exists() and fingerprint(target) == entry["checksum"]):
            with (
                replacing(target) as temporary,
                temporary.open("wb") as copy,
                archive.open(entry["embedded"]) as packed,
            ):
                shutil.copyfileobj(packed, copy)
    os.utime(root)
    for old in cache.iterdir():
        if time.time() - old.stat().st_mtime > _KEPT_UNPACKED:
            shutil.rmtree(old, ignore_errors=True)
    return home / places[0][0], root


def _harmless(name: str) -> str:
    if not name.strip(". "):
        raise ValueError("an embedded file has no proper name")
    return re.sub(r'[/\\:*?"<>|\0]', "_", name)


def _harmless_parts(path: str) -> list[str]:
    *folders, name = path.split("/")
    is_absolute = path.startswith("/") or ":" in path
    return [*(part if part == ".." else _harmless(part) for part in (() if is_absolute else folders)), _harmless(name)]
