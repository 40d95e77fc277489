"""A cone-beam scan ready to solve."""

from dataclasses import dataclass

from igkt_gui.facts import Finding
from igkt_gui.kinds.scan.cone.layout import Evidence
from igkt_gui.operators.cone.geometry import ConeGeometry
from igkt_gui.operators.geometry import Geometry
from igkt_gui.stages.records import Prepared

ONE_PROJECTOR = Finding("A cone beam has one projector, so the choice of another is ignored.")


@dataclass(frozen=True, eq=False, kw_only=True)
class PreparedCone(Prepared):
    cone: ConeGeometry
    """Of the slab that is solved."""
    columns: int
    """The detector's, before any binning."""
    evidence: Evidence | None = None
    """None for a simulation."""
    coarse_noise: float = 0.0
    """The δ of white noise that is as strong as the data's own at the lower frequencies."""

    @property
    def geometry(self) -> Geometry:
        return self.cone.fan


def frame_of(cone: ConeGeometry, wanted: range, shown: int) -> tuple[slice, slice, slice]:
    across = slice((cone.fan.size - shown) // 2, (cone.fan.size + shown) // 2)
    return slice(wanted.start - cone.slices.start, wanted.stop - cone.slices.start), across, across
