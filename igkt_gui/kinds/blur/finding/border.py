"""A plain border, such as a film's black bars. It was added after the blur, so its edge misleads the search."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.finding.records import Region

_SAMPLES = 256
_PLAIN, _LEAST_STEP = 0.04, 0.1  # of the picture's range; a JPEG's border ripples
_BLANK = 0.002  # the outermost line has no noise, unlike a plain sky
_HARD = 0.8  # the share of the step that is taken at once
_DEPTH = 8
_LEAST_INSIDE = 32


def inside_border(planes: Array) -> Region | None:
    """None where there is no border, or nothing to judge a blur by within it."""
    channels = planes.reshape(-1, *planes.shape[-2:])
    height, width = planes.shape[-2:]
    if min(height, width) < _LEAST_INSIDE:
        return None
    rows, columns = _lines(channels), _lines(channels.swapaxes(1, 2))
    top, bottom, left, right = (_thickness(lines) for lines in (rows, rows[::-1], columns, columns[::-1]))
    inside = top, left, height - top - bottom, width - left - right
    if not top + bottom + left + right or min(inside[2:]) < _LEAST_INSIDE:
        return None
    is_plain = max(rows[top : height - bottom].std(), columns[left : width - right].std()) < _PLAIN
    return None if is_plain else inside


def _lines(channels: Array) -> Array:
    """Samples of each row, in grey from 0 to 1, away from the borders at its ends."""
    width = channels.shape[2]
    lines = channels[:, :, width // 5 : -(width // 5) : width // _SAMPLES + 1].astype(np.float64)
    lines = np.where(np.isfinite(lines), lines, 0).mean(axis=0)
    return np.asarray((lines - lines.min()) / (np.ptp(lines) or 1))


def _thickness(lines: Array) -> int:
    """With the line after the plain ones, which resampling may have mixed with them."""
    apart = np.abs(lines[: len(lines) // 2] - np.median(lines[0]))
    count = int(np.argmax(np.quantile(apart, 0.75, axis=1) > _PLAIN))
    if not count or count + _DEPTH > len(apart) or np.quantile(apart[0], 0.75) > _BLANK:
        return 0
    at_once, further = np.median(apart[[count + 1, count + _DEPTH - 1]], axis=1)
    return count + 1 if at_once > max(_LEAST_STEP, _HARD * further) else 0
