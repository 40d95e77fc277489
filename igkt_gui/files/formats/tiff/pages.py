"""From a TIFF's pages to values, the same way for one page and for many."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.facts import Finding
from igkt_gui.files.formats.pictures import upright
from igkt_gui.files.reading.arrangement import ALPHA_NOTE
from igkt_gui.files.reading.guards import check_numbers, check_size, truncated
from igkt_gui.files.reading.lazy import LazyStack
from igkt_gui.files.reading.stack_axes import distinct
from igkt_gui.files.reading.units import with_spacing
from igkt_gui.measurement import Axis, AxisName, Measurement, Optics

MIN_IS_WHITE, MIN_IS_BLACK, _RGB, _PALETTE, _CMYK, _YCBCR = 0, 1, 2, 3, 5, 6
AXIS_NAMES: dict[str, AxisName] = {"T": "time", "C": "channel", "Z": "z"}


@dataclass(frozen=True)
class Stated:
    """What a flavour of TIFF says about its pages."""

    spacings: Mapping[str, tuple[Any, Any]] = field(default_factory=dict)
    """A size and a unit by the name of the axis, as stored and unchecked."""
    channels: tuple[str, ...] = ()
    optics: Optics | None = None
    provenance: Mapping[str, Any] | None = None
    calibrate: Callable[[Array], Array] | None = None
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class Pages:
    first: Any
    axes: tuple[Axis, ...]
    """Those that count the pages."""
    read: Callable[[range], Iterator[Array]]
    """Those pages as stored. They may be mapped, so that only the rows in use are read."""
    is_scientific: bool = False
    """Whether a colour table only tints a measurement."""
    samples_are_channels: bool = False


def opened(path: Path) -> Any:
    """Without the flavours for which tifffile would open other files itself, and fill a lost one with zeros."""
    import tifffile

    return tifffile.TiffFile(path, is_ome=False, is_mmstack=False, is_ndtiff=False)


def check_stored(path: Path, page: Any) -> None:
    size = path.stat().st_size
    if any(start + count > size for start, count in zip(page.dataoffsets, page.databytecounts, strict=False)):
        raise truncated(path)


def orientation(page: Any) -> int:
    return int(page.tags.valueof("Orientation", 1))


def measured(path: Path, pages: Pages, stated: Stated) -> Measurement:
    page, count = pages.first, math.prod(axis.length for axis in pages.axes)
    check_size(path, page.shape)
    check_size(path, page.chunks)
    check_numbers(path, page.dtype)
    white = float(2**page.bitspersample - 1) if page.dtype.kind in "ub" else None
    is_colour = page.photometric in (_RGB, _CMYK, _YCBCR) and page.samplesperpixel > 2
    is_painted = page.photometric == _PALETTE and count == 1 and not pages.is_scientific and not _is_ramp(page.colormap)
    if (is_colour and not pages.samples_are_channels) or is_painted:
        found = _colour(path, pages, white)
        if count > 1:
            found = found.with_findings(Finding(f"Only the first of {count} colour pictures is read."))
    else:
        found = _grey(path, pages, stated, None if stated.calibrate else white)
    spacings = dict(stated.spacings)
    if orientation(page) in (5, 6, 7, 8):
        spacings["y"], spacings["x"] = spacings.get("x", (None, "")), spacings.get("y", (None, ""))
    axes = (with_spacing(axis, *spacings.get(axis.name, (None, ""))) for axis in found.axes)
    named = (
        replace(axis, labels=stated.channels) if (axis.name, axis.length) == ("channel", len(stated.channels)) else axis
        for axis in axes
    )
    found = replace(found, axes=tuple(named), optics=stated.optics, provenance=stated.provenance)
    return found.with_findings(*stated.findings)


def _upright_samples(page: Any) -> Callable[[Array], Array]:
    """Turns a page like this one into (H, W, samples), and keeps no hold on its file."""
    (separate, _, height, width, _), turn = page.shaped, orientation(page)

    def arrange(values: Array) -> Array:
        return upright(np.moveaxis(values.reshape(separate, height, width, -1), 0, -1).reshape(height, width, -1), turn)

    return arrange


def _has_alpha(page: Any) -> bool:
    return any(kind in (1, 2) for kind in page.extrasamples)


def _colour(path: Path, pages: Pages, white: float | None) -> Measurement:
    page = pages.first
    (values,) = (np.array(_upright_samples(page)(stored), page.dtype) for stored in pages.read(range(1)))
    if page.photometric == _CMYK and white:
        values = np.rint((white - values[..., :3]) * (white - values[..., 3:4]) / white).astype(values.dtype)
    elif page.photometric == _PALETTE:
        table = page.colormap.T >> (8 if page.colormap.max() > 255 else 0)
        values, white = table.astype(np.uint8)[values[..., 0].astype(np.intp)], 255.0
    return Measurement.plain(path.name, values[..., :3], True, white, findings=(ALPHA_NOTE,) * _has_alpha(page))


def _grey(path: Path, pages: Pages, stated: Stated, white: float | None) -> Measurement:
    page, read_pages, calibrate = pages.first, pages.read, stated.calibrate
    count = math.prod(axis.length for axis in pages.axes)
    drops_alpha = _has_alpha(page) and count == 1 and not pages.samples_are_channels
    samples = page.samplesperpixel - len(page.extrasamples) * drops_alpha
    arrange, dtype = _upright_samples(page), np.uint8 if page.dtype.kind == "b" else page.dtype
    # ImageJ marks an inverting colour table this way, and still measures the stored values.
    is_inverted = page.photometric == MIN_IS_WHITE and page.dtype.kind in "ub" and not page.is_imagej
    top = 2**page.bitspersample - 1

    def read(planes: range, rows: slice) -> Array:
        wanted = planes if samples == 1 else range(planes[0] // samples, planes[-1] // samples + 1)
        bands = [
            np.array(arrange(stored)[rows, :, sample])
            for number, stored in zip(wanted, read_pages(wanted), strict=True)
            for sample in range(samples)
            if number * samples + sample in planes
        ]
        values = np.stack(bands)
        values = values.astype(np.result_type(values, dtype), copy=False)
        values = top - values if is_inverted else values
        return calibrate(values) if calibrate else values

    size = (page.imagelength, page.imagewidth)[:: -1 if orientation(page) in (5, 6, 7, 8) else 1]
    findings = (ALPHA_NOTE,) * drops_alpha
    if count * samples == 1:
        return Measurement.plain(path.name, read(range(1), slice(None))[0], white=white, findings=findings)
    stack = LazyStack(path, "TIFF", (count * samples, *size), read)
    found = Measurement.plain(path.name, stack, white=white, findings=findings)
    return found.stacked_as(*distinct(*pages.axes, Axis("channel", samples)))


def _is_ramp(table: Array) -> bool:
    """A microscope's table changes smoothly with the index, which is then the measurement."""
    steps = np.abs(np.diff(table.astype(float), axis=1)).max(axis=0)
    return bool(np.mean(steps > table.max() / 16) < 0.02 and np.mean(steps > 0) > 0.5)
