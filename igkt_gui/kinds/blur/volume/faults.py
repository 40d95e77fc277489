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
_FEWEST_PLANES, _MOST_PLANES = 5, 15  # whose mean shows the camera's own faults
_STEADY = 0.75  # of those planes must show one
_WIDE_CLIP = 5  # pixels across; the light of a narrower patch is put back from its surroundings
_HOLLOW = Finding(
    "Whole bright areas are clipped, so they may come out dim or hollow; record with less light or a shorter exposure.",
    "doubtful",
)
_NEIGHBOURS = np.array([(-1, 0), (1, 0), (0, -1), (0, 1)])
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
        is_spike = (np.array([_spikes(plane, search) for plane in values]) | _fixed(values, search)) & ~is_unknown
        counts["hot or dead pixel"] = np.count_nonzero(is_spike)
        counts["clipped value"] -= np.count_nonzero(is_spike & is_clipped)
        if is_spike.any():  # what was filled in from them is filled again
            is_unknown |= is_spike
            _fill(values, is_unknown)
    listed = [counted(int(count), noun) for noun, count in counts.items() if count]
    if not listed:
        return Mended(values, None, ())
    findings = (Finding(f"Found {' and '.join(listed)} to leave out."), *[_HOLLOW] * _is_wide(is_clipped & ~is_unknown))
    return Mended(values, is_unknown | is_clipped, findings)


def clipped_voxels(stored: Array, stated: float | None) -> Array:
    return _by_value(stored, stated)[1]


def _by_value(stored: Array, stated: float | None) -> tuple[Array, Array]:
    rows = stored.reshape(-1, stored.shape[2])
    is_code = marked(rows)
    is_passed = stated is not None and bool((rows[~is_code] > stated).any())  # then it is not the detector's limit
    is_full = clipped(rows, is_code, None if is_passed else stated, False)
    return is_code.reshape(stored.shape), is_full.reshape(stored.shape)


def _is_wide(is_clipped: Array) -> bool:
    from scipy.ndimage import minimum_filter

    return any(minimum_filter(plane, _WIDE_CLIP, mode="constant").any() for plane in is_clipped if plane.any())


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


def _fixed(values: Array, search: Search) -> Array:
    """A camera's faulty pixel is in every plane, and would become a rod even where no one plane shows it."""
    if len(values) < _FEWEST_PLANES:
        return np.zeros(values.shape[1:], bool)
    planes = values[:: math.ceil(len(values) / _MOST_PLANES)]
    mean = planes.mean(axis=0)
    found = _spikes(mean, search, 1 / len(planes))
    rows, columns = np.nonzero(found)
    near = (
        (at[:, None] + steps).clip(0, side - 1)
        for at, steps, side in zip((rows, columns), _NEIGHBOURS.T, mean.shape, strict=True)
    )
    rises = planes[:, rows, columns] - np.median(planes[(slice(None), *near)], axis=2)
    usual = rises.mean(axis=0)
    found[rows, columns] = np.mean(rises * usual > usual**2 / 3, axis=0) > _STEADY
    return found


def _spikes(plane: Array, search: Search, variance_share: float = 1) -> Array:
    """Pixels and pairs that stand out from the noise, and are much thinner than the PSF would make a point."""
    found, padded = np.zeros(plane.shape, bool), np.pad(plane, 2, "reflect")
    near = (padded[1:-3, 2:-2] + padded[3:-1, 2:-2] + padded[2:-2, 1:-3] + padded[2:-2, 3:-1]) / 4
    variance = variance_share * search.camera.variance(np.maximum(plane, near))
    is_far = np.abs(plane - near) > _SIGNIFICANT * np.sqrt(variance)
    is_far[np.ix_((0, -1), (0, -1))] = False  # any slope ends in a peak there
    if not (search.camera.floor and is_far.any()):
        return found
    rows, columns = np.nonzero(is_far)
    ring, beside = (
        padded[rows[:, None] + 2 + steps[:, 0], columns[:, None] + 2 + steps[:, 1]] for steps in (_RING, _NEIGHBOURS)
    )
    slope = ring @ _RING / np.sum(_RING**2, axis=0)
    ring, beside = ring - slope @ _RING.T, beside - slope @ _NEIGHBOURS.T
    low, base, high = np.quantile(ring, (0.25, 0.5, 0.75), axis=1)
    focus = np.pad(search.psf.values[search.psf.reach[0]], 1)
    row, column = np.unravel_index(focus.argmax(), focus.shape)
    spread = (focus[row - 1 : row + 2 : 2, column].sum() + focus[row, column - 1 : column + 2 : 2].sum()) / 4
    thin = min(_THIN, _OF_THE_PSF * spread / focus[row, column])
    rise = plane[rows, columns] - base
    height, beside = np.abs(rise), np.sort((beside - base[:, None]) * np.sign(rise)[:, None])
    is_pair = (beside[:, 3] > height / 2) & (np.abs(beside[:, :3]).max(axis=1) < thin * height)
    is_single = (np.abs(beside.mean(axis=1)) < thin * height) & (np.abs(beside).max(axis=1) < height / 2)
    is_inside = (rows % (plane.shape[0] - 1) > 0) & (columns % (plane.shape[1] - 1) > 0)
    is_alone = np.abs(ring - base[:, None]).max(axis=1) < thin * height  # at an edge, half the evidence is missing
    # Where there is next to no noise, the scene's own bends are significant too.
    is_thin = (is_single | is_pair) & (is_inside | is_alone) & (height > 2 * (high - low))
    if is_thin.sum() <= max(_MOST_SPIKES * plane.size, 4):
        found[rows[is_thin], columns[is_thin]] = True
    return found
