"""What a FITS header says about its picture."""

import json
import math
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from igkt_gui.arrays import Shape
from igkt_gui.files.reading.units import positive, with_spacing
from igkt_gui.measurement import Axis, AxisName

RGB = ("red", "green", "blue")
CHANNEL_NAMES = "IGKTCHAN"
STORAGE = re.compile(
    r"SIMPLE|XTENSION|BITPIX|NAXIS\d*|EXTEND|NEXTEND|[PG]COUNT|GROUPS|INHERIT|EXT(NAME|VER|LEVEL)|BSCALE|BZERO|BLANK"
    r"|DATA(MIN|MAX|SUM)|CHECKSUM|TFIELDS|THEAP|T(TYPE|FORM|UNIT|SCAL|ZERO|NULL|DIM)\d+|Z(NAXIS|TILE|NAME|VAL)\d*"
    r"|Z(IMAGE|CMPTYPE|BITPIX|MASKCMP|QUANTIZ|DITHER0|SIMPLE|TENSION|EXTEND|BLOCKED|[PG]COUNT|[HD][A-Z]+SUM|BLANK|SCALE|ZERO)"
)
"""Cards about how the values were stored, which no longer hold once they are written again."""
_OF_ONE_AXIS = re.compile(r"(?:C(?:TYPE|UNIT|RVAL|DELT|RPIX|ROTA|NAME|RDER|SYER)(\d+)|P[VS](\d+)_\d+)[A-Z]?")
_OF_TWO_AXES = re.compile(r"(?:PC|CD|LTM)(\d+)_(\d+)[A-Z]?|PC(\d{3})(\d{3})|LTV(\d+)")
_SATURATION = ("SATURATE", "SATLEVEL", "SATURATN", "SATUR", "SAT_LEVL", "SATLEV")
_CELESTIAL = re.compile(r"RA--|DEC-|[GESH]L(ON|AT)|HPL[NT]")
_ARCSECONDS = {"deg": 3600.0, "arcmin": 60.0, "arcsec": 1.0, "mas": 1e-3, "rad": 3600 * math.degrees(1)}
_COARSEST_ARCSECONDS = 360
"""A coarser scale is the standard's default of one degree, left in by the software."""
_AXIS_TYPES: dict[AxisName, str] = {
    "time": "TIME UTC TAI TT TDB TCG TCB GPS UT1 MJD JD",
    "channel": "RGB CHANNEL BAND FILTER STOKES FREQ ENER WAVN WAVE AWAV VRAD VOPT VELO FELO ZOPT WAVELENGTH LAMBDA",
    "z": "Z DEPTH",
}


def legible(header: Any) -> Any:
    """A copy with faulty cards mended, or left out where they cannot be."""
    from astropy.io import fits

    cards = []
    for card in header.cards:
        with suppress(fits.VerifyError, ValueError):
            card.verify("silentfix+exception")
            cards.append(fits.Card.fromstring(card.image))
    return fits.Header(cards)


def axes_of(keyword: str) -> set[int]:
    """The numbers of the axes whose coordinates a card describes."""
    match = _OF_ONE_AXIS.fullmatch(keyword) or _OF_TWO_AXES.fullmatch(keyword)
    return {int(group) for group in match.groups() if group} if match else set()


def stored_shape(header: Any, keyword: str = "NAXIS") -> Shape:
    return tuple(int(header[f"{keyword}{axis}"]) for axis in range(header[keyword], 0, -1))


def number(header: Any, keyword: str, default: float = 0.0) -> float:
    try:
        return float(header.get(keyword, default))
    except (TypeError, ValueError):  # a card with no value, or with text
        return default


def word(header: Any, keyword: str) -> str:
    return str(header.get(keyword) or "").strip().upper()


def is_celestial(header: Any) -> bool:
    return _CELESTIAL.match(word(header, "CTYPE1")) is not None


def _step(header: Any, axis: int, along: tuple[int, ...]) -> float:
    """How far one pixel on that axis goes in those world coordinates."""
    if any(f"CD{world}_{axis}" in header for world in along):
        return math.hypot(*(number(header, f"CD{world}_{axis}") for world in along))
    scales = (number(header, f"CDELT{i}", 1) * number(header, f"PC{i}_{axis}", i == axis) for i in along)
    return math.hypot(*scales)


def _stated(header: Any, index: int, axis: Axis, default_unit: str = "") -> Axis:
    if f"CDELT{index}" not in header and f"CD{index}_{index}" not in header:
        return axis
    return with_spacing(axis, _step(header, index, (index,)), word(header, f"CUNIT{index}") or default_unit)


def picture_axes(header: Any, height: int, width: int) -> tuple[Axis, Axis]:
    y, x = Axis("y", height), Axis("x", width)
    if is_celestial(header):
        factor = _ARCSECONDS.get(word(header, "CUNIT1").lower(), 3600.0)
        across, down = (factor * _step(header, axis, (1, 2)) for axis in (1, 2))
        if not 0 < across < _COARSEST_ARCSECONDS:
            return y, x
        is_square = math.isclose(across, down, rel_tol=1e-3) or not 0 < down < _COARSEST_ARCSECONDS
        return with_spacing(y, across if is_square else down, "arcsec"), with_spacing(x, across, "arcsec")
    rows, columns = _stated(header, 2, y), _stated(header, 1, x)
    # A spectrum's wavelengths are lengths too, but along one axis only.
    is_spatial = rows.spacing and columns.spacing and _name(header, 1) == _name(header, 2) == "slice"
    return (rows, columns) if is_spatial else (y, x)


def _name(header: Any, index: int) -> AxisName:
    kind = word(header, f"CTYPE{index}").partition("-")[0]
    return next((name for name, kinds in _AXIS_TYPES.items() if kind in kinds.split()), "slice")


def cube_axes(header: Any, shape: Shape) -> list[Axis]:
    lengths = shape[:-2]
    marks = ("CTYPE3", "COLORSPC", "CSPACE", "COLORTYP")
    if math.prod(lengths) == 3 and any(word(header, key) in ("RGB", "SRGB") for key in marks):
        return [Axis("channel", 3, labels=RGB)]
    axes = []
    for index, length in zip(range(len(shape), 2, -1), lengths, strict=True):
        axis = Axis(_name(header, index), length)
        if axis.name in ("time", "z"):
            axis = _stated(header, index, axis, header.get("TIMEUNIT", "s"))
        with suppress(ValueError, TypeError):
            if axis.name == "channel" and len(labels := json.loads(header.get(CHANNEL_NAMES, ""))) == length:
                axis = replace(axis, labels=tuple(map(str, labels)))
        axes.append(axis)
    return axes


def saturation(header: Any) -> float | None:
    return next(filter(None, (positive(header.get(key)) for key in _SATURATION)), None)


def shifted(pattern: str, rows: int, columns: int) -> str:
    """The 2 × 2 pattern as seen from that many rows and columns further on."""
    return "".join(np.roll(np.reshape(list(pattern), (2, 2)), (rows, columns), (0, 1)).flat)


def is_flipped(header: Any, height: int) -> bool:
    """BAYERPAT starts at the top row, which in a bottom-up file is stored last."""
    return word(header, "ROWORDER") == "BOTTOM-UP" and height % 2 == 0


def mosaic(header: Any, height: int) -> str | None:
    pattern = word(header, "BAYERPAT") or word(header, "COLORTYP")
    if pattern not in ("RGGB", "BGGR", "GRBG", "GBRG"):
        return None
    rows, columns = (int(number(header, f"{axis}BAYROFF", number(header, f"BAYOFF{axis}"))) for axis in "YX")
    return shifted(pattern, rows + is_flipped(header, height), columns)
