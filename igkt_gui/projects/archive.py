"""The .igkt file: a ZIP of JSON, NumPy arrays and copies of the inputs. The format is in docs/projects.md."""

import json
import math
import os
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Array, middle_plane
from igkt_gui.errors import IgktError
from igkt_gui.facts import Finding
from igkt_gui.files.atomic import check_destination, replacing
from igkt_gui.files.reading.guards import check_numbers, check_size, reading
from igkt_gui.measurement import Axis, AxisName
from igkt_gui.projects.confinement import Confinement, Permit
from igkt_gui.projects.inputs import changed_elsewhere, locate, newly_read, pointer, store
from igkt_gui.stages.records import Prepared
from igkt_gui.version import __version__
from igkt_gui.workflow.inputs import side_files, used_files, without_files, without_unused_files
from igkt_gui.workflow.methods import RIVALS
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.reconstruction import Reconstruction
from igkt_gui.workflow.report import Report

SUFFIX = ".igkt"
VERSION = 2
_INDEX = "project.json"
_LARGEST_INDEX = 100_000_000


@dataclass(frozen=True, eq=False)
class Pin:
    recipe: Recipe
    report: Report
    picture: Array
    """Or the volume, if the report has a z axis."""

    def restored(self, prepared: Prepared) -> Reconstruction:
        """Beside the work's problem. A volume keeps its own axes, since it may be of another part or binning."""
        report = self.report
        if "z" not in report.axes:
            return Reconstruction(self.recipe, prepared, self.picture, report, True, 0)
        names: tuple[AxisName, ...] = ("z", "y", "x")
        axes = tuple(
            Axis(name, length, report.spacing.get(name), report.units.get(name, "mm"))
            for name, length in zip(names, self.picture.shape, strict=True)
        )
        own = replace(prepared, axes=axes)
        return Reconstruction(self.recipe, own, middle_plane(self.picture), report, True, 0, volume=self.picture)


@dataclass(frozen=True, eq=False)
class Project:
    recipe: Recipe
    view: Mapping[str, Any] = field(default_factory=dict)
    """The window's own business."""
    pins: Mapping[int, Pin] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    choices: Mapping[str, Any] = field(default_factory=dict)
    """The settings that stand for what was worked out automatically."""


def is_project(path: str) -> bool:
    return path.lower().endswith(SUFFIX)


def check_project_destination(path: Path, recipe: Recipe) -> None:
    if not is_project(path.name):
        raise IgktError(f"{path.name} is no name for a project", f"end it in {SUFFIX}")
    check_destination(path, recipe.input_files().values())


def save_project(path: Path, project: Project, is_light: bool = False) -> None:
    """A light project only points at its files, which suits an autosave."""
    check_project_destination(path, project.recipe)
    recipe, folder = without_unused_files(project.recipe), path.absolute().parent
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w", strict_timestamps=False) as archive:
        files = {
            setting: pointer(file) if is_light else store(archive, file, side_files(recipe, setting), number, folder)
            for number, (setting, file) in enumerate(recipe.input_files().items())
        }
        pins = {}
        for number, pin in project.pins.items():
            with archive.open(f"pins/{number}.npy", "w", force_zip64=True) as stream:
                np.lib.format.write_array(stream, pin.picture, allow_pickle=False)
            pins[number] = {"recipe": pin.recipe.portable(), "report": pin.report.as_dict()}
        index = {"format": "igkt", "version": VERSION, "written_by": __version__}
        index |= {"recipe": recipe.portable(), "choices": project.choices, "files": files}
        index |= {"view": project.view, "pins": pins}
        archive.writestr(_INDEX, json.dumps(index, indent=1), zipfile.ZIP_DEFLATED)


def open_project(
    path: Path, search: Sequence[Path] = (), replaced: Mapping[str, Any] = {}, permit: Permit = lambda _: False
) -> Project:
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
        index = _migrated(index)
        recipe, findings = _located(archive, index, path.absolute().parent, search, replaced, permit)
        pins = {int(number): _pin(path, archive, number, entry) for number, entry in index["pins"].items()}
        choices = {} if findings or replaced else dict(index["choices"])  # they were made for other data
        if recipe.changed(**choices).input_files() != recipe.input_files():
            raise ValueError("an automatic choice names a file")
        return Project(recipe, dict(index["view"]), pins, findings, choices)


def _migrated(index: dict[str, Any]) -> dict[str, Any]:
    if index["version"] < 2:
        index = index | {"choices": {}}
        if index["recipe"].get("sum_slices"):  # it was ignored then, and now counts the channels of a sum
            index["recipe"]["slice"] = None
    for entry in (index, *index["pins"].values()):
        entry["recipe"].setdefault("precondition", "off")
        entry["recipe"].setdefault("finds_cone", False)
    return index


def _located(
    archive: zipfile.ZipFile,
    index: dict[str, Any],
    folder: Path,
    search: Sequence[Path],
    replaced: Mapping[str, Any],
    permit: Permit,
) -> tuple[Recipe, tuple[Finding, ...]]:
    stored = Recipe().changed(**index["recipe"])
    confinement, used = Confinement([folder, *search], permit), used_files(stored)
    recipe, own, findings = stored.relocated(folder.joinpath), dict(replaced), list[Finding]()
    found: dict[str, Path] = {}
    for setting in filter(index["files"].__contains__, stored.input_files()):
        record = index["files"][setting]
        part = getattr(stored, setting).removeprefix(record["name"])
        if setting in replaced:  # the same part of another file
            own[setting] = replaced[setting] and replaced[setting] + part
        elif setting in used or "embedded" in record:
            found[setting], remarks = locate(archive, record, folder, search, confinement)
            recipe, findings = recipe.changed(**{setting: str(found[setting]) + part}), findings + remarks
        else:
            recipe = recipe.changed(**{setting: os.path.abspath(folder / record["path"]) + part})
    recipe = confinement.checked(without_files(recipe, replaced)).changed(**own)
    for setting, path in found.items():
        record, sought = index["files"][setting], confinement.sought.get(setting)
        findings += newly_read(path, record, sought) + changed_elsewhere(path, record, sought)
    return recipe, tuple(findings)


def _pin(path: Path, archive: zipfile.ZipFile, number: str, entry: dict[str, Any]) -> Pin:
    with archive.open(f"pins/{number}.npy") as stream:
        np.lib.format.read_magic(stream)
        shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
        check_size(path, shape)
        check_numbers(path, dtype)
        stream.seek(0)
        picture = np.lib.format.read_array(stream, allow_pickle=False)
    figures: dict[str, Any] = {name: math.nan if value is None else value for name, value in entry["report"].items()}
    is_volume = "z" in figures.get("axes", ())
    is_shaped = picture.ndim == 3 if is_volume else picture.ndim in (1, 2) or picture.shape[2:] == (3,)
    if not (picture.size and is_shaped) or figures["method"] not in RIVALS or int(number) not in (1, 2, 3):
        raise ValueError("a pinned result is malformed")
    return Pin(Recipe().changed(**entry["recipe"]), Report(**figures), picture)
