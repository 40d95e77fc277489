"""The tilt angles and pixel size that microscopes put in an MRC file's extended header, or beside it."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError, counted
from igkt_gui.facts import Finding
from igkt_gui.files.reading.side_files import side_file
from igkt_gui.files.reading.tables import MAX_TEXT_BYTES, decode, read_list

_SERIALEM_ITEM_BYTES = (2, 6, 4, 2, 2, 4, 2, 4, 2, 4, 2)
_OLD_FEI_REALS, _OLD_FEI_RECORDS, _OLD_FEI_PIXEL = 32, 1024, 11
# Alignment refines an angle by less than this, apart from an offset that all share.
_AGREEING_DEGREES = 2.0


class Stated(NamedTuple):
    origin: str
    angles: Array | None = None
    pixel: tuple[float, float] | None = None
    """Height and width, in nanometres."""
    findings: tuple[Finding, ...] = ()

    @property
    def angle_count(self) -> int:
        return 0 if self.angles is None else self.angles.size

    @property
    def is_tilted(self) -> bool:
        """A movie's frames state an angle too, but all the same one."""
        return self.angles is not None and self.angles.size > 1 and not np.ptp(self.angles) < 0.5


def from_extended_header(header: Any, content: bytes, order: str) -> Stated:
    from mrcfile.dtypes import get_ext_header_dtype

    def column(dtype: str, offset: int, stride: int) -> Array:
        count = min(int(header.nz), len(content) // stride)
        return np.ndarray(count, order + dtype, content, offset if count else 0, (stride,)).astype(float)

    origin, kind = "the header", header.exttyp.item()
    integers, reals = map(int, np.frombuffer(header.tobytes(), order + "i2", 2, 128))
    if kind in (b"FEI1", b"FEI2") and len(content) >= (layout := get_ext_header_dtype(kind)).itemsize:
        # Later versions lengthen the record, and say so in its first field.
        stride = max(int(np.frombuffer(content, order + "i4", 1)[0]), layout.itemsize)
        names = "Alpha tilt", "Pixel size Y", "Pixel size X"
        angles, heights, widths = (column("f8", layout.fields[name][1], stride) for name in names)
        return Stated(origin, angles, _pixel(heights * 1e9, widths * 1e9))
    if kind.strip() and kind not in (b"SERI", b"AGAR", b"MRCO"):
        return Stated(origin)
    flagged = sum(size for bit, size in enumerate(_SERIALEM_ITEM_BYTES) if reals >> bit & 1)
    if kind != b"AGAR" and integers == flagged > 0:
        return Stated(origin, column("i2", 0, integers) / 100 if reals & 1 else None)
    if not integers and not reals and len(content) == 4 * _OLD_FEI_REALS * _OLD_FEI_RECORDS:
        reals = _OLD_FEI_REALS
    if integers < 0 or reals < 1 or (kind != b"AGAR" and (integers, reals) != (0, _OLD_FEI_REALS)):
        return Stated(origin)
    stride = 4 * (integers + reals)
    sizes = column("f4", 4 * (integers + _OLD_FEI_PIXEL), stride) if reals > _OLD_FEI_PIXEL else np.empty(0)
    sizes = np.where(sizes < 1e-3, sizes * 1e9, sizes / 10)  # metres, or ångströms from some versions
    return Stated(origin, column("f4", 4 * integers, stride), _pixel(sizes, sizes))


def _pixel(heights: Array, widths: Array) -> tuple[float, float] | None:
    if not widths.size or not 0 < widths[0] < np.inf:
        return None
    height = heights[0] if 0 < heights[0] < np.inf else widths[0]
    return float(f"{height:.7g}"), float(f"{widths[0]:.7g}")


def _from_list(path: Path) -> Stated:
    try:
        return Stated(path.name, read_list(path))
    except IgktError as error:
        # Angles that are no numbers stop a reconstruction, but not a conversion or typed angles.
        return Stated(path.name, np.full(2, np.nan), findings=(Finding(f"{error.cause}, so it gives no angles."),))


def _from_mdoc(path: Path, width: int) -> Stated:
    with path.open("rb") as stream:
        text = "\n".join(decode(stream.read(MAX_TEXT_BYTES)).splitlines())

    def number(key: str, section: str) -> float:
        found = re.search(rf"^\s*{key}\s*=\s*([-+]?\d*\.?\d+(e[-+]?\d+)?)\.?(\s|$)", section, re.M | re.I)
        return float(found[1]) if found else np.nan

    sections = re.findall(r"^\s*\[ZValue\s*=\s*(\d+)\s*\](.*?)(?=^\s*\[|\Z)", text, re.M | re.S)
    by_index = {int(index): number("TiltAngle", section) for index, section in sections}
    angles = np.array([by_index[index] for index in sorted(by_index)])
    # A binned copy may lie beside the original's description.
    size = np.array([np.nan if abs(number("ImageSize", text) - width) > 0 else number("PixelSpacing", text) / 10])
    found = Stated(path.name, None if np.isnan(angles).all() else angles, _pixel(size, size))
    steps = np.diff(angles)
    if (steps > 0).any() and (steps < 0).any() and not re.search(r"\[T\s*=\s*SerialEM", text):
        doubt = Finding(
            f"The angles in {path.name} are taken in its order, which is not ascending; "
            "if the stack was sorted by angle, give a sorted list."
        )
        return found._replace(findings=(doubt,))
    return found


def _beside(path: Path, suffix: str) -> Path | None:
    unpacked = path.with_suffix("") if path.suffix.lower() == ".gz" else path
    stems = [unpacked.stem, unpacked.name]
    if suffix != ".mdoc":  # IMOD names an aligned stack after its set
        stems.append(re.sub(r"_(pre)?ali$", "", unpacked.stem))
    suffixes = (suffix, suffix.upper()) if unpacked.suffix.isupper() else (suffix,)
    return next(filter(side_file, (path.with_name(stem + end) for stem in stems for end in suffixes)), None)


def tilt_series(path: Path, own: Stated, sections: int, width: int, is_volume: bool) -> Stated:
    """A list beside the file comes before its header, since alignment refines the angles; an .mdoc comes last."""
    lists = [_from_list(found) for suffix in (".tlt", ".rawtlt") if (found := _beside(path, suffix))]
    described = _from_mdoc(mdoc, width) if (mdoc := _beside(path, ".mdoc")) else Stated("")
    pixel = own.pixel or described.pixel
    offered = lists or [each for each in (own, described) if each.is_tilted]
    fitting = [each for each in offered if each.angle_count == sections]
    if not offered or (is_volume and not fitting):  # a tomogram shares its name with its series' angles
        return Stated("", pixel=pixel)
    chosen = (fitting or offered)[0]
    angles, findings = np.asarray(chosen.angles), chosen.findings
    if not fitting and np.isfinite(angles).all():
        counts = f"{counted(angles.size, 'angle')} in {chosen.origin} for {counted(sections, 'section')}"
        findings += (Finding(f"{path.name} has {counts}."),)
    elif own.is_tilted and own.angle_count == angles.size and np.ptp(angles - own.angles) > _AGREEING_DEGREES:
        findings += (Finding(f"The angles in {chosen.origin} are used, but {path.name}'s header states others."),)
    return Stated(chosen.origin, angles, pixel, findings)
