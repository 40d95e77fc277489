"""The flats, darks and angles beside a stack that is opened as a file."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.facts import Finding, note
from igkt_gui.files.folders.angle_lists import LIST_SUFFIXES, angles_if_any
from igkt_gui.files.folders.companions import bears, read_companions
from igkt_gui.files.folders.listing import Listing, in_order, visible
from igkt_gui.files.folders.stacks import Reader, Stacker
from igkt_gui.files.reading.parts import listed
from igkt_gui.files.reading.roles import Role, names_only_a_role, other_words, role_of
from igkt_gui.files.reading.scan_clues import IfScan
from igkt_gui.measurement import Measurement

_FEWEST_VIEWS = 5
_LIST_WORD = re.compile(r"angles?|thetas?|tilts?|rot(ation)?s?|omega|winkel|deg(rees)?|rad(ians)?")
_VIEWS_NAME = re.compile(r"(?<![a-z])(proj(ection)?s?|radio(graph)?s?|tomo|tilts?)(?![a-z])")
_VOLUME_NAME = re.compile(r"(?<![a-z])(rec|recon\w*|vol|volume|slices?|z|zstack|max|mip|map)(?![a-z])")


def with_files_beside(read: Reader, listing: Listing, path: Path, found: Measurement) -> Measurement:
    """A scan if names and sizes show that the files are its own; otherwise it only says what is not used."""
    views = found.values.shape[0]
    if found.scan or found.provenance or not found.is_stack or len(found.stack_axes) > 1 or views < _FEWEST_VIEWS:
        return found
    if role_of(path) and names_only_a_role(path):
        return found
    items = [item for item in visible(path.parent) if item != path]
    companions = _companions(listing, path, items)
    lists = [item for item in items if item.stem in (path.stem, path.name) and item.suffix.lower() in LIST_SUFFIXES]
    if not companions and not lists:
        return found
    is_named = _is_views(path)
    lists = [] if "angles" in companions else [item for item in lists if _fits(angles_if_any(item), views)]
    if lists and (is_named or (listing.kind(path) == "MRC" and _tilts(angles_if_any(lists[0])))):
        companions["angles"], is_named = lists, True
    names = listed(dict.fromkeys(file.name for files in (*companions.values(), lists) for file in files))
    if not names:
        return found
    has_angles = "angles" in companions and _fits(angles_if_any(companions["angles"][0]), views)
    rivals = [item for item in items if listing.kind(item) and not role_of(item)]
    is_plain = found.axes[0].name == "slice" and not _VOLUME_NAME.search(path.name.lower())
    is_own = has_angles and bears(companions["angles"][0], path.stem)
    is_clear = (
        (is_named and (has_angles or "flat" in companions) and not any(map(_is_views, rivals)))
        or (is_own and (is_named or is_plain))
        or (has_angles and is_plain and "flat" in companions and not rivals)
    )
    if is_clear and (has_angles or "angles" not in companions):
        scan, findings = read_companions(Stacker(read, listing, path), path, companions, is_named=False)
        if scan.angles is not None or scan.flats is not None:
            used = note(f"Read {path.name} as a scan, with what lies beside it: {names}.")
            return replace(found.as_scan(scan), findings=(*found.findings, used, *findings))
    sentence = f"Ignored {names} beside {path.name}; if it is a scan and they are its own, open a folder of only these."
    return found.with_findings(Finding(sentence) if is_named else IfScan(sentence))


def _companions(listing: Listing, path: Path, items: list[Path]) -> dict[Role, list[Path]]:
    """Those that bear its name, or else those that bear none."""
    found: dict[Role, list[Path]] = {}
    roles = {item: role for item in items if (role := role_of(item))}
    for role in sorted(set(roles.values())):
        named = in_order(item for item in roles if roles[item] == role)
        meant = [item for item in named if bears(item, path.stem)]
        meant = meant or [item for item in named if all(map(_LIST_WORD.fullmatch, other_words(item)))]
        inner = [file for item in meant if item.is_dir() and role != "angles" for file in listing.pictures(item)]
        if files := [*filter(Path.is_file if role == "angles" else listing.kind, meant), *inner]:
            found[role] = files
    return found


def _is_views(file: Path) -> bool:
    return bool(_VIEWS_NAME.search(file.stem.lower())) and not _VOLUME_NAME.search(file.name.lower())


def _fits(angles: Array | None, views: int) -> bool:
    return angles is not None and angles.size == views and bool(np.ptp(angles) > 0.5)


def _tilts(angles: Array | None) -> bool:
    return angles is not None and bool(-90 <= angles.min() <= -20 and 20 <= angles.max() <= 90)
