"""The angles of a recipe's views: from a range, a list, the scan's own file, or a guess."""

from dataclasses import dataclass, replace

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix, IgktError, counted
from igkt_gui.facts import Fact, Finding, Origin
from igkt_gui.files.folders.angle_lists import read_angles
from igkt_gui.files.folders.scans import HeaderScan, NamedScan
from igkt_gui.files.readers import split_source
from igkt_gui.kinds.scan.geometry.angles import (
    even_angles,
    in_degrees,
    paired,
    parse_range,
    run_between_repeats,
)
from igkt_gui.kinds.scan.geometry.sense import turns_the_other_way
from igkt_gui.kinds.scan.geometry.turn import guess_range
from igkt_gui.kinds.scan.settings import ScanSettings
from igkt_gui.measurement import Measurement, Scan
from igkt_gui.stages.cache import Cache

_TURNED = Finding("The views agree only if the scan turned the other way, so its angles are reversed.", "note")
_NO_RANGE = Finding(
    "The file gives no angles, and its views close neither half a turn nor a whole one; 0 to 180° is only a guess.",
    "doubtful",
)


@dataclass(frozen=True, eq=False)
class AngleList:
    degrees: Array
    name: str
    remark: str
    named: Array | None = None
    """The angles in the pictures' names, which tell which angle of the list belongs to which view."""
    fan: float | None = None
    """From the source to the detector in columns, if the file leaves the sense of rotation in doubt."""


@dataclass(frozen=True, eq=False)
class Angles:
    degrees: Array
    """Ascending."""
    order: Array
    """The views, in the order of ``degrees``."""
    fact: Fact
    """Its value is the first angle and the last."""
    findings: tuple[Finding, ...] = ()
    is_turned: bool = False
    """Whether the sense of rotation was reversed unasked."""

    @property
    def covered(self) -> float:
        """In degrees, with the step after the last view."""
        return float(np.ptp(self.degrees)) * self.degrees.size / max(self.degrees.size - 1, 1)


def listed_angles(settings: ScanSettings, measurement: Measurement, cache: Cache) -> AngleList | None:
    """The angles that a file lists, if the settings use any."""
    scan = None if settings.simulate else measurement.scan
    if not settings.angles:
        if scan is None or scan.angles is None:
            return None
        return cache.derived("angle list", _stated, scan, measurement.name, measurement.pixel_size)
    span = parse_range(settings.angles)
    if not isinstance(scan, NamedScan):
        return None if span else cache.file("angle list", settings.angles, _from_file)
    if span:
        return cache.derived("named angles", _spread, span, settings.endpoint, scan)
    return cache.derived("named angles", _with_names, cache.file("angle list", settings.angles, _from_file), scan)


def _stated(scan: Scan, name: str, pitch: float | None) -> AngleList:
    listed = _listed(scan, name)
    if isinstance(scan, HeaderScan) and scan.distances and pitch:
        return replace(listed, fan=scan.distances[1] / pitch)
    return _with_names(listed, scan) if isinstance(scan, NamedScan) else listed


def _spread(span: tuple[float, float], endpoint: bool, scan: NamedScan) -> AngleList:
    return AngleList(even_angles(span, scan.named.size, endpoint), "the range", "as given", scan.named)


def _with_names(listed: AngleList, scan: NamedScan) -> AngleList:
    return replace(listed, named=scan.named)


def _from_file(source: str) -> AngleList:
    path = split_source(source)[0]
    return _listed(Scan(read_angles(path)), path.name)


def _listed(scan: Scan, name: str) -> AngleList:
    degrees, were_radians = np.asarray(scan.angles), False
    if not np.isfinite(degrees).all():
        raise IgktError(f"Some angles in {name} are NaN or infinite", "give the angles as START:STOP")
    if not scan.angles_are_degrees:
        degrees, were_radians = in_degrees(degrees)
    return AngleList(degrees, name, "from the file" + ", taken as radians" * were_radians)


def view_angles(
    settings: ScanSettings, listed: AngleList | None, views: int, sinogram: Array | None, fan: float | None = None
) -> Angles:
    """``fan`` is the source's distance from the axis, in pixels."""
    findings: tuple[Finding, ...] = ()
    origin: Origin
    if listed:
        degrees, findings = _one_for_each_view(settings, listed, views)
        origin, remark = "typed" if settings.angles else "file", listed.remark
        if listed.named is not None and listed.named.size == views:
            degrees = paired(degrees, listed.named)
        fan = fan or listed.fan
    elif settings.angles or sinogram is None:
        degrees = even_angles(parse_range(settings.angles or "") or (0, 180), views, settings.endpoint)
        origin, remark = "typed" if settings.angles else "default", "as given"
    else:
        guess = guess_range(sinogram, fan)
        degrees = even_angles((0, guess.stop), views, guess.endpoint or settings.endpoint)
        origin, remark, findings = "guessed", "a guess: the file gives none", (_NO_RANGE,) * guess.fits_neither
    is_open = not (settings.angles or settings.reverse)
    is_turned = bool(is_open and fan and sinogram is not None and turns_the_other_way(sinogram, degrees, fan))
    return _ascending(-degrees if settings.reverse or is_turned else degrees, origin, remark, findings, is_turned)


def turned(angles: Angles) -> Angles:
    """Reversed unasked."""
    taken, fact = angles.degrees[np.argsort(angles.order)], angles.fact
    return _ascending(-taken, fact.origin, fact.remark.removesuffix(_remarks(angles.degrees)), angles.findings, True)


def _ascending(degrees: Array, origin: Origin, remark: str, findings: tuple[Finding, ...], is_turned: bool) -> Angles:
    order = np.argsort(degrees, kind="stable")
    degrees = degrees[order] + 0.0
    fact = Fact((float(degrees[0]), float(degrees[-1])), origin, remark + _remarks(degrees))
    return Angles(degrees, order, fact, findings + (_TURNED,) * is_turned, is_turned)


def _one_for_each_view(settings: ScanSettings, listed: AngleList, views: int) -> tuple[Array, tuple[Finding, ...]]:
    count, first = listed.degrees.size, settings.first_angle
    both = f"{listed.name} has {counted(count, 'angle')} and the sinogram has {counted(views, 'view')}"
    if count < views + (first or 0):
        if first:
            raise IgktError(f"{both}, too few to skip {first}", "skip fewer", Fix("Skip none", {"first_angle": None}))
        raise IgktError(both, "give one angle for each view, or START:STOP")
    if count == views or first is not None:
        return listed.degrees[first or 0 :][:views], ()
    likely = run_between_repeats(listed.degrees, views)
    span = f"{(likely or 0) + 1} to {(likely or 0) + views}"
    if likely is None or settings.angles:
        raise IgktError(both, "say how many angles to skip", Fix(f"Use angles {span}", {"first_angle": likely or 0}))
    return listed.degrees[likely:][:views], (Finding(f"{both}; using angles {span}, since the others repeat."),)


def _remarks(degrees: Array) -> str:
    span, gaps = degrees[-1] - degrees[0], np.diff(degrees)
    if not gaps.size:
        return ""
    step = float(np.median(gaps))
    remarks = {
        f"{(span + step) / 360:.2g} turns": span > 400,
        "the last repeats the first": min(abs(span - 180), abs(span - 360)) < 0.2 * step,
        "uneven": np.ptp(gaps) > 0.5 * step,
    }
    return "".join(f"; {remark}" for remark, holds in remarks.items() if holds)
