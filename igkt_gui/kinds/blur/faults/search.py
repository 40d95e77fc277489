"""Every fault of one picture, and the picture mended."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from igkt_gui.arrays import Array, channels_first, channels_last
from igkt_gui.errors import counted
from igkt_gui.facts import Finding
from igkt_gui.kinds.blur.faults.levels import clipped, marked
from igkt_gui.kinds.blur.faults.spikes import spikes
from igkt_gui.kinds.blur.mosaic import aliasing, brightness, lattices, levelled, looks_like_mosaic
from igkt_gui.measurement import Measurement
from igkt_gui.prepare.missing import mend

_NOUNS = {
    "hot": "hot pixel",
    "dead": "dead pixel",
    "lines": "bad row or column value",
    "rays": "cosmic-ray pixel",
    "clipped": "clipped value",
    "marked": "detector gap or mask value",
}
_BLOWN = 0.02  # of the picture; so much clipping is a sky or a lamp, which the photographer has seen
_MOSAIC = (
    "The picture looks like a colour sensor's mosaic, though the file does not say so. "
    "Its colours were merged into grey, which widens the finest detail a little."
)


@dataclass(frozen=True, eq=False)
class Faults:
    values: Array
    """Shaped as given. Clipped and missing values stay, and other faults are filled in from their surroundings."""
    left_out: Array | None = None
    clipped: Array | None = None
    counts: Mapping[str, int] = field(default_factory=dict)
    aliasing: Array | None = None
    """For a mosaic that the file does not state, whose brightness ``values`` then is: each value's uncertainty."""

    @property
    def listed(self) -> str:
        *first, last = (counted(self.counts[kind], noun) for kind, noun in _NOUNS.items() if kind in self.counts)
        return f"{', '.join(first)} and {last}" if first else last

    @property
    def findings(self) -> tuple[Finding, ...]:
        found = [Finding(_MOSAIC)] * (self.aliasing is not None)
        if self.counts:
            is_blown = set(self.counts) == {"clipped"} and self.counts["clipped"] > _BLOWN * self.values.size
            found.append(Finding(f"Found {self.listed} to leave out.", "note" if is_blown else "warning"))
        return tuple(found)


def find_faults(values: Array, parts: Iterable[Array], source: Measurement) -> Faults:
    """``values`` is (H, W) or (H, W, 3), perhaps masked with NaN; ``parts`` are the stored pictures that sum to it."""
    planes = _planes(values)
    is_missing = ~np.isfinite(planes)
    kinds = dict(zip(("marked", "clipped"), _by_value(parts, source, planes.shape), strict=True))
    is_unknown = kinds["marked"] | is_missing
    if is_unknown.all(axis=(1, 2)).any():
        return Faults(values)
    step = 2 if source.mosaic and values.ndim == 2 else 1
    work = _filled(_searchable(planes, is_unknown), is_unknown, step)
    is_mosaic = values.ndim == 2 and not source.mosaic and looks_like_mosaic(work[0])
    step = 2 if is_mosaic else step
    is_bad, counts = kinds["marked"] & ~is_missing, {}
    counts["marked"] = int(is_bad.sum())
    for channel, plane in enumerate(work):
        for kind, places in vars(spikes(levelled(plane) if step == 2 else plane)).items():
            places = places[~is_unknown[channel].flat[places]]
            places = places[_stands_out_in_its_colour(plane, places)] if step == 2 and kind != "lines" else places
            is_bad[channel].flat[places] = True
            counts[kind] = counts.get(kind, 0) + places.size
    is_clipped = kinds["clipped"] & ~(is_bad | is_missing)
    counts = {kind: count for kind, count in {**counts, "clipped": int(is_clipped.sum())}.items() if count}
    if not (counts or is_mosaic):
        return Faults(values)
    mended = _filled(planes.astype(np.float64), is_bad | is_missing, step)
    doubt = aliasing(mended[0]) if is_mosaic else None
    if is_mosaic:
        mended[0] = brightness(mended[0])
    mended[is_missing] = np.nan

    def as_given(each: Array) -> Array:
        return channels_last(each) if values.ndim == 3 else each[0]

    left_out = as_given(is_bad | is_clipped) if counts else None
    return Faults(as_given(mended), left_out, as_given(is_clipped) if "clipped" in counts else None, counts, doubt)


def _planes(picture: Array) -> Array:
    return channels_first(np.asarray(picture)).reshape(-1, *picture.shape[:2])


def _by_value(parts: Iterable[Array], source: Measurement, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """A sum hides these values, so each of its pictures is searched."""
    is_marked, is_clipped, highest = np.zeros(shape, bool), np.zeros(shape, bool), []
    for part in parts:
        is_photograph = part.dtype.itemsize == 1 or (source.colour and source.white is not None)
        for channel, plane in enumerate(_planes(part)):
            own = marked(plane)
            is_marked[channel] |= own
            full = np.flatnonzero(clipped(plane, own, source.saturation, is_photograph))
            highest.append((channel, float(np.fmax.reduce(plane[~own] if own.any() else plane, None, initial=0)), full))
    for channel, top, full in highest:
        # A level that another picture passes is not the detector's limit.
        if source.saturation or top >= 0.95 * max(other for own, other, _ in highest if own == channel):
            is_clipped[channel].flat[full] = True
    return is_marked, is_clipped


def _searchable(planes: Array, is_unknown: Array) -> Array:
    """A copy in single precision, where that keeps the detail."""
    known = np.where(is_unknown, planes.flat[is_unknown.argmin()], planes) if is_unknown.any() else planes
    low, high = float(known.min()), float(known.max())
    fits = 1e-20 < high - low < 1e20 and high - low > 1e-2 * abs(high)
    return known.astype(np.float32 if fits else np.float64)


def _filled(planes: Array, is_bad: Array, step: int) -> Array:
    """In place. With a step of 2, each colour of a mosaic is filled from its own pixels."""
    for plane, bad in zip(planes, is_bad, strict=True):
        for own, own_bad in zip(lattices(plane), lattices(bad), strict=True) if step == 2 else [(plane, bad)]:
            mend(own, own_bad)
    return planes


def _stands_out_in_its_colour(mosaic: Array, places: Array) -> Array:
    """A strongly coloured object lights single pixels too, but the next ones of that colour as well."""
    rows, columns = np.divmod(places, mosaic.shape[1])
    padded = np.pad(mosaic, 4, mode="reflect") if places.size else mosaic
    near, far = (
        np.array([padded[rows + 4 + down, columns + 4 + across] for down, across in [(0, d), (d, 0), (0, -d), (-d, 0)]])
        for d in (2, 4)
    )
    base = np.median(far, axis=0)
    return np.abs(np.median(near, axis=0) - base) < 0.1 * np.abs(mosaic[rows, columns] - base)
