"""From some rows of raw projections to binned line integrals of attenuation."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix, IgktError, dimensions
from igkt_gui.facts import Finding
from igkt_gui.kinds.scan.sinograms import TypedFaults
from igkt_gui.kinds.scan.values.faults import Row, checked_attenuation, mended
from igkt_gui.kinds.scan.values.readings import mask_values
from igkt_gui.measurement import Measurement, Scan, Values
from igkt_gui.memory import require_memory
from igkt_gui.stages.turning import turned_like

_VIEWS_FOR_STUCK = 5


@dataclass(frozen=True)
class Sampling:
    """The detector's rows that are read, and how many of them and of its columns make one value."""

    rows: range
    down: int
    across: int

    def read(self, stack: Values, view: int) -> Array:
        return np.asarray(stack[view, self.rows.start : self.rows.stop : self.rows.step], np.float64)

    def binned(self, picture: Array) -> Array:
        """Means of the values that are known."""
        if self.down == self.across == 1:
            return picture
        is_known = np.isfinite(picture)
        if is_known.all():
            return self._sums(picture) / (self.down * self.across)
        with np.errstate(invalid="ignore"):
            return self._sums(np.where(is_known, picture, 0)) / self._sums(is_known)

    def _sums(self, picture: Array) -> Array:
        bands = picture.reshape(-1, self.down, picture.shape[1]).sum(axis=1)
        return np.add.reduce(
            [bands[:, at :: self.across][:, : bands.shape[1] // self.across] for at in range(self.across)]
        )


@dataclass(frozen=True, eq=False)
class Counts:
    """Each is (view or frame, row, column), with NaN for what is to be left out."""

    values: Array
    flats: Array | None
    darks: Array | None
    saturation: float | None

    def row(self, index: int) -> Row:
        flats, darks = (None if frames is None else frames[:, index] for frames in (self.flats, self.darks))
        return Row(self.values[:, index].astype(np.float64), flats, darks, self.saturation)


@dataclass(frozen=True, eq=False)
class Projections:
    values: Array
    is_out: Array
    """Where they were only filled in."""
    findings: tuple[Finding, ...]


def map_reader(file: Measurement, data: Measurement, sampling: Sampling, setting: str) -> Callable[[int], Array]:
    """For a mask or a noise map: its unbinned rows in a view."""
    values, shape = turned_like(file, data).values, data.values.shape
    if values.shape == shape:
        return lambda view: sampling.read(values, view)
    if values.shape == shape[1:]:
        rows = sampling.read(np.asarray(values[:])[None], 0)
        return lambda _: rows
    raise IgktError(
        f"{file.name} is {dimensions(file.values.shape)}, which fits neither the scan nor one of its projections",
        "choose one that does",
        Fix("Leave it out", {setting: None}),
    )


def read_counts(
    measurement: Measurement,
    sampling: Sampling,
    order: Array,
    typed: TypedFaults,
    finds_faults: bool,
    unlit: Array | None = None,
) -> Counts:
    """A view at a time, so that only the binned values are held."""
    scan, stack = measurement.scan or Scan(), measurement.values
    shape = (len(order), len(sampling.rows) // sampling.down, stack.shape[2] // sampling.across)
    require_memory(13 * np.prod(shape, dtype=float), "Reading the projections", "bin them, or solve fewer rows")
    mask = typed.mask and map_reader(typed.mask, measurement, sampling, "mask")
    is_mask_still = typed.mask is not None and not typed.mask.is_stack
    # Once averaged, bad pixels could no longer be recognised.
    hides_marks = finds_faults and sampling.down * sampling.across > 1
    is_stuck = _stuck_pixels(stack, sampling) if hides_marks else False
    is_unlit = unlit is not None and sampling.read(unlit[None], 0) > 0

    def binned(frames: Values, index: int) -> Array:
        picture = sampling.read(frames, index)
        is_bad = mask_values(picture) | is_stuck if hides_marks else np.zeros(picture.shape, bool)
        is_bad |= is_unlit
        if frames is stack and typed.saturation is not None:
            is_bad |= picture >= typed.saturation
        if mask and (frames is stack or is_mask_still):
            is_bad |= mask(index) != 0
        return sampling.binned(np.where(is_bad, np.nan, picture) if is_bad.any() else picture)

    values = np.empty(shape, np.float32)
    for place, view in zip(values, order.tolist(), strict=True):
        place[...] = binned(stack, view)
    flats, darks = (
        None if frames is None else np.array([binned(frames, index) for index in range(frames.shape[0])])
        for frames in (scan.flats, scan.darks)
    )
    return Counts(values, flats, darks, measurement.saturation)


def _stuck_pixels(stack: Values, sampling: Sampling) -> Array:
    """Specks and lines that keep one value, far from that of their surroundings."""
    from scipy.ndimage import binary_opening, median_filter

    first, *others = (sampling.read(stack, at * stack.shape[0] // _VIEWS_FOR_STUCK) for at in range(_VIEWS_FOR_STUCK))
    is_still = np.logical_and.reduce([view == first for view in others])
    is_still &= ~binary_opening(is_still, np.ones((3, 3)))
    if is_still.any():
        around = median_filter(np.nan_to_num(first), 5, mode="mirror")
        is_still &= np.abs(first - around) > 0.1 * np.ptp(np.percentile(around, [1, 99]))
    return np.asarray(is_still)


def to_projections(counts: Counts, signal: str, finds_faults: bool, lost: Array | None = None) -> Projections:
    """Each row is checked as a sinogram. ``lost`` marks the views that are known to hold nothing."""
    values, is_out = np.zeros_like(counts.values), ~np.isfinite(counts.values)
    doubts: dict[str, Finding] = {}
    usable, failure = [], None
    for index in range(values.shape[1]):
        row, out = counts.row(index), is_out[:, index]
        try:
            found = checked_attenuation(row, signal) if finds_faults else row.unchecked(signal)
        except IgktError as error:  # a dead row says nothing about the others
            out[...], failure = True, error
            continue
        if lost is not None and found.faults and (found.faults.where.all(axis=1) & ~lost).any():
            with suppress(IgktError):  # in a cone, a thing can leave a row for some views
                found = row.unchecked(signal)
        out |= found.faults.where if found.faults else False
        values[:, index] = found.values
        if lost is not None and lost.any():
            out[lost] = True
            values[:, index] = mended(found.values, np.broadcast_to(lost[:, None], out.shape))
        usable.append(index)
        doubts |= {each.severity: each for each in found.findings if each.severity == "doubtful"}
    if failure and not usable:
        raise failure
    for index in sorted(set(range(values.shape[1])) - set(usable)):
        nearest = np.array(usable)[np.argsort(np.abs(np.array(usable) - index), kind="stable")[:2]]
        values[:, index] = values[:, nearest].mean(axis=1)
    return Projections(values, is_out, tuple(doubts.values()))
