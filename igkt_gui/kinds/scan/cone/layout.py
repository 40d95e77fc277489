"""The geometry of a whole cone-beam scan, worked out before any slab is read."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix, IgktError, counted
from igkt_gui.facts import Fact, Finding, Origin
from igkt_gui.kinds.scan.axis_choice import chosen_axis
from igkt_gui.kinds.scan.beam_choice import centre_row, row_aspect
from igkt_gui.kinds.scan.cleaning import ARC_TO_TELL_RINGS
from igkt_gui.kinds.scan.cone.alignment import Line, find_line
from igkt_gui.kinds.scan.cone.pilot import Pilot, Pose, downhill
from igkt_gui.kinds.scan.cone.survey import Survey, survey_cone
from igkt_gui.kinds.scan.geometry.extent import needed_size, size_to_show
from igkt_gui.kinds.scan.interior import is_interior
from igkt_gui.kinds.scan.judging.pilot import SHORT_ARC
from igkt_gui.kinds.scan.orientation import direction_facts
from igkt_gui.kinds.scan.projection import beam_of, require_clear_source
from igkt_gui.kinds.scan.settings import ScanSettings
from igkt_gui.kinds.scan.sinograms import TypedFaults
from igkt_gui.kinds.scan.values.rings import find_stripes
from igkt_gui.kinds.scan.view_angles import AngleList, Angles, listed_angles, turned, view_angles
from igkt_gui.measurement import Axis, Measurement, Scan
from igkt_gui.operators.cone.geometry import ConeGeometry
from igkt_gui.operators.geometry import Geometry
from igkt_gui.stages.cache import Cache

CLEARLY_LESS = 0.85  # of the pilot's misfit, for another geometry to be believed
_LESS = 0.99
_FAINT = 0.05  # of the strongest shadow
_FLATTEST = 0.25  # height over width; a trial tilt would turn much of a flatter detector out of view
_TILT_STEP, _PILOTS_TILT_ERROR = 1.5, 0.15  # degrees
_FEWEST_VIEWS, _FEWEST_COLUMNS = 8, 16
_NO_TILT = Finding("Less than half a turn does not show the axis's tilt, so it is taken to have none.")


@dataclass(frozen=True)
class Evidence:
    """What the views say of a geometry."""

    survey: Survey
    angles: Angles
    pose: Pose
    line: Line
    pilot: Pilot | None
    """None for a scan too small to tell anything."""
    half_height: float
    """Of the detector, in columns."""


@dataclass(frozen=True)
class Layout:
    evidence: Evidence
    whole: ConeGeometry
    """Binned, with every row."""
    binning: int
    shown: int
    """The width of the result. The grid may be wider."""
    is_local: bool
    """Whether the object reaches far beyond both ends of the detector."""
    side: Axis
    facts: Mapping[str, Fact]
    findings: tuple[Finding, ...]

    def wanted(self, rows: range) -> range:
        """The slices for some of the file's rows."""
        count = len(self.whole.rows)
        return range(min(rows.start // self.binning, count - 1), min(math.ceil(rows.stop / self.binning), count))

    def slab(self, wanted: range) -> ConeGeometry:
        """The rows that see those slices, and all the slices that those rows cross."""
        rows = self.whole.rows_seeing(wanted)
        return self.whole.with_rows(range(max(rows.start, 0), min(rows.stop, len(self.whole.rows))))

    def axes(self, depth: int) -> tuple[Axis, Axis, Axis]:
        return volume_axes(self.side, depth, self.whole.aspect)


def volume_axes(side: Axis, depth: int, aspect: float) -> tuple[Axis, Axis, Axis]:
    return Axis("z", depth, side.spacing and side.spacing * aspect, side.unit), replace(side, name="y"), side


def lay_out(settings: ScanSettings, measurement: Measurement, cache: Cache) -> Layout:
    scan, (_, rows, columns), factor = measurement.scan or Scan(), measurement.values.shape, settings.binning
    distance, pixel_size, facts = beam_of(settings, measurement)
    assert distance
    if factor > min(rows, max(columns // 2, 1)):
        cause = f"Binning {counted(rows, 'row')} and {counted(columns, 'column')} by {factor} leaves nothing"
        raise IgktError(cause, "bin less", Fix("Do not bin", {"binning": 1}))
    require_clear_source(distance, settings.size or columns)
    aspect, centre = row_aspect(measurement), centre_row(settings, measurement)
    typed = TypedFaults.of(settings, cache)
    survey = cache.derived("survey", survey_cone, measurement, settings.signal, settings.outliers != "off", typed)
    is_telling = (~survey.lost).sum() >= _FEWEST_VIEWS and columns >= _FEWEST_COLUMNS
    pilot = cache.derived("pilot", Pilot, survey, rows, aspect) if is_telling else None
    listed = listed_angles(settings, measurement, cache)
    angles, line = cache.stage("angles", _turning, settings, listed, survey, pilot, distance, centre, rows, aspect)
    axis, doubt = chosen_axis(settings.axis, scan.axis, lambda: line.axis, columns)
    tilt = Fact.of(settings.axis_tilt, line.tilt, "guessed")
    is_tilt_unseen = settings.axis_tilt is None and angles.covered <= SHORT_ARC
    pose = _pose(angles, distance, axis.value, tilt.value, centre)
    seen = Geometry(
        tuple(angles.degrees.tolist()),
        columns // factor,
        (axis.value + 0.5) / factor - 0.5,
        max(2, (settings.size or columns) // factor),
        distance / factor,
        (pixel_size or 1) * factor,
    )
    shown, size, is_local = cache.derived(
        "extent", _extent, survey, angles, seen, centre, factor, settings.extend, not settings.size
    )
    require_clear_source(distance / factor, size)
    whole = ConeGeometry(replace(seen, size=size), range(0), range(0), (centre + 0.5) / factor - 0.5, aspect)
    size_origin: Origin = "typed" if settings.size else "default" if shown == seen.size else "guessed"
    has_rings = settings.rings == "auto" and cache.derived("rings", _has_rings, survey, angles, line, rows, aspect)
    facts |= {
        "beam": Fact.of(settings.beam, "cone", "guessed"),
        "axis": axis,
        "axis_tilt": tilt,
        "centre_row": Fact.of(settings.centre_row, centre, "default"),
        "size": Fact(shown * factor, size_origin),
        **direction_facts(settings, measurement),
        "signal": Fact.of(
            settings.signal, survey.signal, "file" if scan.flats is not None or scan.signal else "guessed"
        ),
        "angles": angles.fact,
        "rings": Fact.of(settings.rings, "on" if has_rings else "off", "guessed"),
        **({"reverse": Fact(True, "guessed")} if angles.is_turned else {}),
        "extend": Fact("on" if size > shown else "off", "guessed" if settings.extend == "auto" else "typed"),
    }
    return Layout(
        Evidence(survey, angles, pose, line, pilot, rows / 2 * aspect),
        whole.with_rows(range(rows // factor)),
        factor,
        shown,
        is_local,
        Axis("x", shown, pixel_size and seen.pixel_size, measurement.unit),
        facts,
        (*survey.findings, *angles.findings, *doubt, *(_NO_TILT,) * is_tilt_unseen),
    )


def _pose(angles: Angles, distance: float, axis: float, tilt: float, centre: float) -> Pose:
    return Pose(tuple(angles.degrees[np.argsort(angles.order)].tolist()), distance, axis, tilt, centre)


def _turning(
    settings: ScanSettings,
    listed: AngleList | None,
    survey: Survey,
    pilot: Pilot | None,
    distance: float,
    centre: float,
    rows: int,
    aspect: float,
) -> tuple[Angles, Line]:
    """The angles, in the sense that the views agree with, and the axis that goes with them."""
    sinogram = survey.values[:, survey.group_near(centre)].mean(axis=1, dtype=np.float64)
    angles = view_angles(settings, listed, len(sinogram), sinogram, distance / survey.sampling.across)
    is_short = angles.covered <= SHORT_ARC
    line_for = partial(find_line, survey, distance=distance, rows=rows, aspect=aspect, given=0.0 if is_short else None)
    line = line_for(angles)
    if pilot is None:
        return angles, line

    def misfit(angles: Angles, tilt: float) -> float:
        return pilot.misfit(_pose(angles, distance, line.axis.column, tilt, centre))

    is_open = not (settings.angles or settings.reverse or angles.is_turned)
    if is_open and misfit(other := turned(angles), line.tilt) < CLEARLY_LESS * misfit(angles, line.tilt):
        angles, line = other, line_for(other)
    if is_short or rows * aspect < _FLATTEST * survey.values.shape[2] * survey.sampling.across:
        return angles, line
    # The rows of a round object each mirror about its own middle, and so show too little of a tilt.
    size, moves = downhill(lambda at: misfit(angles, line.tilt + at * _TILT_STEP))
    if abs(moves) * _TILT_STEP > 2 * _PILOTS_TILT_ERROR and size < _LESS * misfit(angles, line.tilt):
        line = replace(
            line_for(angles, given=round(line.tilt + moves * _TILT_STEP, 2)), tilt_uncertainty=_PILOTS_TILT_ERROR
        )
    return angles, line


def _extent(
    survey: Survey, angles: Angles, seen: Geometry, centre: float, binning: int, extend: str, is_size_open: bool
) -> tuple[int, int, bool]:
    """The width that is shown and the width that is solved, for the widest part of the object."""
    sinograms = [survey.sinogram(bands, binning, seen.detectors)[angles.order] for bands in survey.groups]
    shown = max(2, *(size_to_show(each, seen) for each in sinograms)) if is_size_open else seen.size
    if extend == "off":
        return shown, shown, False
    size = max(needed_size(each, replace(seen, size=shown), extend == "on") for each in sinograms)
    if size < seen.detectors and any(_reaches_beyond(each, seen, size / 2) for each in sinograms):
        size += 2 * math.ceil((seen.detectors - size) / 2)
    return (
        shown,
        size,
        is_interior(survey.sinogram(survey.group_near(centre), binning, seen.detectors)[angles.order], seen),
    )


def _reaches_beyond(sinogram: Array, seen: Geometry, radius: float) -> bool:
    beyond = sinogram[:, np.abs(seen.rays()[1]) > radius + 1]
    return bool(beyond.size and beyond.mean(axis=0).max() > _FAINT * np.percentile(sinogram, 99))


def _has_rings(survey: Survey, angles: Angles, line: Line, rows: int, aspect: float) -> bool:
    """In most of a few bands."""
    if np.ptp(angles.degrees) < ARC_TO_TELL_RINGS:
        return False
    votes = []
    for band in {int(bands[bands.size // 2]) for bands in survey.groups[len(survey.groups) > 3 :: 3]}:
        lean = (survey.heights[band] - (rows - 1) / 2) * aspect * math.tan(math.radians(line.tilt))
        sinogram = survey.values[angles.order, band].astype(np.float64)
        axis = survey.column_at(line.axis.column + lean)
        votes.append(find_stripes(sinogram, axis, seeks_bands=False).are_significant)
    return bool(np.mean(votes) > 0.5)
