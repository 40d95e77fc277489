"""OME-TIFF, whose XML says which page of which file holds each plane."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import groupby
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.facts import Finding
from igkt_gui.files.formats.tiff.ome_xml import stated_for
from igkt_gui.files.formats.tiff.pages import AXIS_NAMES, Pages, check_stored, measured, opened
from igkt_gui.files.reading.guards import MAX_SLICES, over_limit, reading, truncated
from igkt_gui.files.reading.parts import find, labelled
from igkt_gui.files.reading.side_files import side_file
from igkt_gui.measurement import Axis, Measurement

_Place = tuple[Path, int]
"""A file, and the number of a page in it."""


class UnusableXmlError(Exception):
    """The pages can still be read without it."""


def is_ome(page: Any) -> bool:
    return re.search(r"OME>\s*$", page.description[-20:]) is not None


def read_ome(path: Path, description: str, part: str | None) -> Measurement:
    root = _parsed(description)
    own_id, holder = root.get("UUID"), path
    if (pointer := root.find("{*}BinaryOnly")) is not None:
        holder = _member(path, path.parent, pointer.get("MetadataFile", ""))
        root = _parsed(_xml_in(holder))
    images = [image for image in root.findall("{*}Image") if image.find("{*}Pixels/{*}TiffData") is not None]
    if not images:
        raise UnusableXmlError("lists no pages")
    names = [str(number) for number in range(len(images))]
    if part is None:  # a file of one stage position or well opens as that image
        holds = [own_id in (each.text for each in image.findall(".//{*}UUID")) for image in images]
        name = names[holds.index(True) if any(holds) else 0]
    else:
        titles = [image.get("Name") for image in images]
        name = names[titles.index(part)] if part not in names and part in titles else find(path, part, names)
    image = images[int(name)]
    pixels = image.findall("{*}Pixels")[0]
    known = {root.get("UUID"): holder, own_id: path}
    pages, findings = _pages(path, pixels, known, holder)
    found = measured(path, pages, stated_for(root, image, pixels)).with_findings(*findings)
    return labelled(found, name, names, is_guess=part is None)


def _parsed(text: str | bytes) -> Element:
    try:
        return fromstring(text)
    except ParseError as error:
        raise UnusableXmlError("is damaged") from error


def _xml_in(holder: Path) -> str | bytes:
    with reading(holder, "OME"):
        if holder.suffix.lower() in (".ome", ".xml"):
            return holder.read_bytes()
        with opened(holder) as file:
            return str(file.pages.first.description)


def _member(path: Path, folder: Path, name: str) -> Path:
    member = folder / name.replace("\\", "/")
    if not side_file(member):
        raise IgktError(
            f"{path.name} is one file of an OME-TIFF dataset, and {name} is missing", "copy all its files to one folder"
        )
    return member


def _axes(path: Path, pixels: Element) -> tuple[Axis, ...]:
    lengths = {code: int(pixels.get(f"Size{code}", 1)) for code in pixels.get("DimensionOrder", "XYZCT")[:1:-1]}
    samples = next((int(each.get("SamplesPerPixel", 1)) for each in pixels.findall("{*}Channel")), 1)
    lengths["C"] = max(1, lengths["C"] // samples)
    if math.prod(lengths.values()) > MAX_SLICES:
        raise over_limit(path, (*lengths.values(), int(pixels.attrib["SizeY"]), int(pixels.attrib["SizeX"])))
    return tuple(Axis(AXIS_NAMES[code], length) for code, length in lengths.items())


def _places(
    path: Path, pixels: Element, axes: tuple[Axis, ...], known: dict[str | None, Path], holder: Path
) -> dict[int, _Place]:
    lengths, codes = [axis.length for axis in axes], [axis.name[0].upper() for axis in axes]
    # With no UUID of its own, a renamed file is known only by being the one file listed.
    is_alone = None in known and holder == path and len({each.text for each in pixels.findall(".//{*}UUID")}) == 1
    member = cache(partial(_member, path, holder.parent))
    places: dict[int, _Place] = {}
    for entry in pixels.findall("{*}TiffData"):
        link = entry.find("{*}UUID")
        if link is None or is_alone:
            source = path
        else:
            source = (known.get(link.text) if link.text else None) or member(link.get("FileName") or link.text or "")
        corner = [int(entry.get(f"First{code}", 0)) for code in codes]
        if not all(0 <= index < length for index, length in zip(corner, lengths, strict=True)):
            raise UnusableXmlError("does not fit its pages")
        start, page = int(np.ravel_multi_index(corner, lengths)), int(entry.get("IFD", 0))
        count = int(entry.get("PlaneCount", entry.get("NumPlanes", "IFD" in entry.attrib)))
        if not count:
            with reading(source, "TIFF"), opened(source) as file:
                count = len(file.pages) - page
        places |= {start + step: (source, page + step) for step in range(min(count, math.prod(lengths) - start))}
    return places


def _pages(
    path: Path, pixels: Element, known: dict[str | None, Path], holder: Path
) -> tuple[Pages, tuple[Finding, ...]]:
    axes = _axes(path, pixels)
    listed = _places(path, pixels, axes, known, holder)
    if not listed:
        raise UnusableXmlError("lists no pages")
    places = [listed[plane] for plane in sorted(listed)]
    first = _checked_page(places)
    if (first.imagelength, first.imagewidth) != (int(pixels.attrib["SizeY"]), int(pixels.attrib["SizeX"])):
        raise UnusableXmlError("does not fit its pages")
    findings: tuple[Finding, ...] = ()
    if len(places) < (promised := math.prod(axis.length for axis in axes)):
        findings = (Finding(f"{path.name} holds only {len(places):,} of the {promised:,} planes that it describes."),)
        outer, *inner = (axis for axis in axes if axis.length > 1)
        steps, rest = divmod(len(places), promised // outer.length)
        was_stopped = not rest and max(listed) == len(places) - 1
        axes = (replace(outer, length=steps), *inner) if was_stopped else (Axis("slice", len(places)),)
    return Pages(first, axes, partial(_read, places), is_scientific=True), findings


def _checked_page(places: list[_Place]) -> Any:
    """The first page, once each file is known to hold its last one, of the same size."""
    last_pages = dict(sorted(places, key=lambda place: place[1]))
    with reading(places[0][0], "TIFF"), opened(places[0][0]) as file:
        first = file.pages[places[0][1]]
    for source, number in last_pages.items():
        with reading(source, "TIFF"), opened(source) as file:
            if number >= len(file.pages):
                raise truncated(source)
            last = file.pages[number].aspage()
            check_stored(source, last)
            if last.shape != first.shape:
                raise IgktError(f"{source.name} has planes of another size than its dataset", "export it again")
    return first


def _read(places: list[_Place], numbers: range) -> Iterator[Array]:
    for source, run in groupby((places[number] for number in numbers), lambda place: place[0]):
        with opened(source) as file:
            for _, number in run:
                page = file.pages[number].aspage()
                if page.is_final:
                    yield np.memmap(source, file.byteorder + page.dtype.char, "r", page.dataoffsets[0], page.shape)
                else:
                    yield page.asarray()
