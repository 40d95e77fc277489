"""Flats that were never exposed, as when a scan is stopped before its last ones."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import counted
from igkt_gui.facts import Finding
from igkt_gui.files.reading.lazy import LazyStack
from igkt_gui.measurement import Measurement

_BLANK_SHARE = 0.1
"""Of the usual lit flat's level. A source drifts by far less."""


def without_blank_flats(path: Path, found: Measurement) -> Measurement:
    """Judged by the middle row, so that little is read."""
    scan = found.scan
    if scan is None or (flats := scan.flats) is None or len(flats.shape) != 3 or flats.shape[0] < 2:
        return found
    levels = np.median(np.nan_to_num(np.asarray(flats[:, flats.shape[1] // 2], np.float64)), axis=1)
    if levels.max() <= 0:
        return found
    kept = np.flatnonzero(levels >= _BLANK_SHARE * np.median(levels[levels > 0]))
    if kept.size == levels.size:
        return found

    def read(planes: range, rows: slice) -> Array:
        return np.stack([flats[int(kept[plane]), rows] for plane in planes])

    lit = LazyStack(path, "flat", (kept.size, *flats.shape[1:]), read)
    warning = Finding(f"Left out {counted(levels.size - kept.size, 'blank flat')} of {levels.size}.")
    return replace(found, scan=replace(scan, flats=lit)).with_findings(warning)
