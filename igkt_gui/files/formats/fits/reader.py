"""Choosing the picture in a FITS file, and reading it with its header."""

import math
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.facts import Finding
from igkt_gui.files.formats.fits import cards
from igkt_gui.files.reading.arrangement import from_array
from igkt_gui.files.reading.guards import check_size, is_gzipped, truncated, unzipped
from igkt_gui.files.reading.lazy import LazyStack
from igkt_gui.files.reading.parts import find, is_picture, labelled, no_picture
from igkt_gui.files.reading.provenance import provenance_in
from igkt_gui.files.reading.stack_axes import distinct
from igkt_gui.measurement import Axis, Header, Measurement

_BLOCK, _CARD, _MOST_HEADER_BLOCKS = 2880, 80, 2000
_AUXILIARY = ("ERR", "DQ", "WHT", "WEIGHT", "MASK", "VAR", "IVAR", "RMS", "CTX", "CON", "UNCERT")


class _Picture(NamedTuple):
    number: int
    shape: Shape
    header: Any


def read_fits(path: Path, part: str | None = None) -> Measurement:
    from astropy.io import fits

    pictures = _pictures(path)
    if not pictures:
        raise no_picture(path, ", only tables, vectors or headers")
    name = _choose(path, part, pictures)
    number, shape, _ = pictures[name]
    if math.prod(shape[:-2]) > 1 and is_picture(shape[-2:]) and not is_gzipped(path):
        found = Measurement.plain(path.name, _cube(path, number, shape))
    else:
        check_size(path, shape)
        with unzipped(path) as stream, fits.open(stream, memmap=False) as file:
            found = replace(from_array(path, file[number].data, may_be_colour=False), white=None)
    found = _described(found, _whole_header(path, pictures[name]), shape)
    return labelled(found, name, list(pictures), is_guess=part is None)


def _whole_header(path: Path, picture: _Picture) -> Any:
    """As for a plain picture, with what an extension inherits from a primary header that has no data."""
    from astropy.io import fits

    own = [card for card in cards.legible(picture.header).cards if not cards.STORAGE.fullmatch(card.keyword)]
    if picture.number and picture.header.get("INHERIT") is not False:
        with unzipped(path) as stream:
            primary = cards.legible(_header(path, stream, b"SIMPLE"))
        own += [
            card
            for card in (() if primary.get("NAXIS") else primary.cards)
            if card.keyword not in picture.header or card.keyword in ("HISTORY", "COMMENT")
            if not cards.STORAGE.fullmatch(card.keyword) and not cards.axes_of(card.keyword)
        ]
    lengths = [(f"NAXIS{axis}", length) for axis, length in enumerate(picture.shape[::-1], 1)]
    return fits.Header([("NAXIS", len(lengths)), *lengths, *own])


def _described(found: Measurement, header: Any, shape: Shape) -> Measurement:
    provenance = provenance_in(header.get("IGKT"))
    found = replace(found, provenance=provenance, saturation=None if provenance else cards.saturation(header))
    if found.values.shape[-2:] != shape[-2:]:  # the picture lies along other axes than the header's first two
        return replace(found, header=Header("FITS", header.tostring(), None, False))
    axes = (*distinct(*cards.cube_axes(header, shape)), *cards.picture_axes(header, *shape[-2:]))
    if axes[0] == Axis("slice", 3) and _is_unmarked_colour(header, (provenance or {}).get("report")):
        axes = (Axis("channel", 3, labels=cards.RGB), *axes[1:])
    found = replace(found, axes=axes, header=Header("FITS", header.tostring()))
    mosaic, stated = cards.mosaic(header, shape[-2]), cards.word(header, "BAYERPAT")
    # Stacking programs leave BAYERPAT in after making colour.
    if math.prod(shape[:-2]) == 3 and not (mosaic and axes[0].labels != cards.RGB and _alternates(found.values[0])):
        return found
    if not mosaic and stated not in ("", "NONE", "MONO", "INVALID"):
        return found.with_findings(Finding(f"The colour mosaic {stated} is not a Bayer pattern, and is read as grey."))
    return replace(found, mosaic=mosaic)


def _alternates(plane: Array) -> bool:
    """Whether pixels differ more from their neighbours than from the next but one, as only a mosaic's do."""
    rows = np.asarray(plane[:: len(plane) // 256 * 2 + 1], np.float64)
    near, far = (np.nansum(np.abs(rows[:, 2:] - other)) for other in (rows[:, 1:-1], rows[:, :-2]))
    return bool(near > 1.2 * far)


def _is_unmarked_colour(header: Any, report: Any) -> bool:
    """Earlier releases wrote a bare header for colour and for stacks, but a stack's report has no one residual."""
    is_bare = all(keyword.startswith(("NAXIS", "CDELT", "CUNIT", "IGKT")) for keyword in header)
    return is_bare and isinstance(report, dict) and "residual" in report


def _choose(path: Path, part: str | None, pictures: dict[str, _Picture]) -> str:
    kinds = {name: name.partition(",")[0].upper() for name in pictures}
    if part is None:
        return min(pictures, key=lambda name: (kinds[name] != "SCI", kinds[name].startswith(_AUXILIARY)))
    aliases = (name for name in pictures if part.upper() in (kinds[name], str(pictures[name].number)))
    return next(aliases, None) or find(path, part.replace(", ", ","), pictures)


def _pictures(path: Path) -> dict[str, _Picture]:
    """Walk the headers here, since astropy inflates past a claim before it can be checked, and pads a cut file."""
    found: list[_Picture] = []
    is_packed, number = is_gzipped(path), 0
    with unzipped(path) as stream:
        while (header := _header(path, stream, b"XTENSION" if number else b"SIMPLE")) is not None:
            stored = cards.stored_shape(header)
            shape = cards.stored_shape(header, "ZNAXIS") if header.get("ZIMAGE") else stored
            is_image = header.get("ZIMAGE") or header.get("XTENSION", "IMAGE") == "IMAGE"
            count = (math.prod(stored) if stored else 0) + header.get("PCOUNT", 0)
            if min((count, *stored, *shape)) < 0:
                raise ValueError("a header gives a negative size")
            check_size(path, shape if is_packed else shape[-2:] if is_image else ())
            check_size(path, (count,) if is_packed else ())
            if size := count * abs(header["BITPIX"]) // 8:
                stream.seek(size - 1, 1)
                if not stream.read(1):
                    raise truncated(path)
                stream.read(-size % _BLOCK)
            if is_image and is_picture(shape):
                found.append(_Picture(number, shape, header))
            number += 1
    if not number:
        raise ValueError("it does not start with SIMPLE")
    names = [str(picture.header.get("EXTNAME") or picture.number or "PRIMARY") for picture in found]
    pictures: dict[str, _Picture] = {}
    for name, picture in zip(names, found, strict=True):
        name = name if names.count(name) == 1 else f"{name},{picture.header.get('EXTVER', 1)}"
        pictures[str(picture.number) if name in pictures else name] = picture
    return pictures


def _header(path: Path, stream: IO[bytes], opening: bytes) -> Any:
    from astropy.io import fits

    blocks = [stream.read(_BLOCK)]
    if not blocks[0].startswith(opening):
        return None
    while not any(blocks[-1].startswith(b"END     ", start) for start in range(0, _BLOCK, _CARD)):
        blocks.append(stream.read(_BLOCK))
        if not blocks[-1] or len(blocks) > _MOST_HEADER_BLOCKS:
            raise ValueError("a header has no end")
    return fits.Header.fromstring(b"".join(blocks))


def _cube(path: Path, number: int, shape: Shape) -> LazyStack:
    def read(planes: range, rows: slice) -> Array:
        from astropy.io import fits

        with path.open("rb") as stream, fits.open(stream, memmap=False) as file:
            section, band = file[number].section, slice(rows.start, rows.stop)
            places = (map(int, np.unravel_index(plane, shape[:-2])) for plane in planes)
            return np.stack([section[(*place, band)][:: rows.step].copy() for place in places])

    return LazyStack(path, "FITS", (math.prod(shape[:-2]), *shape[-2:]), read)
