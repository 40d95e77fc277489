"""The .igkt file: a ZIP of JSON, NumPy arrays and copies of the inputs. The format is in docs/projects.md."""

import json
import math
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.facts import Finding
from igkt_gui.files.atomic import check_destination, replacing
from igkt_gui.files.reading.guards import check_numbers, check_size, reading
from igkt_gui.projects.inputs import locate, store
from igkt_gui.version import __version__
from igkt_gui.workflow.methods import RIVALS
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.report import Report

SUFFIX = ".igkt"
VERSION = 1
_INDEX = "project.json"
_LARGEST_INDEX = 10_000_000


@dataclass(frozen=True, eq=False)
class Pin:
    recipe: Recipe
    report: Report
    picture: Array


@dataclass(frozen=True, eq=False)
class Project:
    recipe: Recipe
    view: Mapping[str, Any] = field(default_factory=dict)
    """The window's own business."""
    pins: Mapping[int, Pin] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()


def is_project(path: str) -> bool:
    return path.lower().endswith(SUFFIX)


def check_project_destination(path: Path, recipe: Recipe) -> None:
    if not is_project(path.name):
        raise IgktError(f"{path.name} is no name for a project", f"end it in {SUFFIX}")
    check_destination(path, recipe.input_files().values())


def save_project(path: Path, project: Project, is_light: bool = False) -> None:
    """A light project only points at its files, which suits an autosave."""
    check_project_destination(path, project.recipe)
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w", strict_timestamps=False) as archive:
        files = {
            setting: store(archive, file, number, path.absolute().parent, is_light)
            for number, (setting, file) in enumerate(project.recipe.input_files().items())
        }
        pins = {}
        for number, pin in project.pins.items():
            with archive.open(f"pins/{number}.npy", "w", force_zip64=True) as stream:
                np.lib.format.write_array(stream, pin.picture, allow_pickle=False)
            pins[number] = {"recipe": pin.recipe.portable(), "report": pin.report.as_dict()}
        index = {"format": "igkt", "version": VERSION, "written_by": __version__}
        index |= {"recipe": project.recipe.portable(), "files": files, "view": project.view, "pins": pins}
        archive.writestr(_INDEX, json.dumps(index, indent=1), zipfile.ZIP_DEFLATED)


def open_project(path: Path, search: Sequence[Path] = (), replaced: Mapping[str, Any] = {}) -> Project:
    """``search`` are folders to look in for moved files. The settings in ``replaced`` need not be found."""
    with reading(path, "project"), zipfile.ZipFile(path) as archive:
        if archive.getinfo(_INDEX).file_size > _LARGEST_INDEX:
            raise ValueError("its index is over the size limit")
        index = json.loads(archive.read(_INDEX))
        if index["format"] != "igkt":
            raise ValueError("it is another program's")
        if index["version"] > VERSION:
            raise IgktError(
                f"{path.name} is in format {index['version']}, and this iGKT reads up to {VERSION}",
                "update iGKT to open it",
            )
        settings, findings = dict(index["recipe"]), []
        for setting, record in index["files"].items():
            if setting not in replaced:
                found, remarks = locate(archive, record, path.absolute().parent, search)
                settings[setting] = str(found) + settings[setting].removeprefix(record["name"])
                findings += remarks
            elif replaced[setting]:  # the same part of another file
                replaced = {**replaced, setting: replaced[setting] + settings[setting].removeprefix(record["name"])}
        pins = {int(number): _pin(path, archive, number, entry) for number, entry in index["pins"].items()}
        return Project(Recipe().changed(**settings | dict(replaced)), dict(index["view"]), pins, tuple(findings))


def _pin(path: Path, archive: zipfile.ZipFile, number: str, entry: dict[str, Any]) -> Pin:
    with archive.open(f"pins/{number}.npy") as stream:
        np.lib.format.read_magic(stream)
        shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
        check_size(path, shape)
        check_numbers(path, dtype)
        stream.seek(0)
        picture = np.lib.format.read_array(stream, allow_pickle=False)
    figures: dict[str, Any] = {name: math.nan if value is None else value for name, value in entry["report"].items()}
    is_picture = picture.size and (picture.ndim in (1, 2) or picture.shape[2:] == (3,))
    if not is_picture or figures["method"] not in RIVALS or int(number) not in (1, 2, 3):
        raise ValueError("a pinned result is malformed")
    return Pin(Recipe().changed(**entry["recipe"]), Report(**figures), picture)
