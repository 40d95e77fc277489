"""A scan's pixel size and distances, from the single numbers around it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from igkt_gui.facts import Finding, note
from igkt_gui.files.formats.variables.variable import Variable, spelled
from igkt_gui.files.reading.parts import is_picture
from igkt_gui.files.reading.units import millimetres
from igkt_gui.measurement import Measurement

# Each is the end of a name with its groups, and the earlier is preferred.
# The size at the sample comes first: behind a lens the camera's own pixels are many times larger.
_AT_SAMPLE = ("sample {} pixel size", "objective resolution", "actual pixel size {}", "{} actual pixel size")
_AT_DETECTOR = (
    "(?<!sample ){} pixel size",
    "pixel size {}",
    "(?<![xyz] )pixel (size|pitch)",
    "det(ector)? (spacing|pitch)( {})?",
)
_AXIS = "(origin|object|sample|axis)"
_SOURCE_TO_AXIS = (f"source (to )?{_AXIS}( dist(ance)?)?", "source distance", "sod|dso")
_SOURCE_TO_DETECTOR = ("source (to )?det(ector)?( dist(ance)?)?", "sdd|dsd")
_AXIS_TO_DETECTOR = (f"{_AXIS} (to )?det(ector)?( dist(ance)?)?", "detector distance", "odd")
_UNSEEN_SHIFT = 0.25
"""A fan that moves no ray by more columns than this is a parallel beam."""


class Lengths:
    def __init__(self, path: Path, data: Variable, others: Sequence[Variable]) -> None:
        self._path = path
        near = sorted((each for each in others if each.size and not is_picture(each.shape)), key=data.closeness)
        self._named = [(spelled(each.name), each) for each in reversed(near)]
        self.unitless: list[str] = []

    def find(self, patterns: Sequence[str], axis: str = "x") -> float | None:
        """In millimetres. The unit is the variable's, or the last word of its name."""
        for pattern in patterns:
            ending = re.compile(rf"\b({pattern.format(axis)})( (?P<unit>[cmnuµ]?m|microns?))?$")
            for name, variable in self._named:
                if match := ending.search(name):
                    unit = variable.unit or match["unit"] or ""
                    size = abs(variable.numbers(self._path)[0])
                    if length := millimetres(size, unit):
                        return length
                    if size > 0 and not millimetres(1, unit):
                        self.unitless.append(variable.name)
        return None

    def pixel(self) -> tuple[float | None, float | None, bool]:
        """Its width and height, and whether they are measured at the sample."""
        at_sample = self.find(_AT_SAMPLE)
        width = at_sample or self.find(_AT_DETECTOR)
        return width, self.find(_AT_SAMPLE if at_sample else _AT_DETECTOR, "y") or width, bool(at_sample)


def with_stated_pixels(path: Path, found: Measurement, data: Variable, others: Sequence[Variable]) -> Measurement:
    """For a picture or a stack that has no spacing yet."""
    if found.pixel_size:
        return found
    width, height, _ = Lengths(path, data, others).pixel()
    return found.spaced("mm", y=height, x=width)


def calibrated(path: Path, found: Measurement, data: Variable, others: Sequence[Variable]) -> Measurement:
    """With the pixel size and the fan that the file states."""
    lengths = Lengths(path, data, others)
    width, height, at_sample = lengths.pixel()
    if not width and found.pixel_size:
        rows = found.axis("row")
        width = millimetres(found.pixel_size, found.unit)
        height = millimetres(rows.spacing, rows.unit) if rows else None
    if not width and lengths.unitless:
        found = found.with_findings(note(f"{lengths.unitless[0]} has no known unit, so the pixel size is unknown."))
    lengths.unitless.clear()
    to_axis, to_detector = lengths.find(_SOURCE_TO_AXIS), lengths.find(_SOURCE_TO_DETECTOR)
    if not to_detector and (beyond := lengths.find(_AXIS_TO_DETECTOR)) and to_axis:
        to_detector = to_axis + beyond
    scale = 1.0
    if width and to_axis and to_detector and to_detector >= to_axis and found.scan:
        magnification, radius = to_detector / to_axis, found.axes[-1].length / 2
        if radius**2 * (width if at_sample else width / magnification) / to_axis > _UNSEEN_SHIFT:
            found = replace(found, scan=replace(found.scan, distances=(to_axis, to_detector)))
            scale = magnification if at_sample else 1
        elif not at_sample:
            scale = 1 / magnification
    elif (to_axis and to_detector) or len(lengths.unitless) + bool(to_axis or to_detector) > 1:
        sentence = (
            f"The distances in {path.name} lack a unit or a pixel size, or do not fit together, and are ignored; "
            "give them if the beam is a fan."
        )
        found = found.with_findings(Finding(sentence))
    return found.spaced("mm", column=width and width * scale, row=height and height * scale)
