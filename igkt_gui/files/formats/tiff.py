"""TIFF of any compression and depth, with ImageJ, OME and BigTIFF stacks."""

import html
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.facts import Finding, note
from igkt_gui.files.formats.pictures import upright
from igkt_gui.files.reading.arrangement import ALPHA_NOTE
from igkt_gui.files.reading.guards import check_numbers, check_size, reading, truncated
from igkt_gui.files.reading.lazy import LazyStack
from igkt_gui.files.reading.parts import find, labelled
from igkt_gui.files.reading.units import with_pixel_size
from igkt_gui.measurement import Measurement

_MIN_IS_WHITE, _MIN_IS_BLACK, _RGB, _PALETTE, _CMYK, _YCBCR = 0, 1, 2, 3, 5, 6


def read_tiff(path: Path, part: str | None = None) -> Measurement:
    import tifffile

    with tifffile.TiffFile(path) as file:
        if not file.series:
            raise ValueError("it has no pages")
        # Pages appended one by one each form a series of their own.
        first = file.series[0]
        is_loose = first.shape == first.keyframe.shape and all(other.shape == first.shape for other in file.series)
        names = [str(number) for number in range(1 if is_loose else len(file.series))]
        name = names[0] if part is None else find(path, part, names)
        found = with_pixel_size(_series(path, file, int(name), is_loose), *_pixel_size(file, int(name)))
        return labelled(found, name, names, is_guess=part is None)


def plain_rows(path: Path, shape: Shape, rows: slice) -> Array | None:
    """Those rows alone, if the file is one uncompressed grey picture of that shape."""
    import tifffile

    with reading(path, "TIFF"), path.open("rb") as stream:
        if stream.read(2) not in (b"II", b"MM"):
            return None
        with tifffile.TiffFile(path) as file:
            page = file.pages.first
            is_plain = page.is_final and page.photometric == _MIN_IS_BLACK and page.tags.valueof("Orientation", 1) == 1
            if not is_plain or page.shape != shape or page.dtype is None or len(file.pages) > 1:
                return None
            return np.array(np.memmap(path, file.byteorder + page.dtype.char, "r", page.dataoffsets[0], shape)[rows])


def _series(path: Path, file: Any, number: int, is_loose: bool) -> Measurement:
    series = file.series[number]
    page = series.keyframe
    check_size(path, page.shape)
    check_size(path, page.chunks)
    check_numbers(path, series.dtype)
    _check_whole(path, file)
    white = float(2**page.bitspersample - 1) if series.dtype.kind in "ub" else None
    planes = len(file.series) if is_loose else math.prod(series.shape) // math.prod(page.shape)
    if planes > 1 and page.samplesperpixel == 1:
        shape = (planes, page.imagelength, page.imagewidth)
        return Measurement.plain(path.name, _stack(path, number, shape, is_loose), white=white)
    if planes > 1 and page.photometric not in (_RGB, _CMYK, _YCBCR):
        check_size(path, series.shape)
        samples = series.asarray() if "S" not in series.axes[-1] else np.moveaxis(series.asarray(), -1, -3)
        return Measurement.plain(path.name, samples.reshape(-1, *samples.shape[-2:]), white=white)
    notes = (note(f"Only the first of {planes} colour pictures is read."),) if planes > 1 else ()
    return _single_page(path, page, white, is_scientific=file.is_imagej or file.is_ome, findings=notes)


def _pixel_size(file: Any, number: int) -> tuple[float | None, str]:
    """Only ImageJ and OME are believed; elsewhere the resolution is that of a screen or a printer."""
    if file.is_ome:
        images = re.findall(r"<(?:\w+:)?Pixels\s[^>]*>", file.ome_metadata)
        pixels = images[number] if number < len(images) else ""
        size = re.search(r"""PhysicalSizeX=["'](\d*\.?\d+([eE][+-]?\d+)?)["']""", pixels)
        unit = re.search(r"""PhysicalSizeXUnit=["']([^"']*)""", pixels)
        return float(size[1]) if size else None, html.unescape(unit[1]) if unit else "µm"
    count, length = file.pages.first.tags.valueof("XResolution", (0, 0))
    return length / count if count else None, str((file.imagej_metadata or {}).get("unit", ""))


def _check_whole(path: Path, file: Any) -> None:
    """tifffile reads a cut stack as a shorter one, which would pass for the whole."""
    size = path.stat().st_size
    last = file.pages[-1]
    promised = (file.imagej_metadata or {}).get("images", 1) if file.is_imagej else 1
    file.filehandle.seek(file.pages.next_page_offset)
    has_lost_pages = any(file.filehandle.read(file.tiff.offsetsize)) and not file.is_imagej
    is_cut = any(start + count > size for start, count in zip(last.dataoffsets, last.databytecounts, strict=False))
    found = math.prod(file.series[0].shape) // math.prod(file.series[0].keyframe.shape)
    if is_cut or has_lost_pages or found < promised:
        raise truncated(path)


def _grey(page: Any, values: Array) -> Array:
    if values.dtype.kind == "b":
        values = values.astype(np.uint8)
    is_inverted = page.photometric == _MIN_IS_WHITE and values.dtype.kind == "u"
    # ImageJ marks an inverting colour table this way, and still measures the stored values.
    return (2**page.bitspersample - 1) - values if is_inverted and not page.is_imagej else values


def _stack(path: Path, number: int, shape: tuple[int, int, int], is_loose: bool) -> LazyStack:
    def read(planes: range, rows: slice) -> Array:
        import tifffile

        with tifffile.TiffFile(path) as file:
            series = file.series[number]
            if not is_loose and series.dataoffset is not None:
                mapped = np.memmap(path, file.byteorder + series.dtype.char, "r", series.dataoffset, shape)
                values = np.array(mapped[planes.start : planes.stop : planes.step, rows], series.dtype)
            else:
                pages: Any = [other.keyframe for other in file.series] if is_loose else series.pages
                values = np.stack([pages[plane].asarray()[rows].copy() for plane in planes])
            return _grey(series.keyframe, values)

    return LazyStack(path, "TIFF", shape, read)


def _single_page(
    path: Path, page: Any, white: float | None, is_scientific: bool, findings: tuple[Finding, ...]
) -> Measurement:
    values = page.asarray()
    if "S" in page.axes:
        values = np.moveaxis(values, page.axes.index("S"), -1)
    values = np.atleast_3d(upright(values, int(page.tags.valueof("Orientation", 1))))
    if any(kind in (1, 2) for kind in page.extrasamples):
        values, findings = values[..., : -len(page.extrasamples)], (*findings, ALPHA_NOTE)
    if page.photometric == _CMYK and white:
        colour = (white - values[..., :3]) * (white - values[..., 3:4]) / white
        return Measurement.plain(path.name, np.rint(colour).astype(values.dtype), True, white, findings=findings)
    if page.photometric in (_RGB, _YCBCR):
        return Measurement.plain(path.name, values[..., :3], True, white, findings=findings)
    if page.photometric == _PALETTE and not is_scientific and not _is_ramp(page.colormap):
        table = page.colormap.T >> (8 if page.colormap.max() > 255 else 0)
        return Measurement.plain(path.name, table.astype(np.uint8)[values[..., 0]], True, 255.0, findings=findings)
    planes = _grey(page, np.moveaxis(values, -1, 0))
    return Measurement.plain(path.name, planes[0] if len(planes) == 1 else planes, white=white, findings=findings)


def _is_ramp(table: Array) -> bool:
    """A microscope's table changes smoothly with the index, which is then the measurement."""
    steps = np.abs(np.diff(table.astype(float), axis=1)).max(axis=0)
    return bool(np.mean(steps > table.max() / 16) < 0.02 and np.mean(steps > 0) > 0.5)
