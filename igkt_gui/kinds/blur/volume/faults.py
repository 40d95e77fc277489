"""The values of a stack that are to be left out, and the stack with them filled in."""

import math
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError, counted
from igkt_gui.facts import Finding
from igkt_gui.kinds.blur.faults.levels import clipped, marked
from igkt_gui.kinds.blur.volume.noise import Camera
from igkt_gui.operators.volume.blur import VolumePsf
from igkt_gui.prepare.missing import mend

_SIGNIFICANT = 7  # times the noise that so bright a value would have
_THIN, _OF_THE_PSF = 0.15, 0.3  # a spike's neighbours over its peak: at most, and as a share of a real point's
_MOST_SPIKES = 0.005  # of a plane; more are its texture
_RING = np.array([(down, across) for down in range(-2, 3) for across in range(-2, 3) if 2 in (abs(down), abs(across))])


@dataclass(frozen=True, eq=False)
class Mended:
    values: Array
    """Finite. Clipped values stay, since they are nearer the truth than their surroundings are."""
    is_left_out: Array | None
    findings: tuple[Finding, ...]


@dataclass(frozen=True)
class Search:
    """What finding faults needs to know."""

    camera: Camera
    psf: VolumePsf
    stated_saturation: float | None


def mended(stored: Array, is_masked: Array | None, saturation: float | None, search: Search | None) -> Mended:
    values = stored.astype(np.result_type(stored, np.float32))
    is_unknown = ~np.isfinite(values) if is_masked is None else is_masked | ~np.isfinite(values)
    is_clipped = np.zeros(values.shape, bool) if saturation is None else values >= saturation
    counts = {"NaN, infinite or masked value": np.count_nonzero(is_unknown)}
    if search and not is_unknown.all():
        is_code, is_full = _by_value(stored, search.stated_saturation)
        counts["detector gap or mask value"] = np.count_nonzero(is_code & ~is_unknown)
        is_unknown |= is_code
        is_clipped |= is_full
    counts["clipped value"] = np.count_nonzero(is_clipped & ~is_unknown)
    if is_unknown.any():
        _fill(values, is_unknown)
    if search:
        is_spike = np.array([_spikes(plane, search) for plane in values]) & ~is_unknown
        counts["hot or dead pixel"] = np.count_nonzero(is_spike)
        counts["clipped value"] -= np.count_nonzero(is_spike & is_clipped)
        if is_spike.any():  # what was filled in from them is filled again
            is_unknown |= is_spike
            _fill(values, is_unknown)
    listed = [counted(int(count), noun) for noun, count in counts.items() if count]
    if not listed:
        return Mended(values, None, ())
    return Mended(values, is_unknown | is_clipped, (Finding(f"Found {' and '.join(listed)} to leave out."),))


def clipped_voxels(stored: Array, stated: float | None) -> Array:
    return _by_value(stored, stated)[1]


def _by_value(stored: Array, stated: float | None) -> tuple[Array, Array]:
    rows = stored.reshape(-1, stored.shape[2])
    is_code = marked(rows)
    is_passed = stated is not None and bool((rows[~is_code] > stated).any())  # then it is not the detector's limit
    is_full = clipped(rows, is_code, None if is_passed else stated, False)
    return is_code.reshape(stored.shape), is_full.reshape(stored.shape)


def _fill(values: Array, is_unknown: Array) -> None:
    """In place. A plane with nothing in it is interpolated between its neighbours."""
    is_empty = np.asarray(is_unknown.all(axis=(1, 2)))
    if is_empty.all():
        raise IgktError("The volume holds no usable value", "check the file, and that a mask is zero on good pixels")
    known = np.flatnonzero(~is_empty)
    for plane in known:
        mend(values[plane], is_unknown[plane])
    for plane in np.flatnonzero(is_empty):
        share, before = math.modf(np.interp(plane, known, np.arange(known.size)))
        values[plane] = (1 - share) * values[known[int(before)]] + share * values[known[math.ceil(before + share)]]


def _spikes(plane: Array, search: Search) -> Array:
    """Single pixels that stand out from the noise, and are much thinner than the PSF would make a point."""
    found, padded = np.zeros(plane.shape, bool), np.pad(plane, 2, "reflect")
    near = (padded[1:-3, 2:-2] + padded[3:-1, 2:-2] + padded[2:-2, 1:-3] + padded[2:-2, 3:-1]) / 4
    is_far = np.abs(plane - near) > _SIGNIFICANT * np.sqrt(search.camera.variance(np.maximum(plane, near)))
    if not (search.camera.floor and is_far.any()):
        return found
    rows, columns = np.nonzero(is_far)
    ring = padded[rows[:, None] + 2 + _RING[:, 0], columns[:, None] + 2 + _RING[:, 1]]
    low, base, high = np.quantile(ring, (0.25, 0.5, 0.75), axis=1)
    focus = np.pad(search.psf.values[search.psf.reach[0]], 1)
    row, column = np.unravel_index(focus.argmax(), focus.shape)
    spread = (focus[row - 1 : row + 2 : 2, column].sum() + focus[row, column - 1 : column + 2 : 2].sum()) / 4
    thin = min(_THIN, _OF_THE_PSF * spread / focus[row, column])
    height = np.abs(plane[rows, columns] - base)
    # Where there is next to no noise, the scene's own bends are significant too.
    is_thin = (np.abs(near[rows, columns] - base) < thin * height) & (height > 2 * (high - low))
    if is_thin.sum() <= max(_MOST_SPIKES * plane.size, 3):
        found[rows[is_thin], columns[is_thin]] = True
    return found
