"""What the worker sends to the open work."""

from dataclasses import dataclass
from typing import Literal

from igkt_gui.errors import IgktError
from igkt_gui.kinds.base import Changes
from igkt_gui.solvers.records import ModelErrorCurve, Progress, StepCurves
from igkt_gui.stages.records import Loaded, Prepared
from igkt_gui.workflow.events import Study
from igkt_gui.workflow.preview import Preview
from igkt_gui.workflow.rates import Rates
from igkt_gui.workflow.reconstruction import Reconstruction
from igkt_gui.workflow.sweep import SweepTable
from igkt_gui.workflow.trust.residuals import Residual
from igkt_gui.workflow.watching import Solved

Interruption = Literal["stopped", "superseded"]


@dataclass(frozen=True)
class Outcome:
    """Every request gets exactly one."""

    status: Literal["done", "failed"] | Interruption
    error: IgktError | None = None


@dataclass(frozen=True)
class Similarity:
    method: str
    result: Reconstruction
    ssim: float


@dataclass(frozen=True)
class Adjusted:
    """What was changed in the request's recipe to suit its data. All that follows is of the changed one."""

    changes: Changes


Plotted = StepCurves | ModelErrorCurve | Study | Residual | SweepTable | Rates
Content = Adjusted | Loaded | Prepared | Reconstruction | Preview | Progress | Solved | Similarity | Plotted
Message = tuple[int, Content | Outcome]
"""With the number of its request."""
