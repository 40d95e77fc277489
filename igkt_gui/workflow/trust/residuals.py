"""What a result leaves unexplained, as a picture. With a right model it is featureless noise."""

import math
from dataclasses import dataclass

from igkt_gui.arrays import Array, channels_last
from igkt_gui.solvers.records import Solution
from igkt_gui.stages.records import Prepared
from igkt_gui.workflow.events import Answer


@dataclass(frozen=True, eq=False)
class Residual:
    method: str
    values: Array
    """y − T x as the data are shown, weighted as they are, and zero where they were left out."""
    noise: float
    """The standard deviation that δ stands for."""

    @classmethod
    def of(cls, prepared: Prepared, answer: Answer, delta: float | None) -> "Residual":
        """For a finished answer. ``delta`` is the typed one, if any."""
        rest = answer.unexplained() if isinstance(answer, Solution) else answer.estimate.unexplained
        assert rest is not None
        if prepared.left_out_map is not None and not (isinstance(answer, Solution) or answer.base):
            rest = rest * ~prepared.left_out_map  # a baseline takes no weights
        noise = (prepared.delta if delta is None else delta) / math.sqrt(rest.size)
        return cls(answer.method, channels_last(rest), noise)
