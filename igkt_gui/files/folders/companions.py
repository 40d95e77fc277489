"""The flats, darks and angle lists inside or beside a folder, and whether it is a scan at all."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from igkt_gui.errors import IgktError, counted
from igkt_gui.facts import Finding, note
from igkt_gui.files.folders.angle_lists import read_angles
from igkt_gui.files.folders.listing import Listing, in_order, visible
from igkt_gui.files.folders.names import angles_in_names, families, numbers_in, without_strays
from igkt_gui.files.folders.stacks import Stacker
from igkt_gui.files.reading.parts import listed
from igkt_gui.files.reading.roles import BACKGROUND, Role, names_only_a_role, other_words, role_of, words_of
from igkt_gui.files.reading.scan_clues import role_by_level
from igkt_gui.files.reading.side_files import side_file
from igkt_gui.measurement import Scan

Companions = Mapping[Role, list[Path]]
_CALIBRATION = re.compile(r"cal(ib\w*)?|corrections?|references?", re.IGNORECASE)


class Sorted(NamedTuple):
    pictures: list[Path]
    companions: Companions


def sort_out(listing: Listing, folder: Path) -> Sorted:
    """The folder's own pictures, less those that are a scan's flats and darks."""
    pictures = listing.pictures(folder)
    ignored = _specimen_words(pictures)
    views = [file for file in pictures if not _role(file, ignored)]
    if not views:
        return Sorted(pictures, {})
    found: dict[Role, list[Path]] = {}
    labels: dict[Role, list[Path]] = {}
    for place in (folder,) if names_only_a_role(folder) else (folder, folder.parent):
        roles = {item: role for item in _items(place) if (role := _role(item, ignored)) and item != folder}
        for role in set(roles.values()) - set(found):
            items = in_order(item for item in roles if roles[item] == role)
            if place != folder:
                items = _meant_for(listing, folder, views, items, role)
            if files := _files(listing, items, role):
                found[role], labels[role] = files, items
    backgrounds = in_order(item for item in _items(folder) if BACKGROUND.fullmatch(item.stem.lower()))
    others = [file for file in views if file not in backgrounds]
    run = without_strays(listing.in_commonest_format(others or views))[0]
    is_scan = "angles" in found or angles_in_names(run, is_scan=False) is not None
    if not is_scan:
        found = {role: files for role, files in found.items() if _are_fields(files, labels[role], run)}
    elif any(file.parent != folder for file in found.get("angles", ())) and not _are_numbered(run):
        found = {role: files for role, files in found.items() if role == "angles" or names_only_a_role(labels[role][0])}
    if (is_scan or "flat" in found) and others and (files := _files(listing, backgrounds, "background")):
        found["background"] = files
    taken = {file for files in found.values() for file in files}
    return Sorted([file for file in pictures if file not in taken], found)


def _items(place: Path) -> list[Path]:
    items = visible(place)
    return items + [
        each for item in items if _CALIBRATION.fullmatch(item.name) and item.is_dir() for each in visible(item)
    ]


def _role(item: Path, ignored: set[str]) -> Role | None:
    """Beside "dark_rock_001.tif", "dark_1.tif" is still a dark."""
    return role_of(item) if names_only_a_role(item) else role_of(item, ignored)


def _meant_for(listing: Listing, folder: Path, views: Sequence[Path], items: Sequence[Path], role: Role) -> list[Path]:
    """Of what lies beside a folder: that which bears its name, or else that which is no other scan's."""
    if own := [item for item in items if bears(item, folder.name)]:
        return own
    others = {
        re.sub(r"_(pre)?ali$", "", item.stem) if listing.kind(item) else item.name
        for item in visible(folder.parent)
        if item != folder and not role_of(item) and (item.is_dir() or (role == "angles" and listing.kind(item)))
    }
    known = {*words_of(folder), *words_of(views[0])}
    return [
        item
        for item in items
        if not any(bears(item, name) for name in others)
        and not (item.is_dir() and other_words(item) and _is_a_scan(listing, item, known, len(views)))
    ]


def bears(item: Path, name: str) -> bool:
    """The name "scan1" is borne by "scan1_flats", and not by "scan10_flats"."""
    own, name = item.name.lower() if item.is_dir() else item.stem.lower(), name.lower()
    return name in own and bool(re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", own))


def _is_a_scan(listing: Listing, folder: Path, known: set[str], views: int) -> bool:
    """Such as "white_oak" beside "pine": it has angles or darks of its own, or too many pictures for flats."""
    roles = {role_of(item) for item in visible(folder)} - {None, role_of(folder)}
    return bool(roles) or (not other_words(folder) <= known and 2 * len(listing.pictures(folder)) > views)


def _specimen_words(pictures: Sequence[Path]) -> set[str]:
    """Those of "white_oak_001.tif", where no other pictures could be the projections."""
    largest = families(pictures)[0]
    if not role_of(largest[0]) or names_only_a_role(largest[0]) or 2 * len(largest) <= len(pictures):
        return set()
    plain = families([file for file in pictures if not role_of(file)])
    return set() if plain and len(plain[0]) > 2 else set(words_of(largest[0]))


def _files(listing: Listing, items: Sequence[Path], role: Role) -> list[Path]:
    if role == "angles":
        return [item for item in items if item.is_file()]
    inner = [picture for item in items if item.is_dir() for picture in listing.pictures(item)]
    return [*filter(listing.kind, items), *inner]


def _are_numbered(views: Sequence[Path]) -> bool:
    return len(views) > 2 and len(families(views)) <= max(1, len(views) // 8)


def _are_fields(files: Sequence[Path], labels: Sequence[Path], views: Sequence[Path]) -> bool:
    """With no angles to show that it is a scan: a few pictures that serve many, and not one for each specimen."""
    if all(names_only_a_role(label) and any("flat" in word for word in words_of(label)) for label in labels):
        return True
    numbers = sorted(map(numbers_in, files))
    are_twins = any(
        len(family) == len(files) > 1 and sorted(map(numbers_in, family)) == numbers for family in families(views)
    )
    is_plain = all(map(names_only_a_role, labels))
    # One file may hold all the projections, so that counting files tells nothing.
    is_one_stack = len(views) == 1 and is_plain
    return is_one_stack or (_are_numbered(views) and len(files) < len(views) and not are_twins)


def read_companions(
    stacker: Stacker, folder: Path, companions: Companions, is_named: bool
) -> tuple[Scan, list[Finding]]:
    """``folder`` may be a stack's file. ``is_named`` says that the user chose it, and not the folder that holds it."""
    fields, angles = {}, None
    companions, findings = _by_level(stacker, companions)
    for role in ("flat", "dark", "angles"):
        if not (found := list(filter(side_file, companions.get(role, ())))):
            continue
        is_beside = is_named and folder not in found[0].parents
        try:
            if role == "angles":
                angles = read_angles(found[0])
            else:
                fields[role] = stacker.fields(found)
        except IgktError as error:
            # What lies outside the folder that the user named may be unrelated, and angles can be typed.
            if role != "angles" and not is_beside and folder.is_dir():
                raise
            findings.append(Finding(f"{error.cause}, so it is not used."))
            continue
        if role == "angles" and len(found) > 1:
            findings.append(Finding(f"The angles are from {found[0].name}, the first of {len(found)} lists."))
        elif is_beside and role == "angles":
            findings.append(note(f"The angles are from {found[0].name}, beside the folder."))
        elif is_beside:
            first = found[0].relative_to(folder.parent).as_posix()
            findings.append(note(f"Took {counted(len(found), role)} from beside the folder, from {first} on."))
    return Scan(angles, False, fields.get("flat"), fields.get("dark")), findings


def _by_level(stacker: Stacker, companions: Companions) -> tuple[Companions, list[Finding]]:
    """With each background among the flats or the darks, where there are no others."""
    sorted_out: dict[Role | None, list[Path]] = {}
    for file in filter(side_file, companions.get("background", ())):
        role: Role | None
        try:
            role = role_by_level(stacker.fields([file])[0], next(stacker.first.pieces()))
        except IgktError:
            role = None
        sorted_out.setdefault(None if role in companions else role, []).append(file)
    taken, findings = dict(companions), []
    for role, files in sorted_out.items():
        names = listed(file.name for file in files)
        if role:
            taken[role] = files
            findings.append(note(f"Took {names} for the {role}s, by name and brightness."))
        else:
            findings.append(Finding(f"Left out {names}; name any flats 'flat' and any darks 'dark'."))
    return taken, findings


def unused_darks(folder: Path, companions: Companions) -> list[Finding]:
    names = [file.name for file in companions.get("dark", ()) if file.parent == folder]
    return [Finding(f"Left out as darks, though there are no flats or angles: {listed(names)}.")] * bool(names)
