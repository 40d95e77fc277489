"""The projector for a geometry, and the source's place in it."""

import math
from collections.abc import Generator

from igkt_gui.errors import Fix, IgktError, NotSquareError, dimensions
from igkt_gui.facts import Fact
from igkt_gui.kinds.scan.settings import ScanSettings
from igkt_gui.measurement import Measurement, Scan
from igkt_gui.operators.base import Operator
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.projectors import PROJECTORS
from igkt_gui.solvers.records import Progress
from igkt_gui.stages.cache import Cache


def beam_of(settings: ScanSettings, measurement: Measurement) -> tuple[float | None, float | None, dict[str, Fact]]:
    """The source's distance in slice pixels, a slice pixel's width in the file's unit, and what they rest on."""
    stated = (measurement.scan or Scan()).distances or (None, None)
    facts = {
        "pixel_size": Fact.of(settings.pixel_size, measurement.pixel_size, "file"),
        "source_distance": Fact.of(settings.source_distance, stated[0], "file"),
        "detector_distance": Fact.of(settings.detector_distance, stated[1], "file"),
    }
    pitch, to_axis, to_detector = (fact.value for fact in facts.values())
    facts["beam"] = Fact.of(
        settings.beam, "fan" if to_axis or to_detector else "parallel", "file" if stated[0] else "default"
    )
    if facts["beam"].value == "parallel":
        return None, pitch, facts
    needs = f"A {facts['beam'].value} beam needs the source's distance to the axis, and one no shorter to the detector"
    if to_axis and to_detector and to_detector < to_axis:
        remedy = (
            f"measure both from the source, which gives {to_axis + to_detector:g} if {to_detector:g} is from the axis"
        )
        raise IgktError(needs, remedy)
    if not (to_axis and to_detector):
        raise IgktError(
            needs,
            "give both, in the unit of the pixel size",
            Fix("Use a parallel beam", {"beam": "parallel"}),
        )
    return to_detector / (pitch or 1), pitch and pitch * to_axis / to_detector, facts


def projector_for(
    settings: ScanSettings, geometry: Geometry, cache: Cache, needs_square: bool
) -> Generator[Progress, None, Operator]:
    data_shape, slice_shape = (len(geometry.angles), geometry.detectors), (geometry.size,) * 2
    if needs_square and math.prod(data_shape) != math.prod(slice_shape):
        raise NotSquareError.mapping(f"a {dimensions(slice_shape)} slice to a {dimensions(data_shape)} sinogram")
    if geometry.source_distance:
        require_clear_source(geometry.source_distance, geometry.size)
    projector = cache.stage("projector", _built, settings, geometry)
    for fraction in projector.set_up():
        yield Progress("Building the projector", round(100 * fraction), 100)
    return projector


def require_clear_source(distance: float, size: int) -> None:
    if distance < 0.75 * size:
        raise IgktError(
            f"The source is {distance:.4g} pixels from the axis, so it would pass through the slice",
            "check that the distances and the pixel size are in one unit",
        )


def _built(settings: ScanSettings, geometry: Geometry) -> Operator:
    return PROJECTORS[settings.projector].build(geometry)
