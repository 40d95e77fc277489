"""A sinogram of attenuation with its faulty values found, counted and filled in."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError, counted
from igkt_gui.facts import Finding
from igkt_gui.kinds.scan.values import readings
from igkt_gui.kinds.scan.values.attenuation import Attenuation, Faults, guessed_signal, to_attenuation
from igkt_gui.kinds.scan.values.zingers import find_zingers, mean_without_zingers, without_lone_peaks
from igkt_gui.prepare.missing import fill_along_detector

_SMALLEST = 16  # views or columns; with fewer, nothing is usual enough for a fault to stand out
# Every real scan has a few faint zingers, which are worth no warning: shares of the values and of their range.
_FEW, _FAINT = 1e-4, 0.2
_WEAKEST_GAIN, _STRONGEST_GAIN = 0.02, 20


@dataclass(frozen=True, eq=False)
class Row:
    """What one row of the detector recorded."""

    counts: Array
    flats: Array | None = None
    """(frame, column), as are the darks."""
    darks: Array | None = None
    saturation: float | None = None
    order: Array | None = None
    """Of the views by angle, where the file gives it."""

    def unchecked(self, signal: str) -> Attenuation:
        flat, dark = (
            None if each is None else each.mean(axis=0, dtype=np.float64) for each in (self.flats, self.darks)
        )
        return to_attenuation(self.counts, flat, dark, signal)


class _Tally:
    """The values left out so far, each counted under the first kind of fault that claims it."""

    def __init__(self, counts: Array) -> None:
        self.is_out = ~np.isfinite(counts)
        self.kinds: Counter[str] = Counter()

    def values(self, found: Array, noun: str) -> None:
        self._add(found, int(np.sum(found & ~self.is_out)) if found.any() else 0, noun)

    def columns(self, found: Array, noun: str) -> None:
        self._add(found, int(np.sum(~self.is_out[:, found].all(axis=0))), noun)

    def views(self, found: Array) -> None:
        self._add(found[:, None], int(np.sum(~self.is_out[found].all(axis=1))), "blank or unlit view")

    def filled(self, values: Array) -> Array:
        if self.is_out.all():
            raise IgktError("This row of the detector holds only mask values", "choose another row")
        return mended(values, self.is_out) if self.is_out.any() else values

    def _add(self, found: Array, count: int, noun: str) -> None:
        if count:
            self.is_out |= found
            self.kinds[noun] += count


def checked_attenuation(row: Row, signal: str) -> Attenuation:
    counts = row.counts if row.order is None else row.counts[row.order]
    is_unknown = ~np.isfinite(counts)
    if min(counts.shape) < _SMALLEST or is_unknown.all():
        return row.unchecked(signal)
    tally = _Tally(counts)
    remarks = _leave_out_false_readings(tally, counts, row.saturation)
    filled = tally.filled(counts)
    flat, dark, hits = _fields(row, filled)
    lit = filled if dark is None else filled - dark
    if flat is not None and signal != "attenuation":
        gain = flat if dark is None else flat - dark
        usual = np.median(gain[gain > 0]) if (gain > 0).any() else np.nan
        is_dead = (gain < _WEAKEST_GAIN * usual) | (gain > _STRONGEST_GAIN * usual)
        tally.columns(is_dead, "dead or masked detector column")
        lit = np.divide(lit, gain, out=np.zeros_like(lit), where=(gain > 0) & ~is_dead)
    lit = np.nan_to_num(lit) if flat is not None or dark is not None else lit
    tally.views(readings.blank_views(lit))
    if signal == "auto":
        signal = "transmission" if flat is not None else guessed_signal(np.where(tally.is_out, np.nan, counts))
    if signal == "transmission":
        tally.views(readings.dark_views(lit))
    found = to_attenuation(counts, flat, dark, signal, tally.is_out & ~is_unknown)
    if found.faults:
        tally.is_out |= found.faults.where
    known = len(tally.kinds)
    values = tally.filled(found.values)
    tally.columns(readings.erratic_columns(values), "erratic detector column")
    values = tally.filled(values) if len(tally.kinds) > known else values
    is_hit, known_kinds = np.zeros(values.shape, bool), len(tally.kinds)
    is_hit[find_zingers(values)] = True
    tally.values(is_hit, "zinger")
    is_slight = not known_kinds and is_hit.sum() <= _FEW * is_hit.size
    if is_hit.any():
        struck, values = values[is_hit], tally.filled(values)
        is_slight &= np.abs(struck - values[is_hit]).max() < _FAINT * np.ptp(values)
    findings = [*found.findings, *remarks]
    if tally.kinds:
        findings.append(
            Finding(
                f"Left out {_listed([counted(count, noun) for noun, count in tally.kinds.items()])}.",
                "note" if is_slight else "warning",
            )
        )
    if hits and signal == "transmission":
        findings.append(Finding(f"Left {counted(hits, 'zinger')} out of the flats and darks."))
    back = slice(None) if row.order is None else np.argsort(row.order)
    faults = Faults(tally.is_out[back]) if (tally.is_out & ~is_unknown).any() else None
    return replace(found, values=values[back], findings=tuple(findings), faults=faults)


def mended(sinogram: Array, is_out: Array) -> Array:
    """Interpolated within each view, and a view with nothing in it from those on either side."""
    is_empty = np.asarray(is_out.all(axis=1))
    filled = fill_along_detector(sinogram, is_out & ~is_empty[:, None])
    kept, lost = np.flatnonzero(~is_empty), np.flatnonzero(is_empty)
    place = np.interp(lost, kept, np.arange(kept.size))
    share = (place % 1)[:, None]
    filled[lost] = (1 - share) * filled[kept[place.astype(int)]] + share * filled[kept[np.ceil(place).astype(int)]]
    return filled


def _leave_out_false_readings(tally: _Tally, counts: Array, saturation: float | None) -> list[Finding]:
    def leave_out(found: Array, noun: str) -> None:
        if found.any():
            whole = found | tally.is_out
            tally.views(np.asarray(whole.all(axis=1)))
            tally.columns(np.asarray(whole.all(axis=0)), "dead or masked detector column")
            tally.values(found, noun)

    leave_out(readings.mask_values(counts), "mask value")
    tally.columns(readings.stuck_columns(tally.filled(counts)), "dead or masked detector column")
    rest = np.where(tally.is_out, np.nan, counts) if tally.kinds else counts
    is_clipped = readings.clipped_values(rest, saturation)
    in_air = _clipped_share_of_air(rest, is_clipped) if is_clipped.any() else 0
    if in_air < 0.05:
        leave_out(is_clipped, "zinger" if _are_scattered(is_clipped) else "clipped value")
        return []
    if saturation is None and not readings.is_noisy(np.where(is_clipped, np.nan, rest)):
        return []  # without noise, air has but one value
    # Air is what holds the object's outline in place, and a clipped reading of it still says that it is air.
    sentence = f"The open beam is clipped in {counted(int(is_clipped.sum()), 'value')}, which are taken as air"
    if in_air < 0.95:
        return [Finding(f"{sentence}.")]
    return [Finding(f"{sentence}; the object may read too low, most of all at its edge.", "doubtful")]


def _are_scattered(found: Array) -> bool:
    """Whether few recur in the next view, as an object's would."""
    return bool(found.any() and 5 * np.sum(found[1:] & found[:-1]) < found.sum())


def _clipped_share_of_air(counts: Array, is_clipped: Array) -> float:
    """At the end of the detector where it is larger. Zero if the other values do not reach up to the clipped ones."""
    rest = counts[~is_clipped & np.isfinite(counts)]
    if not rest.size or np.percentile(rest, 99.5) < 0.8 * counts[is_clipped].min():
        return 0
    width = max(2, counts.shape[1] // 40)
    views = ~is_clipped.all(axis=1)
    return float(max(is_clipped[views, :width].mean(), is_clipped[views, -width:].mean()))


def _fields(row: Row, counts: Array) -> tuple[Array | None, Array | None, int]:
    """The mean flat and dark, and how many zingers they had."""
    fields: list[Array | None] = []
    hits, least = 0, 0.02 * float(np.percentile(readings.sampled(counts)[:, ::4], 90))
    for frames in (row.flats, row.darks):
        field, count = (None, 0) if frames is None else mean_without_zingers(frames, least)
        if frames is not None and field is not None and len(frames) == 1:
            beam = np.median(readings.sampled(counts), axis=0) if frames is row.darks else field
            field, count = without_lone_peaks(field, counts, beam)
        fields.append(field)
        hits += count
    return fields[0], fields[1], hits


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))
