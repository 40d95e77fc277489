"""What speaks against a slice, in words and with its remedy."""

from dataclasses import replace

import numpy as np

from igkt_gui.errors import Fix
from igkt_gui.facts import Finding, Severity
from igkt_gui.kinds.base import Fit
from igkt_gui.kinds.judging import large_residual, once_for_each
from igkt_gui.kinds.scan.judging.causes import Cause, find_cause
from igkt_gui.kinds.scan.prepared import PreparedScan
from igkt_gui.kinds.scan.settings import ScanSettings
from igkt_gui.kinds.scan.view_angles import Angles


def judge_scan(settings: ScanSettings, prepared: PreparedScan, fit: Fit) -> tuple[Finding, ...]:
    cause = None if prepared.is_simulated else _cause(prepared)
    if cause:
        layout, axis = prepared.layout, prepared.facts["axis"].value
        if cause.name == "axis":
            cause = replace(cause, value=axis + (cause.value - prepared.geometry.axis) * layout.binning)
        elif cause.name == "shifts":
            cause = replace(cause, value=cause.value * layout.binning)
        return (cause_finding(cause, layout.angles, axis, settings.reverse),)
    if settings.size and not prepared.is_simulated and prepared.geometry.size < prepared.geometry.detectors:
        fix = Fix("Widen the slice", {"size": None})
        return large_residual(prepared, fit, "check that the slice holds the object, then the axis and the angles", fix)
    return large_residual(prepared, fit, "check the axis, the angles and the beam")


@once_for_each
def _cause(prepared: PreparedScan) -> Cause | None:
    is_searched = prepared.facts["axis"].origin == "guessed"
    covered = prepared.layout.angles.covered
    return find_cause(
        prepared.plain.data, prepared.geometry, prepared.delta, prepared.left_out_map, covered, is_searched
    )


def cause_finding(cause: Cause, angles: Angles, used: float, is_reversed: bool) -> Finding:
    """The cause and the axis that was ``used`` are in the file's own columns."""
    severity: Severity = "poor" if cause.is_grave else "doubtful"
    covered = angles.covered
    match cause.name:
        case "axis":
            found = round(cause.value, 1)
            sentence = f"The views put the axis at column {found:g}, not {used:g}, so edges are doubled or smeared."
            return Finding(sentence, severity, Fix(f"Move the axis to {found:g}", {"axis": found}))
        case "range":
            span = round(covered * cause.value)
            sentence = f"The views agree far better with a range of about {span}° than with {covered:.0f}°."
            return Finding(sentence, severity, _range_fix(angles, span))
        case "half turn":
            sentence = f"The last view mirrors the first, as after 180°, but the angles cover {covered:.0f}°."
            return Finding(sentence, severity, _range_fix(angles, 180))
        case "sense":
            turn = Fix("Turn the other way", {"reverse": not is_reversed})
            fix = _range_fix(angles, -covered, turn.label) if angles.is_turned else turn
            return Finding("The views agree far better if the scan turned the other way.", severity, fix)
        case "shifts":
            return Finding(
                f"The views are not aligned: they lie about {cause.value:.1f} columns from their "
                "places, which smears the slice; align them first.",
                severity,
            )
    return Finding(
        f"The views contradict each other: no slice explains {100 * cause.value:.0f} % of their coarse detail; "
        "check their alignment, the angles, the axis and the beam.",
        severity,
    )


def _range_fix(angles: Angles, span: float, label: str = "") -> Fix | None:
    """None unless a range can stand for the angles, which takes even steps in the file's order."""
    taken = angles.degrees[np.argsort(angles.order)]
    steps = np.diff(taken)
    if np.ptp(steps) > 0.2 * abs(steps.mean()):
        return None
    text = f"{taken[0] + 0.0:g}:{taken[0] + np.sign(steps.mean()) * span:g}"
    changes = {"angles": text, "endpoint": False, "reverse": False, "first_angle": None}
    return Fix(label or f"Use a range of {span:g}°", changes)
