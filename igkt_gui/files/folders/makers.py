"""A scan that a maker's header describes."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from igkt_gui.errors import IgktError
from igkt_gui.facts import note
from igkt_gui.files.folders.companions import Companions, read_companions, sort_out
from igkt_gui.files.folders.headers import Header, by_prefix, left_out, no_projections, numbered_views, projections_of
from igkt_gui.files.folders.listing import Listing, in_order, visible
from igkt_gui.files.folders.nikon import nikon_header
from igkt_gui.files.folders.skyscan import is_extra, skyscan_header
from igkt_gui.files.folders.stacks import Reader, Stacker
from igkt_gui.files.reading.parts import find, labelled, listed
from igkt_gui.measurement import Measurement

Described = tuple[Header, list[tuple[int, Path]]]


def header_at(path: Path) -> Header | None:
    return nikon_header(path) if path.suffix.lower() == ".xtekct" else skyscan_header(path)


def headers_in(folder: Path) -> list[Header]:
    files = (item for item in visible(folder) if item.suffix.lower() in (".xtekct", ".log") and item.is_file())
    return [header for file in in_order(files) if (header := header_at(file))]


def with_projections(listing: Listing, headers: Sequence[Header]) -> list[Described]:
    """Each set of projections once: a reconstruction repeats the header under a longer name."""
    runs = {folder: by_prefix(listing.pictures(folder)) for folder in {header.folder for header in headers}}
    found: dict[Path, Described] = {}
    for header in sorted(headers, key=lambda header: len(header.path.name)):
        if projections := projections_of(header, runs[header.folder]):
            kept = set(listing.in_commonest_format([file for _, file in projections]))
            found.setdefault(projections[0][1], (header, [each for each in projections if each[1] in kept]))
    return list(found.values())


def read_described(read: Reader, listing: Listing, scans: Sequence[Described], part: str | None) -> Measurement:
    named = {header.path.stem: (header, projections) for header, projections in scans}
    longest = max(named, key=lambda name: len(named[name][1]))
    name = longest if part is None else find(scans[0][0].path.parent, part, named)
    header, projections = named[name]
    views, findings = numbered_views(header, projections)
    files = list(views.values())
    stacker = Stacker(read, listing, files[0])
    stack = stacker.series(files)
    if stack.values.shape[0] != len(files):
        raise IgktError(f"{files[0].name} holds several pictures", f"give one projection of {header.path.name} a file")
    found = header.describe(stack, list(views))
    used = {*files, *(file for other in named if other != name for _, file in named[other][1])}
    if found.scan and found.scan.flats is None:
        companions = sort_out(listing, header.folder).companions
        fields: Companions = {
            role: each for role, each in companions.items() if role != "angles" and not used.intersection(each)
        }
        scan, remarks = read_companions(stacker, header.folder, fields, is_named=True)
        found = replace(found, scan=replace(found.scan, flats=scan.flats, darks=scan.darks)).with_findings(*remarks)
        used.update(*fields.values())
    others = [file for file in listing.pictures(header.folder) if file not in used]
    if extras := [file.name for file in others if is_extra(file)]:
        findings.append(note(f"Left out as the scanner's previews, references or slices: {listed(extras)}."))
    findings += left_out([file for file in others if not is_extra(file)], f"as no projections of {header.path.name}")
    return labelled(found.with_findings(*findings), name, list(named), is_guess=part is None)


def read_header_file(read: Reader, listing: Listing, path: Path) -> Measurement:
    header = header_at(path)
    if header is None:
        raise IgktError(f"{path.name} is not the log of a SkyScan scan", "choose the pictures, or their folder")
    if not (scans := with_projections(listing, [header])):
        raise no_projections(header)
    return replace(read_described(read, listing, scans, None), name=path.name)
