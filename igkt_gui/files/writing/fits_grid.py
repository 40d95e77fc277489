"""Keeping a FITS header's coordinates true for a region, a binned picture or another grid."""

import re
from typing import Any

from igkt_gui.files.formats.fits.cards import axes_of, number

_SIP = re.compile(r"(?:A|B|AP|BP)_(\d+)_(\d+)")
_SECTIONS = re.compile(r"(DATA|TRIM|BIAS|CCD|DET|AMP|ORIG)SEC\w?")
_PER_PIXEL = re.compile(r"[XY]BINNING|CCD[XY]BIN|[XY]PIXSZ|[XY]PIXELSZ|PIXSCALE?\d?|SECPIX\d?")
_OF_THE_SKY = re.compile(
    r"(WCSAXES|WCSNAME|LONPOLE|LATPOLE)[A-Z]?|(A|B|AP|BP)_(ORDER|DMAX|\d+_\d+)|WAT\d_\d+|WCSDIM|CNPIX\d|PPO\d|AMD[XY]\d+"
    r"|PLT(RA[HMS]|DEC(SN|[DMS]))"
)
LOOK_UP_TABLES = re.compile(
    r"(CPDIS|CQDIS|CPERR|CQERR|D2IMDIS|D2IMERR)\d[A-Z]?|D2IM(EXT|ERR)|AXISCORR|(D[PQ]|D2IM)\d(\..*)?"
)


def drop(header: Any, *patterns: re.Pattern[str]) -> bool:
    """True if there was anything to drop."""
    keywords = {keyword for keyword in header if any(pattern.fullmatch(keyword) for pattern in patterns)}
    for keyword in keywords:
        header.remove(keyword, ignore_missing=True, remove_all=True)
    return bool(keywords)


def drop_axes(header: Any, axes: range) -> None:
    for keyword in {keyword for keyword in header if any(axis in axes for axis in axes_of(keyword))}:
        header.remove(keyword, remove_all=True)


def drop_grid(header: Any) -> None:
    drop_axes(header, range(1, 3))
    drop(header, _OF_THE_SKY, _SECTIONS, _PER_PIXEL, LOOK_UP_TABLES)


def move_grid(header: Any, origin: tuple[int, int], binning: int) -> None:
    """The new first pixel starts at that 0-based row and column, and covers ``binning`` old ones each way."""
    drop(header, _SECTIONS)
    systems = {key[-1].strip("0123456789") for key in header if axes_of(key) & {1, 2} and not key.startswith("LT")}
    has_physical = any(key.startswith("LT") and axes_of(key) for key in header)
    for axis, start in ((1, origin[1]), (2, origin[0])):
        for keyword in [f"CRPIX{axis}{system}" for system in sorted(systems)] + [f"LTV{axis}"] * has_physical:
            header[keyword] = (number(header, keyword) - start - 0.5) / binning + 0.5
        if f"CNPIX{axis}" in header:  # the corner on a scanned plate
            corner = (number(header, f"CNPIX{axis}") + start) / binning
            header[f"CNPIX{axis}"] = int(corner) if corner.is_integer() else corner
        if has_physical:
            header.setdefault(f"LTM{axis}_{axis}", 1.0)
        for system in sorted(systems) if binning > 1 else ():
            if not any(re.fullmatch(rf"CD\d_\d{system}", keyword) for keyword in header):
                header.setdefault(f"CDELT{axis}{system}", 1.0)
    for keyword in set(header) if binning > 1 else ():
        if (power := _power(keyword)) and isinstance(header[keyword], int | float):
            header[keyword] *= binning**power


def _power(keyword: str) -> int:
    """A card's value grows with this power of the pixel's size."""
    if term := _SIP.fullmatch(keyword):
        return int(term[1]) + int(term[2]) - 1
    if term := re.fullmatch(r"(CD|PC|LTM)(\d+)_(\d+)[A-Z]?", keyword):
        row, column = (int(index) <= 2 for index in term.groups()[1:])
        return {"CD": column, "PC": column - row, "LTM": -row}[term[1]]  # CDELT scales PC's first two rows
    if keyword in ("A_DMAX", "B_DMAX"):
        return -1
    return bool(re.fullmatch(r"CDELT[12][A-Z]?", keyword) or _PER_PIXEL.fullmatch(keyword))
