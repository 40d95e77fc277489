"""What the pipeline yields. The unions are closed, so a ``match`` over one can be checked for gaps."""

from dataclasses import dataclass

from igkt_gui.solvers.diagnostics import Diagnostics, GapCurve
from igkt_gui.solvers.estimate import Estimate
from igkt_gui.solvers.records import Record, Solution
from igkt_gui.stages.records import Loaded, Prepared


@dataclass(frozen=True, eq=False)
class Derived:
    """A baseline's estimate, or a refinement's with the solution that it began from."""

    method: str
    estimate: Estimate
    base: Solution | None = None

    @property
    def ending(self) -> str | None:
        return self.estimate.ending


Answer = Solution | Derived


LaneEvent = Record | Derived
Event = Loaded | Prepared | LaneEvent
Study = Diagnostics | GapCurve
"""Worked out from a finished basis, for a plot."""
