"""FITS, with as much of the input's header as still holds. Stacks are written a plane at a time."""

import json
import math
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Shape
from igkt_gui.facts import Finding
from igkt_gui.files.formats.fits import cards
from igkt_gui.files.reading.units import spacing_in
from igkt_gui.files.writing.encoding import Encoding, description
from igkt_gui.files.writing.fits_grid import LOOK_UP_TABLES, drop, drop_axes, drop_grid, move_grid
from igkt_gui.files.writing.precision import lossless_type
from igkt_gui.files.writing.tiff import pixel_axes
from igkt_gui.measurement import Axis, Header, Measurement

_UNITS = {"µm": "um", "Å": "Angstrom"}
_TYPES = {"time": "TIME", "channel": "CHANNEL", "z": "Z"}
_BAYER = re.compile(r"BAYERPAT|[XY]BAYROFF|BAYOFF[XY]|COLORTYP")
_OF_THE_PLANES = re.compile(rf"COLORSPC|CSPACE|{cards.CHANNEL_NAMES}")
_AXIS_COUNTS = re.compile(r"WCSAXES[A-Z]?")


def write_fits(path: Path, output: Measurement, encoding: Encoding) -> list[Finding]:
    from astropy.io import fits

    is_single = all(lossless_type(piece) == np.float32 for piece in output.pieces())
    with warnings.catch_warnings(action="ignore"):  # about old cards that bend the standard
        kept, shape, findings = _cards(output)
        lengths = [(f"NAXIS{axis}", int(length)) for axis, length in enumerate(shape[::-1], 1)]
        opening = [("SIMPLE", True), ("BITPIX", -32 if is_single else -64), ("NAXIS", len(shape)), *lengths]
        text = fits.Header([*opening, *kept.cards]).tostring()
    with path.open("wb") as stream:
        stream.write(text.encode("ascii", "replace"))
        for piece in output.pieces():
            planes = np.moveaxis(piece, -1, 0) if output.colour else piece
            stream.write(np.ascontiguousarray(planes, ">f4" if is_single else ">f8").data)
        stream.write(bytes(-stream.tell() % 2880))
    return findings


def _cards(output: Measurement) -> tuple[Any, Shape, list[Finding]]:
    from astropy.io import fits

    source = output.header if output.header and output.header.format == "FITS" else Header("FITS", "", None, False)
    header = fits.Header.fromstring(source.text)
    before = cards.stored_shape(header) if "NAXIS" in header else ()
    picture = tuple(axis.length for axis in output.axes[len(output.stack_axes) :][:2])
    stack = (Axis("channel", 3, labels=cards.RGB),) if output.colour else output.stack_axes
    lengths = tuple(axis.length for axis in stack)
    drop(header, cards.STORAGE, re.compile("IGKT"))
    findings = _place(header, output, source.origin if before else None, before, picture)
    is_new_colour = output.colour and not (before and stack[0] in cards.cube_axes(header, before))
    if source.is_whole_stack and before and math.prod(before[:-2]) == math.prod(lengths) and not is_new_colour:
        lengths = before[:-2]
    else:
        drop_axes(header, range(3, 1000))
        drop(header, _OF_THE_PLANES, _AXIS_COUNTS)
        _describe_stack(header, stack)
    if output.saturation and not cards.saturation(header):
        header["SATURATE"] = output.saturation
    header["IGKT"] = description(output)
    return header, (*lengths, *picture), findings


def _place(
    header: Any, output: Measurement, origin: tuple[int, int] | None, before: Shape, picture: Shape
) -> list[Finding]:
    """Make the cards that count pixels fit the picture."""
    if origin is None:
        drop_grid(header)
        _describe_pixels(header, output)
        _describe_mosaic(header, output.mosaic, picture[0])
        return []
    findings = []
    if drop(header, LOOK_UP_TABLES):
        findings.append(Finding("The sky coordinates lose their distortion tables, which lie in other extensions."))
    stated = cards.picture_axes(header, *before[-2:])[1]
    ratio = (spacing_in(pixel_axes(output)[1], stated.unit) or 0) / stated.spacing if stated.spacing else 0
    # A typed pixel size may be a multiple too, but the picture would then overhang the old one.
    fits_inside = origin[1] + round(ratio) * (picture[-1] - 1) < before[-1]
    binning = round(ratio) if ratio > 1 and fits_inside and math.isclose(ratio, round(ratio), rel_tol=1e-6) else 1
    is_moved = any(origin) or binning > 1 or picture != before[-2:]
    old_mosaic = cards.mosaic(header, before[-2])
    if is_moved:
        move_grid(header, origin, binning)
    if output.colour or any(axis.labels == cards.RGB for axis in output.stack_axes) or binning > 1:
        drop(header, _BAYER)
    elif is_moved or old_mosaic != output.mosaic:
        mosaic = cards.shifted(old_mosaic, *origin) if old_mosaic and output.mosaic else output.mosaic
        _describe_mosaic(header, mosaic, picture[0])
    is_rescaled = output.pixel_size and not math.isclose(ratio, binning, rel_tol=1e-6)
    if is_rescaled and not cards.is_celestial(header) and (stated.spacing or not cards.word(header, "CTYPE1")):
        drop_axes(header, range(1, 3))
        _describe_pixels(header, output)
    return findings


def _describe_spacing(header: Any, index: int, axis: Axis) -> None:
    if axis.spacing:
        header[f"CDELT{index}"], header[f"CUNIT{index}"] = axis.spacing, _UNITS.get(axis.unit, axis.unit)


def _describe_pixels(header: Any, output: Measurement) -> None:
    for index, axis in enumerate(pixel_axes(output)[::-1], 1):
        _describe_spacing(header, index, axis)


def _describe_stack(header: Any, stack: tuple[Axis, ...]) -> None:
    for index, axis in enumerate(stack[::-1], 3):
        if axis.name in _TYPES:
            header[f"CTYPE{index}"] = "RGB" if axis.labels == cards.RGB and len(stack) == 1 else _TYPES[axis.name]
        if axis.labels and header.get(f"CTYPE{index}") != "RGB":
            header[cards.CHANNEL_NAMES] = json.dumps(axis.labels)
        _describe_spacing(header, index, axis)
        if "CD1_1" in header or "CD1_2" in header:  # beside a CD matrix CDELT is ignored, and the default is zero
            header[f"CD{index}_{index}"] = axis.spacing or 1.0


def _describe_mosaic(header: Any, mosaic: str | None, height: int) -> None:
    drop(header, _BAYER)
    if mosaic:
        header["BAYERPAT"] = cards.shifted(mosaic, cards.is_flipped(header, height), 0)
