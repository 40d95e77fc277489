"""Choosing the picture in a TIFF, and finding its pages."""

import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.facts import Finding
from igkt_gui.files.formats.tiff.flavours import stated_in
from igkt_gui.files.formats.tiff.ome import UnusableXmlError, is_ome, read_ome
from igkt_gui.files.formats.tiff.pages import (
    AXIS_NAMES,
    MIN_IS_BLACK,
    Pages,
    check_stored,
    measured,
    opened,
    orientation,
)
from igkt_gui.files.reading.guards import check_size, reading, truncated
from igkt_gui.files.reading.parts import find, labelled
from igkt_gui.measurement import Axis, Measurement

_LARGEST_THUMBNAIL = 256


def read_tiff(path: Path, part: str | None = None) -> Measurement:
    with opened(path) as file:
        if not file.pages:
            raise ValueError("it has no pages")
        if not is_ome(file.pages.first):
            return _read_series(path, file, part)
        _check_whole(path, file)
        try:
            return read_ome(path, file.pages.first.description, part)
        except UnusableXmlError as error:
            ignored = Finding(f"The OME description in {path.name} {error}, so its axes and calibration are ignored.")
            return _read_series(path, file, part).with_findings(ignored)


def plain_rows(path: Path, shape: Shape, rows: slice) -> Array | None:
    """Those rows alone, if the file is one uncompressed grey picture of that shape."""
    with reading(path, "TIFF"), path.open("rb") as stream:
        if stream.read(2) not in (b"II", b"MM"):
            return None
        with opened(path) as file:
            page = file.pages.first
            is_plain = page.is_final and page.photometric == MIN_IS_BLACK and orientation(page) == 1
            if not is_plain or page.shape != shape or page.dtype is None or len(file.pages) > 1:
                return None
            if "cf" in (file.imagej_metadata or {}):
                return None
            return np.array(np.memmap(path, file.byteorder + page.dtype.char, "r", page.dataoffsets[0], shape)[rows])


def _read_series(path: Path, file: Any, part: str | None) -> Measurement:
    series = file.series
    if not series:
        raise ValueError("it has no pages")
    check_size(path, series[0].keyframe.shape)
    _check_whole(path, file)
    promised = (file.imagej_metadata or {}).get("images", 1)
    if math.prod(series[0].shape) // math.prod(series[0].keyframe.shape) < promised:
        raise truncated(path)
    full = [number for number in range(len(series)) if not _is_thumbnail(series, number)] or [0]
    # Pages appended one by one each form a series of their own.
    is_loose = all(series[number].shape == series[full[0]].keyframe.shape for number in full)
    parts = {str(number): [number] for number in range(len(series)) if not is_loose or number not in full[1:]}
    if is_loose:
        parts[str(full[0])] = full
    name = str(full[0]) if part is None else find(path, part, parts)
    pages = _pages(path, file, parts[name])
    found = measured(path, pages, stated_in(file, pages, int(name)))
    return labelled(found, name, list(parts), is_guess=part is None)


def _is_thumbnail(series: list[Any], number: int) -> bool:
    """Marked as one, or a small first picture before one of at least twice its width and height."""
    page = series[number].keyframe
    if page.is_reduced or page.is_mask:
        return True
    is_small = series[number].shape == page.shape and max(page.shape) <= _LARGEST_THUMBNAIL
    return (
        number == 0
        and is_small
        and any(
            other.keyframe.imagelength >= 2 * page.imagelength and other.keyframe.imagewidth >= 2 * page.imagewidth
            for other in series
        )
    )


def _check_whole(path: Path, file: Any) -> None:
    """tifffile reads a cut stack as a shorter one, which would pass for the whole."""
    check_stored(path, file.pages[-1])
    file.filehandle.seek(file.pages.next_page_offset)
    if any(file.filehandle.read(file.tiff.offsetsize)) and not file.is_imagej:
        raise truncated(path)


def _pages(path: Path, file: Any, numbers: list[int]) -> Pages:
    series = file.series[numbers[0]]
    page = series.keyframe
    count = len(numbers) * math.prod(series.shape) // math.prod(page.shape)
    outer = len(series.shape) - len(page.shape)
    axes = [
        Axis(AXIS_NAMES.get(code, "slice"), length)
        for code, length in zip(series.axes[:outer], series.shape, strict=False)
    ]
    if outer < 0 or math.prod(axis.length for axis in axes) != count:
        axes = [Axis("slice", count)]
    axes.append(Axis("z", page.imagedepth))
    is_scientific = file.is_imagej or is_ome(file.pages.first)
    return Pages(page, tuple(axes), partial(_read, path, numbers), is_scientific, samples_are_channels=file.is_lsm)


def _read(path: Path, numbers: list[int], wanted: range) -> Iterator[Array]:
    with opened(path) as file:
        series = file.series[numbers[0]]
        first, mapped = series.keyframe, None
        if len(numbers) == 1 and series.dataoffset is not None:
            shape = (math.prod(series.shape) // first.size, *first.shaped)
            mapped = np.memmap(path, file.byteorder + series.dtype.char, "r", series.dataoffset, shape)
        pages = [file.series[number].keyframe for number in numbers] if len(numbers) > 1 else series.pages
        for index in wanted:
            number, layer = divmod(index, first.imagedepth)
            yield (pages[number].asarray().reshape(first.shaped) if mapped is None else mapped[number])[:, layer]
