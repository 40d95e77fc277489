"""Nikon (X-Tek) scans: an .xtekct header, with angles in an .ang or a _ctdata.txt file."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import groupby
from pathlib import Path, PureWindowsPath

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError, counted
from igkt_gui.facts import Finding, note
from igkt_gui.files.folders.headers import Header, Keys, distances_in, even_flat, lines_of
from igkt_gui.files.folders.listing import visible
from igkt_gui.files.folders.scans import HeaderScan
from igkt_gui.files.reading.side_files import side_file
from igkt_gui.files.reading.units import millimetres
from igkt_gui.measurement import Measurement

_ROW = re.compile(r'\s*"?(\d+)"?(?:[\s:;|]+|,\s*)"?([-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"?(?:[\s;,|].*)?', re.I)


def nikon_header(path: Path) -> Header:
    keys = Keys(path)
    if not any(map(keys.text, ("SrcToObject", "Projections", "AngularStep"))):
        raise IgktError(f"{path.name} is not the header of a Nikon scan", "copy or export it again")
    names = dict.fromkeys(filter(None, (keys.text("InputName"), keys.text("Name"), path.stem)))
    inner = PureWindowsPath(keys.text("InputFolderName")).name
    folder = path.parent / inner if inner.strip(".") and (path.parent / inner).is_dir() else path.parent
    prefixes = tuple(name + separator for name in names for separator in (keys.text("InputSeparator") or "_", ""))
    count = int(keys.positive("Projections") or 0) or None
    return Header(path, folder, prefixes, None, 1, count, partial(_described, keys, tuple(names)))


def _described(keys: Keys, names: Sequence[str], stack: Measurement, views: Sequence[int]) -> Measurement:
    angles, findings = _angles(keys, names, views)
    unit, columns = keys.text("Units") or "mm", stack.values.shape[2]
    scale = millimetres(1, unit) or 1
    stated = keys.positive("DetectorPixelsX") or columns
    binning = stated / columns if stated % columns == 0 else 1
    if stated != columns:
        taken = f"binned by {binning:g}" if binning > 1 else "cropped"
        findings.append(Finding(f"{keys.path.name} has {stated:g} columns, so pictures of {columns} count as {taken}."))
    width = keys.positive("DetectorPixelSizeX")
    height = keys.positive("DetectorPixelSizeY") or width
    distances = distances_in(keys, "SrcToObject", "SrcToDetector") if width else None
    if distances is None:
        findings.append(
            Finding(f"{keys.path.name} lacks a distance or the pixel size, so the beam counts as parallel.")
        )
    axis = None
    if width and distances and stated == columns * binning:
        axis = _axis(keys, columns, width * binning, distances[1] / distances[0])
    if askew := [name for name in ("ObjectTilt", "ObjectRoll") if abs(keys.number(name) or 0) > 0.05]:
        findings.append(Finding(f"The axis leans ({' and '.join(askew)} in {keys.path.name}), which is not used."))
    flats = even_flat(stack, keys.positive("WhiteLevel"))
    distances = distances and (distances[0] * scale, distances[1] * scale)
    scan = HeaderScan(angles, True, flats, None, distances, axis, "transmission")
    stack = stack.spaced("mm", y=height and height * binning * scale, x=width and width * binning * scale)
    return stack.as_scan(scan).with_findings(*findings)


def _axis(keys: Keys, columns: int, pitch: float, magnification: float) -> float | None:
    """An offset of zero is what the scanner writes before it has measured one."""
    if keys.number("DetectorOffsetX"):  # its sign is not known, and the data tell the axis anyway
        return None
    ends = (keys.number(f"CentreOfRotation{end}") or 0 for end in ("Top", "Bottom"))
    offset = (keys.number("ObjectOffsetX") or 0) * magnification or sum(ends) / 2
    return (columns - 1) / 2 + offset / pitch if offset else None


def _angles(keys: Keys, names: Sequence[str], views: Sequence[int]) -> tuple[Array | None, list[Finding]]:
    """An .ang file counts in our sense of rotation, and the others against it."""
    findings: list[Finding] = []
    tables = [(f"{name}.ang", 1) for name in names] + [(f"{name}_ctdata.txt", -1) for name in (*names, "")]
    spelt = {item.name.lower(): item.name for item in visible(keys.path.parent)}  # Windows ignores case
    for wanted, sense in tables:
        name = spelt.get(wanted.lower(), wanted)
        if Path(name).name != name or not side_file(path := keys.path.with_name(name)):
            continue
        table = _table(path)
        if all(view in table for view in views):
            source = note(f"The geometry is from {keys.path.name}, and the angles are from {name}.")
            return sense * np.array([table[view] for view in views]), [*findings, source]
        both = f"{counted(len(table), 'readable angle')} for {counted(views[-1] + 1, 'projection')}"
        findings.append(Finding(f"{name} has {both}, so it is not used."))
    if not (step := keys.number("AngularStep")):
        return None, [*findings, Finding(f"{keys.path.name} gives no angular step.")]
    angles = -((keys.number("InitialAngle") or 0) + step * np.array(views))
    return angles, [*findings, note(f"The geometry and the angles are from {keys.path.name}.")]


def _table(path: Path) -> dict[int, float]:
    """The longest run of rows that open with a projection's number and its angle, by the 0-based number."""
    matches = (_ROW.fullmatch(line) for line in lines_of(path) if line.strip(" \t;,"))
    runs = [[match for match in run if match] for _, run in groupby(matches, key=bool)]
    rows = {int(row[1]): float(row[2].replace(",", ".")) for row in max(reversed(runs), key=len, default=[])}
    start = 0 if 0 in rows else 1
    return {number - start: angle for number, angle in rows.items()}
