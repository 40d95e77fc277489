"""Mending a sinogram's stripes."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import counted
from igkt_gui.facts import Fact, Finding
from igkt_gui.kinds.scan.settings import ScanSettings
from igkt_gui.kinds.scan.sinograms import Survey
from igkt_gui.kinds.scan.values.attenuation import Attenuation, Faults
from igkt_gui.kinds.scan.values.faults import mended
from igkt_gui.kinds.scan.values.rings import find_stripes
from igkt_gui.kinds.scan.view_angles import Angles
from igkt_gui.stages.cache import Cache

ARC_TO_TELL_RINGS = 120  # degrees; over less, the object's own edges stand as still as stripes do


def cleaned(
    settings: ScanSettings, survey: Survey, sinogram: Attenuation, angles: Angles, axis: float, cache: Cache
) -> tuple[Array, Faults | None, dict[str, Fact], tuple[Finding, ...]]:
    """The values to solve, in the order of the angles, and those that were only filled in."""
    rings = _rings(settings, survey, angles, axis, cache)
    whole, faults, repairs = cache.derived("cleaned", _cleaned, sinogram, angles, axis if rings == "on" else None)
    return whole, faults, {"rings": Fact.of(settings.rings, rings, "guessed")}, repairs


def _rings(settings: ScanSettings, survey: Survey, angles: Angles, axis: float, cache: Cache) -> str:
    if settings.rings != "auto":
        return settings.rings
    can_tell = np.ptp(angles.degrees) >= ARC_TO_TELL_RINGS
    return "on" if can_tell and cache.derived("rings", _has_stripes, survey, angles, axis) else "off"


def _has_stripes(survey: Survey, angles: Angles, axis: float) -> bool:
    return find_stripes(survey.mean.values[angles.order], axis).are_significant


def _cleaned(
    sinogram: Attenuation, angles: Angles, axis: float | None
) -> tuple[Array, Faults | None, tuple[Finding, ...]]:
    """In the order of the angles, and without stripes if an axis is given."""
    values = sinogram.values[angles.order]
    if sinogram.faults and (np.diff(angles.order) != 1).any():  # a lost view's true neighbours are known only now
        values = mended(values, sinogram.faults.where[angles.order])
    if axis is None:
        return values, sinogram.faults, ()
    stripes = find_stripes(values, axis)
    faults, findings = sinogram.faults, []
    if stripes.dead.any():
        faults = Faults((faults.where if faults else np.zeros(values.shape, bool)) | stripes.dead)
        findings.append(Finding(f"Interpolated {counted(int(stripes.dead.sum()), 'faulty detector column')}."))
    if stripes.unmended:
        column = stripes.unmended[0]
        sentence = (
            f"A step at detector column {column} stands still as the object turns and could not be mended, "
            f"so a ring {abs(column - 0.5 - axis):.0f} columns from the axis may not be real."
        )
        findings.append(Finding(sentence, "doubtful"))
    return stripes.removed_from(values), faults, tuple(findings)
