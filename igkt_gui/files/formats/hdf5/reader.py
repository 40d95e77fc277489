"""HDF5: a scan wherever the file describes one, or any dataset."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.errors import IgktError, counted, dimensions
from igkt_gui.facts import Finding, note
from igkt_gui.files.formats.hdf5.axes import axis_of
from igkt_gui.files.formats.hdf5.contents import Contents
from igkt_gui.files.formats.hdf5.datasets import is_numeric, text
from igkt_gui.files.formats.hdf5.links import Tree
from igkt_gui.files.formats.hdf5.pictures import read_export, read_pictures
from igkt_gui.files.formats.hdf5.series import joined, longest_series
from igkt_gui.files.formats.hdf5.storage import unmapped
from igkt_gui.files.formats.variables import names
from igkt_gui.files.formats.variables.lengths import calibrated, with_stated_pixels
from igkt_gui.files.formats.variables.scans import ScanFinder, around, likely_scan
from igkt_gui.files.formats.variables.variable import Variable
from igkt_gui.files.reading.parts import Catalogue, choose_picture, is_picture, labelled, largest, pictures_in
from igkt_gui.files.reading.scan_clues import IfScan
from igkt_gui.measurement import Measurement


def hdf5_arrays(path: Path) -> Catalogue:
    with Tree(path) as tree:
        catalogue = Contents(path, tree).catalogue()
        if tree.broken and not catalogue:
            raise next(iter(tree.broken.values()))
        return catalogue


def read_hdf5(path: Path, part: str | None = None) -> Measurement:
    with Tree(path) as tree:
        contents = Contents(path, tree)
        catalogue, scans = contents.catalogue(), contents.scans()
        variables = list(map(contents.variable, contents.datasets))
        name = _chosen(contents, part, catalogue, variables)
        dataset, data = contents.datasets[name], contents.variable(name)
        aliases = contents.aliases(name)
        beside = [each for each in variables if each.name not in aliases] + contents.columns()
        others = around(data, beside) + contents.attributes(name)
        found = read_export(contents, data) if "igkt" in dataset.attrs else _read(contents, data, others, variables)
        if part is None and not scans and (series := longest_series(contents, name)):
            if scan := _read_series(contents, series, variables):
                return scan.with_findings(*_broken_links(tree, data, scan, part))
            if name in series:
                sentence = f"{name} is one of {len(series):,} numbered pictures; with no angles they form no scan."
                found = found.with_findings(IfScan(sentence))
        found = found.with_findings(*_broken_links(tree, data, found, part), *_gaps(name, dataset))
    pictures = list(dict.fromkeys([*scans, *pictures_in(catalogue)]))
    return labelled(found, name, pictures, is_guess=part is None and (name not in scans or len(scans) > 1))


def _chosen(contents: Contents, part: str | None, catalogue: Catalogue, variables: list[Variable]) -> str:
    tree, scans, pictures = contents.tree, contents.scans(), pictures_in(catalogue)
    if part is not None:
        if is_numeric(item := tree.get(part)):
            part = contents.name_of(item)
        inside = part.strip("/") + "/"
        if within := [scan for scan in scans if scan == part or scan.startswith(inside)]:
            return within[0]
        for name, error in tree.broken.items():
            if name.startswith(inside) and _is_frames(name.rpartition("/")[2]):
                raise error
        if within := [name for name in pictures if name.startswith(inside)]:
            return largest(catalogue, within)
        return choose_picture(contents.path, part, catalogue)
    if scans:
        return scans[0]
    for name, error in tree.broken.items():
        group, _, own = name.rpartition("/")
        # What is left without the frames is a mask or a flat.
        if not pictures or _is_frames(own) or own == text(contents.groups[group].attrs.get("signal", "")):
            raise error
    if named := likely_scan(variables):
        return contents.name_of(contents.datasets[named])
    if signals := list(filter(contents.is_signal, pictures)):
        return largest(catalogue, signals)
    return choose_picture(contents.path, None, catalogue)


def _is_frames(name: str) -> bool:
    return bool(re.fullmatch(r"(data|frames|images?|sino\w*|proj\w*)[_\d]*", name, re.IGNORECASE))


def _read_series(contents: Contents, series: list[str], variables: list[Variable]) -> Measurement | None:
    data, vectors = joined(contents, series)
    members = {alias for name in series for alias in contents.aliases(name)}
    rest = [each for each in variables if each.name not in members]
    others = [*rest, *vectors, *contents.columns(), *contents.attributes(data.name)]
    finder = ScanFinder(contents.path, "HDF5", data, others)
    if (found := finder.read()) is None:
        return None
    said = note(f"The views are the {len(series):,} datasets from {series[0]} to {series[-1]}.")
    return calibrated(contents.path, found, data, others).with_findings(said, *finder.leftovers(rest))


def _read(contents: Contents, data: Variable, others: list[Variable], variables: list[Variable]) -> Measurement:
    path, is_standard = contents.path, contents.is_standard(data.name)
    if is_standard and (len(data.shape) not in (2, 3) or not data.size):
        raise IgktError(f"{data.name} in {path.name} is {dimensions(data.shape)}", "give it as angle × row × column")
    described = contents.dimensions(data.name)
    # The coordinates of the views' axis are angles, whatever their own name.
    scales = [
        contents.variable(contents.name_of(each.scale))._replace(name=f"{data.name}/{each.label}")
        for each in described
        if names.axis_named(each.label) == "view" and is_numeric(each.scale)
        if not any(other.name.endswith(each.label) for other in others)
    ]
    finder = ScanFinder(path, "HDF5", data, [*others, *scales], is_standard)
    found = finder.read() if is_standard or is_picture(data.shape) else None
    if found is None:
        return with_stated_pixels(path, read_pictures(contents, data), data, others).with_findings(*finder.findings)
    aliases = [alias for name in finder.used if name in contents.datasets for alias in contents.aliases(name)]
    found = found.with_findings(*finder.leftovers(variables, aliases))
    for flip in contents.flips(data.name):
        found = found.with_findings(Finding(f"The detector's {flip} is not applied, so the result may be mirrored."))
    stored = {"row": finder.order[1], "column": finder.order[2]}
    axes = (
        axis if (index := stored.get(axis.name)) is None else axis_of(path, axis.name, axis.length, described[index])
        for axis in found.axes
    )
    return calibrated(path, replace(found, axes=tuple(axes)), data, others)


def _broken_links(tree: Tree, data: Variable, found: Measurement, part: str | None) -> list[Finding]:
    """One that a scan needs is an error, and any other is said."""
    causes = {}
    for name, error in tree.broken.items():
        link = Variable(name, (), lambda: np.empty(0))
        is_near = not link.place or link.place[:1] == data.place[:1]
        is_field = any(each.fullmatch(link.title) for each in (names.FLATS, names.DARKS, names.IMAGE_KEY))
        are_angles = names.tells_of_angles(link.title) and (found.scan is None or found.scan.angles is None)
        is_needed = is_field or (are_angles and names.USUAL_ANGLES.fullmatch(link.title))
        if found.scan and is_near and is_needed:
            raise error
        if is_near or part is None:
            causes[error.cause] = name
    return [Finding(f"{cause}; {name} is left out.") for cause, name in list(causes.items())[:5]] + (
        [note(f"{counted(len(causes) - 5, 'more link')} cannot be followed.")] if len(causes) > 5 else []
    )


def _gaps(name: str, dataset: Any) -> list[Finding]:
    if count := unmapped(dataset):
        return [Finding(f"{name} has no source for {counted(count, 'value')}, read as {dataset.fillvalue:g}.")]
    return []
