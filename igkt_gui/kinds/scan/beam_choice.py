"""Whether a scan is solved as one cone, or row by row."""

import math
from collections.abc import Sequence

from igkt_gui.errors import Fix, IgktError
from igkt_gui.facts import Finding, Severity
from igkt_gui.kinds.scan.projection import beam_of
from igkt_gui.kinds.scan.settings import ScanSettings
from igkt_gui.measurement import Measurement
from igkt_gui.operators.cone.projector import missing_compiler
from igkt_gui.stages.records import Loaded

_VISIBLE = 1.0  # slices
_INSTALL = 'run pip install ".[all]" in the folder of iGKT\'s source'
_USE_FAN = Fix("Use a fan beam", {"beam": "fan"})
# What only a single slice can honour, and its value when it is not in use.
_OF_SLICES = {
    "sum_slices": ("summed rows", False),
    "transpose": ("a transposed sinogram", False),
    "region": ("a region of a sinogram", None),
}


def is_cone(settings: ScanSettings, measurement: Measurement) -> bool:
    """A cone that is typed but cannot be solved is refused."""
    obstacle = next((name for name, (_, off) in _OF_SLICES.items() if getattr(settings, name) != off), None)
    if settings.beam is None:
        is_free = settings.finds_cone and measurement.is_stack and not (settings.simulate or obstacle)
        return is_free and _misplacement(settings, measurement) >= _VISIBLE and not missing_compiler()
    if settings.beam != "cone":
        return False
    if not measurement.is_stack:
        needed = "a volume to simulate from" if settings.simulate else "a stack of projections"
        raise IgktError(f"A cone beam needs {needed}, and {measurement.name} is one picture", "use a fan", _USE_FAN)
    if obstacle:
        what, off = _OF_SLICES[obstacle]
        raise IgktError(f"A cone beam cannot be solved from {what}", "use a fan", Fix("Drop it", {obstacle: off}))
    if state := missing_compiler():
        raise IgktError(f"A cone beam needs the library numba, which {state}", _INSTALL, _USE_FAN)
    return True


def centre_row(settings: ScanSettings, measurement: Measurement) -> float:
    return (measurement.values.shape[1] - 1) / 2 if settings.centre_row is None else settings.centre_row


def row_aspect(measurement: Measurement) -> float:
    """A row's height over a column's width. A detector's pixels are square unless it says not."""
    height, width = measurement.axes[-2].spacing, measurement.pixel_size
    return height / width if height and width else 1.0


def fan_findings(settings: ScanSettings, loaded: Loaded) -> tuple[Finding, ...]:
    """For a slice that is solved on its own."""
    measurement, found = loaded.measurement, []
    if settings.axis_tilt:
        found.append(Finding("The axis's tilt is ignored, since only a cone beam is corrected for one."))
    if not measurement.is_stack or settings.transpose or _misplacement(settings, measurement, loaded.planes) < _VISIBLE:
        return tuple(found)
    sentence = (
        "The beam is a cone but its rows are solved as fans, which misplaces detail in the outermost by up to "
        f"{_misplacement(settings, measurement):.0f} of the slices"
    )
    severity: Severity = "warning" if settings.beam else "doubtful"
    if state := missing_compiler():
        remedy = f"a cone needs the library numba, which {state}: {_INSTALL}"
        return (*found, Finding(f"{sentence}; {remedy}.", severity))
    changes = {name: off for name, (_, off) in _OF_SLICES.items() if getattr(settings, name) != off}
    return (*found, Finding(f"{sentence}.", severity, Fix("Use a cone beam", {"beam": "cone", **changes})))


def _misplacement(settings: ScanSettings, measurement: Measurement, rows: Sequence[int] = ()) -> float:
    """How many slices the rays of the rows, or of all, have climbed at the rim of the field of view."""
    distance = beam_of(settings, measurement)[0]
    if not distance:
        return 0.0
    _, height, width = measurement.values.shape
    farthest = max(abs(row - centre_row(settings, measurement)) for row in rows or (0, height - 1))
    return farthest * math.sin(math.atan(width / 2 / distance))
