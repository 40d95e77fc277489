"""The files that a project's recipe names: carried inside it, or linked and found again."""

import os
import re
import shutil
import time
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PurePath
from typing import Any

from igkt_gui.errors import IgktError
from igkt_gui.facts import Finding
from igkt_gui.files.atomic import replacing
from igkt_gui.files.fingerprints import find_again, fingerprint
from igkt_gui.files.places import own_folder
from igkt_gui.files.reading.guards import reading

LARGEST_EMBEDDED = 200_000_000
_KEPT_UNPACKED = 60 * 86_400  # seconds


class MissingDataError(IgktError):
    """A linked file is not where the project left it."""


def store(archive: zipfile.ZipFile, path: Path, number: int, project_folder: Path, is_light: bool) -> dict[str, Any]:
    """Describe a file, and embed it if it is small. A light record is quick: it only says where the file is."""
    path = Path(os.path.abspath(path))
    try:
        relative = PurePath(os.path.relpath(path, project_folder)).as_posix()
    except ValueError:  # on another drive
        relative = path.as_posix()
    record: dict[str, Any] = {"name": path.name, "path": path.as_posix() if is_light else relative}
    if is_light:
        return record
    with reading(path, "readable"):
        record |= {"size": None if path.is_dir() else path.stat().st_size, "checksum": fingerprint(path)}
    if record["size"] is not None and record["size"] <= LARGEST_EMBEDDED:
        record["embedded"] = f"files/{number}"
        archive.write(path, record["embedded"])
    return record


def locate(
    archive: zipfile.ZipFile, record: dict[str, Any], project_folder: Path, search: Sequence[Path]
) -> tuple[Path, list[Finding]]:
    """Where the file is now, with any warning. The original serves if it is unchanged."""
    original, wanted = Path(os.path.abspath(project_folder / record["path"])), record.get("checksum")
    is_there = (
        original.is_dir()
        if record.get("size", 0) is None
        else original.exists() and (wanted is None or original.is_file())
    )
    with suppress(OSError):
        if is_there and (wanted is None or fingerprint(original) == wanted):
            return original, []
    if "embedded" in record:
        return _unpacked(archive, record), []
    # With no checksum a name is all there is to go by, so only folders that the user named are searched.
    if found := find_again(record["name"], record.get("size"), wanted, [*search, project_folder] if wanted else search):
        return found, []
    if is_there:
        return original, [Finding(f"{original.name} has changed since the project was saved.")]
    raise MissingDataError(f"{record['name']} is no longer at {original}", "say which folder it is in now")


def _unpacked(archive: zipfile.ZipFile, record: dict[str, Any]) -> Path:
    # Neither name from the project is trusted to stay inside the folder.
    checksum, name = record["checksum"], re.sub(r'[/\\:*?"<>|\0]', "_", record["name"])
    if not re.fullmatch("[0-9a-f]{64}", checksum) or not name.strip("."):
        raise ValueError("an embedded file has no proper name")
    if archive.getinfo(record["embedded"]).file_size > LARGEST_EMBEDDED:
        raise ValueError("an embedded file is over the size limit")
    cache = own_folder("unpacked")
    target = cache / checksum / name
    target.parent.mkdir(exist_ok=True)
    os.utime(target.parent)
    if not (target.exists() and fingerprint(target) == checksum):
        with replacing(target) as temporary, temporary.open("wb") as copy, archive.open(record["embedded"]) as packed:
            shutil.copyfileobj(packed, copy)
    for old in cache.iterdir():
        if time.time() - old.stat().st_mtime > _KEPT_UNPACKED:
            shutil.rmtree(old, ignore_errors=True)
    return target
