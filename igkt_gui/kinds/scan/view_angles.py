"""The angles of a recipe's views: from a range, a list, the scan's own file, or a guess."""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix, IgktError, counted
from igkt_gui.facts import Fact, Finding, Origin
from igkt_gui.files.readers import split_source
from igkt_gui.files.reading.tables import read_list
from igkt_gui.kinds.scan.angles import even_angles, guess_range, in_degrees, parse_range, run_between_repeats
from igkt_gui.kinds.scan.settings import ScanSettings
from igkt_gui.measurement import Measurement, Scan
from igkt_gui.stages.cache import Cache


@dataclass(frozen=True, eq=False)
class AngleList:
    degrees: Array
    name: str
    remark: str


@dataclass(frozen=True, eq=False)
class Angles:
    degrees: Array
    """Ascending."""
    order: Array
    """The views, in the order of ``degrees``."""
    fact: Fact
    """Its value is the first angle and the last."""
    findings: tuple[Finding, ...] = ()


def listed_angles(settings: ScanSettings, measurement: Measurement, cache: Cache) -> AngleList | None:
    """The angles that a file lists, if the settings use any."""
    if settings.angles:
        return None if parse_range(settings.angles) else cache.file("angle list", settings.angles, _from_file)
    if settings.simulate or measurement.scan is None or measurement.scan.angles is None:
        return None
    return cache.derived("angle list", _listed, measurement.scan, measurement.name)


def _from_file(source: str) -> AngleList:
    path = split_source(source)[0]
    return _listed(Scan(read_list(path)), path.name)


def _listed(scan: Scan, name: str) -> AngleList:
    degrees, were_radians = np.asarray(scan.angles), False
    if not np.isfinite(degrees).all():
        raise IgktError(f"Some angles in {name} are NaN or infinite", "give the angles as START:STOP")
    if not scan.angles_are_degrees:
        degrees, were_radians = in_degrees(degrees)
    return AngleList(degrees, name, "from the file" + ", taken as radians" * were_radians)


def view_angles(settings: ScanSettings, listed: AngleList | None, views: int, sinogram: Array | None) -> Angles:
    findings: tuple[Finding, ...] = ()
    origin: Origin
    if listed:
        degrees, findings = _one_for_each_view(settings, listed, views)
        origin, remark = "typed" if settings.angles else "file", listed.remark
    elif settings.angles or sinogram is None:
        degrees = even_angles(parse_range(settings.angles or "") or (0, 180), views, settings.endpoint)
        origin, remark = "typed" if settings.angles else "default", "as given"
    else:
        stop, endpoint = guess_range(sinogram)
        # A fan's opposite views are not mirror images, and it needs more than half a turn anyway.
        stop = 360 if settings.source_distance else stop
        degrees = even_angles((0, stop), views, endpoint or settings.endpoint)
        origin, remark = "guessed", "a guess: the file gives none"
    degrees = -degrees if settings.reverse else degrees
    order = np.argsort(degrees, kind="stable")
    degrees = degrees[order] + 0.0
    return Angles(
        degrees, order, Fact((float(degrees[0]), float(degrees[-1])), origin, remark + _remarks(degrees)), findings
    )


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
