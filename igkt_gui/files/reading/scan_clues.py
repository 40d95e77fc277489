"""What values tell of an array whose name leaves its part in a scan open."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.facts import Finding, Severity


@dataclass(frozen=True)
class IfScan(Finding):
    """Matters only if the data are solved as a scan, which nothing in the file says they are."""

    severity: Severity = "note"


def role_by_level(frame: Array, projection: Array) -> Literal["flat", "dark"] | None:
    """A flat is about as bright as a projection's brightest values, and a dark lies under its dimmest."""
    own, seen = (np.asarray(each, np.float64)[np.isfinite(each)] for each in (frame, projection))
    if not own.size or not seen.size:
        return None
    low, middle, high = np.percentile(seen, (2, 50, 98))
    if low > 0.01 * high > 0 and np.median(own) >= 0.95 * middle and 0.8 * high <= np.percentile(own, 98) <= 5 * high:
        return "flat"
    return "dark" if 0 <= np.median(own) <= min(low, 0.5 * high) else None


def could_be_turn(values: Array) -> bool:
    """Whether they run one way over a quarter of a turn to a whole one, in degrees or radians, and do not count."""
    if values.size < 8 or not np.isfinite(values).all():
        return False
    steps, span = np.diff(values), np.ptp(values)
    is_count = (steps == 1).all() and values.size not in (180, 181, 360, 361)
    return bool(((steps > 0).all() or (steps < 0).all()) and not is_count and (90 <= span <= 361 or 1.5 <= span <= 6.3))
