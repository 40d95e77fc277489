"""What speaks against a cone beam's geometry, in words and with its remedy."""

import math
from dataclasses import replace

from igkt_gui.errors import Fix
from igkt_gui.facts import Finding
from igkt_gui.kinds.base import Fit
from igkt_gui.kinds.judging import large_residual, once_for_each
from igkt_gui.kinds.scan.cone.layout import CLEARLY_LESS, Evidence
from igkt_gui.kinds.scan.cone.pilot import Pilot, Pose, downhill
from igkt_gui.kinds.scan.cone.prepared import PreparedCone
from igkt_gui.kinds.scan.judging.causes import Cause
from igkt_gui.kinds.scan.judging.pilot import SHORT_ARC
from igkt_gui.kinds.scan.judging.verdict import cause_finding
from igkt_gui.kinds.scan.settings import ScanSettings

_OUT, _FAR_OUT = 0.7, 2.0  # voxels
_FAR_ABOVE_NOISE, _FAR_LESS = 2.5, 0.4
_FITS, _GROSS = 0.012, 0.15  # of the views' coarse detail; the pilot's few steps leave the first


def judge_cone(settings: ScanSettings, prepared: PreparedCone, fit: Fit) -> tuple[Finding, ...]:
    doubt = geometry_doubt(prepared)
    if isinstance(doubt, Cause):
        assert prepared.evidence
        return (cause_finding(doubt, prepared.evidence.angles, prepared.evidence.pose.axis, settings.reverse),)
    return (doubt,) if doubt else large_residual(prepared, fit, "check the axis, the angles and the distances")


@once_for_each
def geometry_doubt(prepared: PreparedCone) -> Cause | Finding | None:
    """Other geometries are tried on the pilot, and the one that fits clearly best is named."""
    evidence = prepared.evidence
    if evidence is None or evidence.pilot is None:
        return None
    pilot, pose = evidence.pilot, evidence.pose
    own = pilot.misfit(pose)
    gross = max(_GROSS, _FAR_ABOVE_NOISE * pilot.noise)
    misaligned = _misaligned(evidence, prepared.columns / prepared.cone.fan.detectors)
    if misaligned:
        aligned = pilot.misfit(replace(pose, axis=evidence.line.axis.column, tilt=evidence.line.tilt))
        if aligned < min(1.02 * own, gross):
            return misaligned
    if own < _FITS:
        return None
    size, doubt = min(_rivals(prepared, evidence, pilot), key=lambda rival: rival[0])
    if size < min(CLEARLY_LESS * own, gross):
        return doubt
    return Cause("unknown", own, True) if own > gross else None


def _misaligned(evidence: Evidence, binning: float) -> Cause | Finding | None:
    line, pose = evidence.line, evidence.pose
    if line.axis.doubtful:
        return None
    offset = abs(line.axis.column - pose.axis)
    lean = math.radians(abs(line.tilt - pose.tilt)) * evidence.half_height
    if lean > max(offset, _OUT * binning) and abs(line.tilt - pose.tilt) > 4 * line.tilt_uncertainty:
        sentence = (
            f"The views show an axis tilted by {line.tilt:.2f}°, not {pose.tilt:g}°, so outer slices are smeared."
        )
        fix = Fix(f"Tilt the axis by {line.tilt:.2f}°", {"axis_tilt": round(line.tilt, 2)})
        return Finding(sentence, "poor" if lean > 2 * _FAR_OUT * binning else "doubtful", fix)
    if offset > max(_OUT * binning, 4 * line.axis.uncertainty):
        return Cause("axis", line.axis.column, offset > _FAR_OUT * binning)
    return None


def _rivals(prepared: PreparedCone, evidence: Evidence, pilot: Pilot) -> list[tuple[float, Cause | Finding]]:
    pose, covered, first = evidence.pose, evidence.angles.covered, evidence.pose.degrees[0]
    rivals: list[tuple[float, Cause | Finding]] = []

    def stretched(stretch: float) -> Pose:
        return replace(pose, degrees=tuple(first + stretch * (angle - first) for angle in pose.degrees))

    for stretch in (-1.0, *(turn / covered for turn in (180, 360) if covered and abs(turn / covered - 1) > 0.025)):
        rivals.append((pilot.misfit(stretched(stretch)), Cause("sense" if stretch < 0 else "range", stretch, True)))
    sure = [rival for rival in rivals if rival[0] < _FAR_LESS * pilot.misfit(pose)]
    if sure or covered <= SHORT_ARC:  # a short arc is fitted slowly, so any longer one seems better
        return sure or rivals[:1]
    size, moves = downhill(lambda at: pilot.misfit(stretched(1.12**at)))
    rivals.append((size, Cause("range", 1.12**moves, abs(moves) > 2)))

    # The source must stay outside the field of view.
    nearest = math.log(1.2 * prepared.columns / pose.distance, 1.5)
    size, moves = downhill(
        lambda at: pilot.misfit(replace(pose, distance=pose.distance * 1.5 ** max(at, min(nearest, 0))))
    )
    rivals.append((size, _distance_finding(prepared, 1.5 ** max(moves, min(nearest, 0)))))

    step = max(prepared.columns, evidence.half_height) / 8
    size, moves = downhill(lambda at: pilot.misfit(replace(pose, centre=pose.centre + at * step)))
    row = round(pose.centre + moves * step)
    sentence = f"The views agree far better if the central ray meets about row {row}, not {pose.centre:g}."
    return [*rivals, (size, Finding(sentence, "doubtful", Fix(f"Use row {row}", {"centre_row": float(row)})))]


def _distance_finding(prepared: PreparedCone, factor: float) -> Finding:
    """The views tell only the cone's angle, so the magnification is kept."""
    names = ("source_distance", "detector_distance")
    changes = {name: float(f"{prepared.facts[name].value * factor:.3g}") for name in names}
    sentence = (
        f"The views agree far better with a source about {factor:.2g} times as far from the detector; "
        "check the distances and the pixel size."
    )
    return Finding(sentence, "doubtful", Fix("Scale both distances", changes))
