"""TIFF of any compression and depth, with ImageJ, OME and BigTIFF stacks."""

import logging
import math
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.files.arrangement import ALPHA_NOTE
from igkt_gui.files.guards import check_numbers, check_size
from igkt_gui.files.lazy import Index, LazyStack
from igkt_gui.files.pictures import upright
from igkt_gui.measurement import Measurement

_MIN_IS_WHITE, _RGB, _PALETTE, _CMYK, _YCBCR = 0, 2, 3, 5, 6


def read_tiff(path: Path, part: str | None = None) -> Measurement:
    import tifffile

    logging.getLogger("tifffile").setLevel(logging.CRITICAL)  # damage is reported once, as an error
    with tifffile.TiffFile(path) as file:
        if not file.series:
            raise ValueError("it has no pages")
        series = file.series[0]
        page = series.keyframe
        check_size(path, page.shape)
        check_numbers(path, series.dtype)
        _check_whole(path, file)
        white = float(2**page.bitspersample - 1) if series.dtype.kind in "ub" else None
        planes = math.prod(series.shape) // math.prod(page.shape)
        # Pages appended one by one each form a series of their own.
        is_loose = planes == 1 and all(other.shape == series.shape for other in file.series)
        planes = len(file.series) if is_loose else planes
        if planes > 1 and page.samplesperpixel == 1:
            shape = (planes, page.imagelength, page.imagewidth)
            return Measurement(path.name, _stack(path, shape, is_loose), white=white)
        if planes > 1 and page.photometric not in (_RGB, _CMYK, _YCBCR):
            check_size(path, series.shape)
            samples = series.asarray() if "S" not in series.axes[-1] else np.moveaxis(series.asarray(), -1, -3)
            return Measurement(path.name, samples.reshape(-1, *samples.shape[-2:]), white=white)
        notes = (f"Only the first of {planes} colour pictures is read.",) if planes > 1 else ()
        return _single_page(path, page, white, is_scientific=file.is_imagej or file.is_ome, notes=notes)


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
        raise IgktError(f"{path.name} is truncated", "copy or export it again")


def _grey(page: Any, values: Array) -> Array:
    if values.dtype.kind == "b":
        values = values.astype(np.uint8)
    is_inverted = page.photometric == _MIN_IS_WHITE and values.dtype.kind == "u"
    # ImageJ marks an inverting colour table this way, and still measures the stored values.
    return (2**page.bitspersample - 1) - values if is_inverted and not page.is_imagej else values


def _stack(path: Path, shape: tuple[int, int, int], is_loose: bool) -> LazyStack:
    def read(planes: range, rows: Index) -> Array:
        import tifffile

        with tifffile.TiffFile(path) as file:
            series = file.series[0]
            if not is_loose and series.dataoffset is not None:
                mapped = np.memmap(path, file.byteorder + series.dtype.char, "r", series.dataoffset, shape)
                values = np.array(mapped[planes.start : planes.stop : planes.step, rows], series.dtype)
            else:
                pages: Any = [other.keyframe for other in file.series] if is_loose else series.pages
                values = np.stack([pages[plane].asarray()[rows].copy() for plane in planes])
            return _grey(series.keyframe, values)

    return LazyStack(path, "TIFF", shape, read)


def _single_page(
    path: Path, page: Any, white: float | None, is_scientific: bool, notes: tuple[str, ...]
) -> Measurement:
    values = page.asarray()
    if "S" in page.axes:
        values = np.moveaxis(values, page.axes.index("S"), -1)
    values = np.atleast_3d(upright(values, int(page.tags.valueof("Orientation", 1))))
    if any(kind in (1, 2) for kind in page.extrasamples):
        values, notes = values[..., : -len(page.extrasamples)], (*notes, ALPHA_NOTE)
    if page.photometric == _CMYK and white:
        colour = (white - values[..., :3]) * (white - values[..., 3:4]) / white
        return Measurement(path.name, np.rint(colour).astype(values.dtype), True, white, notes=notes)
    if page.photometric in (_RGB, _YCBCR):
        return Measurement(path.name, values[..., :3], True, white, notes=notes)
    if page.photometric == _PALETTE and not is_scientific and not _is_ramp(page.colormap):
        table = page.colormap.T >> (8 if page.colormap.max() > 255 else 0)
        return Measurement(path.name, table.astype(np.uint8)[values[..., 0]], True, 255.0, notes=notes)
    planes = _grey(page, np.moveaxis(values, -1, 0))
    return Measurement(path.name, planes[0] if len(planes) == 1 else planes, white=white, notes=notes)


def _is_ramp(table: Array) -> bool:
    """A microscope's table changes smoothly with the index, which is then the measurement."""
    steps = np.abs(np.diff(table.astype(float), axis=1)).max(axis=0)
    return bool(np.mean(steps > table.max() / 16) < 0.02 and np.mean(steps > 0) > 0.5)
