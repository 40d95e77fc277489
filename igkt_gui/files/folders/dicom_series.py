"""Sorting the DICOM files of a folder into series."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from igkt_gui.facts import Finding
from igkt_gui.files.formats.dicom import read_header
from igkt_gui.files.formats.dicom_layout import Layout, Place, are_parallel, by_position, face_alike, numbers, place_of
from igkt_gui.files.reading.guards import reading
from igkt_gui.files.reading.parts import listed
from igkt_gui.measurement import Axis

_MOST_ORIENTATIONS = 8  # with more, the pictures turn about an axis and belong together


class Instance(NamedTuple):
    file: Path
    uid: str
    series: str
    label: str
    description: str
    kind: tuple[float, ...]
    """Pictures of one series that differ in this cannot be stacked."""
    frames: int
    place: Place
    pixel: tuple[float, ...]


@dataclass(frozen=True)
class Series:
    files: list[Path]
    aliases: tuple[str, ...]
    axes: tuple[Axis, ...]
    findings: tuple[Finding, ...]


def instances_in(files: Sequence[Path]) -> list[Instance]:
    """Reports and directories hold no picture, and are not among them."""
    return [instance for file in files if (instance := _instance(file))]


def _instance(file: Path) -> Instance | None:
    with reading(file, "DICOM"):
        header = read_header(file, stop_before_pixels=True)
        if "Rows" not in header and "Image" not in header.file_meta.MediaStorageSOPClassUID.name:
            return None
        series, description = str(header.get("SeriesInstanceUID") or ""), str(header.get("SeriesDescription") or "")
        number = numbers(header, "SeriesNumber")
        return Instance(
            file,
            str(header.get("SOPInstanceUID")),
            series,
            f"{number[0]:.0f}" if number else description or series or "unnamed",
            description,
            (header.Rows, header.Columns, *numbers(header, "EchoNumbers")),
            int(header.get("NumberOfFrames") or 1),
            place_of(header),
            tuple(float(f"{size:.3g}") for size in numbers(header, "PixelSpacing")),
        )


def are_slices(instances: Sequence[Instance]) -> bool:
    """Projections have no place in the patient, or all have the same."""
    return len({instance.place.position for instance in instances if instance.place.position}) > 1


def series_of(instances: Sequence[Instance]) -> dict[str, Series]:
    # Some exporters give every slice a series of its own.
    is_split = len({each.series for each in instances}) == len(instances) > 2 and all(
        each.frames == 1 and each.label in (each.series, instances[0].label) for each in instances
    )
    groups = defaultdict(list)
    for each in instances:
        groups["" if is_split else each.series, each.kind].append(each)
    found: dict[str, Series] = {}
    uses: Counter[str] = Counter()
    for members in (facing for group in groups.values() for facing in _by_orientation(group)):
        label = members[0].label
        uses[label] += 1
        found[label if uses[label] == 1 else f"{label}-{uses[label]}"] = _ordered(members)
    return found


def _by_orientation(members: list[Instance]) -> list[list[Instance]]:
    facings: list[list[Instance]] = []
    for each in members:
        if alike := next((facing for facing in facings if face_alike(facing[0].place, each.place)), None):
            alike.append(each)
        elif len(facings) == _MOST_ORIENTATIONS:
            return [members]
        else:
            facings.append([each])
    return facings


def _ordered(members: list[Instance]) -> Series:
    findings: tuple[Finding, ...] = ()
    if are_parallel([each.place for each in members]) and all(each.frames == 1 for each in members):
        if are_slices(members):
            originals = {(each.uid, each.place): each for each in reversed(members)}
            if copies := [each.file.name for each in members if originals[each.uid, each.place] is not each]:
                findings = (Finding(f"Left out as copies of other slices: {listed(copies)}."),)
            members = list(reversed(originals.values()))
        layout = by_position([each.place for each in members])
    else:
        layout = Layout(sorted(range(len(members)), key=lambda index: members[index].place.moment[-1]), ())
    if len({each.pixel for each in members}) > 1:
        findings += (Finding("The pictures of this series differ in pixel size, and are stacked as they are."),)
    aliases = members[0].series, members[0].description
    return Series([members[index].file for index in layout.order], aliases, layout.axes, findings + layout.findings)
