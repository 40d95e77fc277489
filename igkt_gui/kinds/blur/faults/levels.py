"""Faults that their value gives away: a detector's marks for gaps and bad pixels, and clipping."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.faults.grain import grain, is_drawn, some_rows

_NO_DATA = (-(2.0**31), -99999.0, -32768.0, -32767.0, -9999.0, -999.0, 2.0**31 - 1, 2.0**32 - 2, 2.0**32 - 1, 2.0**32)
_HUGE = 1e30
_LEAST_PILE = 5
_MOST_CLIPPED = 0.2  # of the picture; more is a white page or sky, which is better fitted as it is
_DARK = 0.9  # of a picture of lights lies under a quarter of their level
_MOST_LIGHTS = 0.02


def marked(plane: Array) -> Array:
    """Where the detector or its software wrote a code in place of a measurement."""
    found = np.zeros(plane.shape, bool)
    if plane.dtype.kind == "b":
        return found
    low, high = float(np.fmin.reduce(plane, None)), float(np.fmax.reduce(plane, None))
    if low in _NO_DATA or high in _NO_DATA or max(high, -low) > _HUGE:
        wide, is_finite = plane.astype(np.float64), np.isfinite(plane)
        is_code = is_finite & (np.isin(wide, _NO_DATA) | (np.abs(wide) > _HUGE))
        rest = wide[is_finite & ~is_code]
        if rest.size:
            found = is_code & ((wide < rest.min() - 0.1 * np.abs(wide)) | (wide > rest.max() + 0.5 * np.abs(wide)))
    if low in (-1, -2):
        found |= _negative_codes(plane)
    if plane.dtype.itemsize > 1:
        rows, columns = _blank_lines(plane, (low, high), found), _blank_lines(plane.T, (low, high), found.T)
        found[rows] = found[:, columns] = True
    return found if found.any() and not is_drawn(plane, found) else np.zeros_like(found)


def _negative_codes(plane: Array) -> Array:
    """Counts are never negative. Noise about zero is, but fills no whole line, and reaches 0 before it reaches -1."""
    is_code = (plane == -1) | (plane == -2)
    fills_line = is_code.all(axis=0).any() or is_code.all(axis=1).any()
    is_apart = fills_line or (np.mean(plane == 0) < 0.1 * is_code.mean() and is_code.mean() < 0.5)
    return is_code & (is_apart and is_code.sum() == np.sum(plane < 0))


def _blank_lines(plane: Array, extremes: tuple[float, float], is_known: Array) -> Array:
    """Bands of rows at one extreme value, from which the picture jumps away at once."""
    found = np.zeros(len(plane), bool)
    for value in extremes:
        is_blank = plane[:, plane.shape[1] // 2] == value
        is_blank[is_blank] = ((plane[is_blank] == value) | is_known[is_blank]).all(axis=1)
        for first, end in np.flatnonzero(np.diff(np.r_[0, is_blank, 0])).reshape(-1, 2):
            sides = [(near, far) for near, far in [(first - 1, first - 3), (end, end + 2)] if 0 <= far < len(plane)]
            jumps = [
                np.abs(np.nan_to_num(plane[list(side)].astype(float), posinf=0, neginf=0) - value) for side in sides
            ]
            found[first:end] = bool(jumps) and all(
                np.median(jump[0]) > max(0.7 * np.median(jump[1]), 4 * grain(jump)) and grain(jump) > 0
                for jump in jumps
            )
    return found


def clipped(plane: Array, is_marked: Array, stated: float | None, is_photograph: bool) -> Array:
    """Where the detector was full. A photograph's highlights count only as lights in the dark."""
    nothing = np.zeros(plane.shape, bool)
    is_usable = np.isfinite(plane) & ~is_marked
    values = plane.reshape(-1) if is_usable.all() else plane[is_usable]
    if plane.dtype.kind == "b" or not values.size:
        return nothing
    if is_photograph and np.mean(some_rows(plane) < values.max() / 4) <= _DARK:
        return nothing
    level = stated if stated is not None and float(values.max()) >= stated else _pile(values)
    if level is None:
        return nothing
    found = is_usable & (plane >= level)
    if found.mean() > _MOST_CLIPPED or is_drawn(plane, found | ~is_usable):
        return nothing
    if is_photograph or level in (1, 255):
        is_dark = np.mean(some_rows(plane) < level / 4) > _DARK
        return found if is_dark and found.mean() < _MOST_LIGHTS else nothing
    return found


def _pile(values: Array) -> float | None:
    """The value at or just under the maximum that far more pixels have than any other near it."""
    sample = values[:: max(1, values.size // 10_000)].astype(np.float64)
    top, usual = float(values.max()), float(np.median(sample))
    levels, counts = np.unique(values[values > top - 0.2 * (top - usual)], return_counts=True)
    if not levels.size:
        return None
    most = int(counts.argmax())
    is_full = values.dtype.kind in "ui" and levels[most] == np.iinfo(values.dtype).max
    others = np.delete(counts, most).max(initial=1)
    is_pile = counts[most] >= (2 if is_full else _LEAST_PILE) * others and counts[most + 1 :].sum() < 0.1 * counts[most]
    # Among a few levels of counts, the highest is shared by chance.
    is_coarse = top - usual < 30 * np.diff(np.unique(sample)).min(initial=np.inf)
    return float(levels[most]) if is_pile and not is_coarse else None
