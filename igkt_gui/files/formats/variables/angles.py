"""Which of a file's vectors holds a scan's angles."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.facts import Finding, note
from igkt_gui.files.formats.variables.names import (
    ANGLE_STEP,
    FIRST_ANGLE,
    LAST_ANGLE,
    OTHER_ANGLES,
    USUAL_ANGLES,
    tells_of_angles,
)
from igkt_gui.files.formats.variables.variable import Variable
from igkt_gui.files.reading.parts import is_picture, leaf, listed
from igkt_gui.files.reading.units import degrees, degrees_in

_STANDSTILL = 0.01
"""A motor at rest reads within this."""
_LEAST_SPAN = 30
"""The degrees that a vector must cover unless it has a rotation's usual name."""


class Angles(NamedTuple):
    variable: Variable
    values: Array
    are_degrees: bool

    @property
    def span(self) -> float:
        finite = self.values[np.isfinite(self.values)]
        return float(np.ptp(finite)) if finite.size else 0.0

    @property
    def are_constant(self) -> bool:
        return self.span <= _STANDSTILL

    def equal(self, other: "Angles") -> bool:
        """Whatever their units, and within what tells a motor's readings from its targets."""
        if self.values.size != other.values.size:
            return False
        tolerance = 0.1 * self.span / self.values.size
        forms = (other.values, np.degrees(other.values), np.radians(other.values))
        return any(np.allclose(self.values, form, 0, tolerance, equal_nan=True) for form in forms)


def _unit(vector: Variable) -> str:
    words = [word for word in vector.title.split() if "deg" in word or "rad" in word]
    return next(filter(degrees_in, [vector.unit] if vector.unit.strip() else words), "")


def unknown_unit(vector: Variable) -> list[Finding]:
    sentence = f"The unit '{vector.unit}' of {vector.name} is unknown and ignored; check the angles."
    return [Finding(sentence)] if vector.unit.strip() and not _unit(vector) else []


def stepped(path: Path, data: Variable, others: Sequence[Variable], views: int) -> tuple[Angles | None, list[Finding]]:
    """From a start and a step. An end alone does not say whether the last view reaches it."""
    numbers = sorted((each for each in others if each.size == 1), key=data.closeness, reverse=True)
    first, step, last = (
        next((each for each in numbers if pattern.fullmatch(each.title)), None)
        for pattern in (FIRST_ANGLE, ANGLE_STEP, LAST_ANGLE)
    )
    if step is None or not 0 < abs(step.numbers(path)[0]) < np.inf:
        stated = [each.name for each in (first, step, last) if each]
        return None, [Finding(f"Ignored {listed(stated)}, for lack of a step; give the angles.")] * bool(stated)
    used = [first, step] if first else [step]
    unit = next(filter(None, map(_unit, used)), "")
    *start, size = (degrees(each.numbers(path), _unit(each) or unit)[0][0] for each in used)
    findings = [note(f"The angles are from {listed(each.name for each in used)}.")]
    findings += [finding for each in used for finding in unknown_unit(each)]
    return Angles(step, sum(start) + size * np.arange(views), bool(unit)), findings


def may_be_angles(vector: Variable) -> bool:
    if not vector.is_vector or OTHER_ANGLES.search(vector.title):
        return False
    return bool(_unit(vector)) or tells_of_angles(vector.title)


def candidates(
    path: Path, data: Variable, others: Sequence[Variable], counts: Sequence[int] | None, is_scan: bool
) -> list[Angles]:
    """The vectors of these lengths, or of any, that could be its angles, the likeliest first."""
    vectors = [each for each in others if may_be_angles(each) and (counts is None or each.size in counts)]
    vectors.sort(key=lambda each: _rank(data, each), reverse=True)
    found = [Angles(each, *degrees(each.numbers(path), _unit(each))) for each in vectors]
    unnamed = [each for each in found if not tells_of_angles(each.variable.title)]
    if not is_scan and sum(leaf(each.variable.name) in data.labels for each in unnamed) > 1:
        return []  # a map over two angles, such as of the sky
    return sorted((each for each in found if _could_be_rotation(each)), key=lambda each: each.are_constant)


def _could_be_rotation(angles: Angles) -> bool:
    """Any other motor is logged for each frame too, and may drift."""
    least = _LEAST_SPAN if angles.are_degrees else np.radians(_LEAST_SPAN)
    return bool(USUAL_ANGLES.fullmatch(angles.variable.title) or angles.span >= least)


def _rank(data: Variable, vector: Variable) -> tuple[bool, bool, int, bool, bool]:
    is_declared = leaf(vector.name) in data.labels
    is_usual = bool(USUAL_ANGLES.fullmatch(vector.title))
    return is_declared, is_usual, data.closeness(vector), tells_of_angles(vector.title), bool(_unit(vector))


def rivalry(data: Variable, found: Sequence[Angles], others: Sequence[Variable]) -> list[Finding]:
    """A warning if another vector could as well be the angles as the first."""
    best = found[0]
    if leaf(best.variable.name) in data.labels:
        return []
    taken = [each.place for each in others if is_picture(each.shape)]
    rivals = [
        each.variable.name
        for each in found[1:]
        if not each.are_constant
        and not best.equal(each)
        and not (each.variable.place in taken and data.closeness(each.variable) < data.closeness(best.variable))
    ]
    sentence = f"Took the angles from {best.variable.name}, but {listed(rivals)} could be meant; check them."
    return [Finding(sentence)] if rivals else []
