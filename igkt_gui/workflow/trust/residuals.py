"""What a result leaves unexplained, as a picture. With a right model it is featureless noise."""

import math
from dataclasses import dataclass

from igkt_gui.arrays import Array
from igkt_gui.operators.weighted import Weighted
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
    volume: Array | None = None
    """All of it, where ``values`` is only the middle plane."""

    @classmethod
    def of(cls, prepared: Prepared, answer: Answer, delta: float | None) -> "Residual":
        """For a finished answer. ``delta`` is the typed one, if any."""
        rest = answer.unexplained() if isinstance(answer, Solution) else answer.estimate.unexplained
        assert rest is not None
        operator, is_volume = prepared.problem.operator, prepared.loaded.is_volume
        if prepared.left_out_map is not None and not (isinstance(answer, Solution) or answer.base):
            is_used = operator.weights > 0 if is_volume and isinstance(operator, Weighted) else ~prepared.left_out_map
            rest = rest * is_used  # a baseline takes no weights
        noise = (prepared.delta if delta is None else delta) / math.sqrt(rest.size)
        rest = rest[prepared.data_frame]
        return cls(answer.method, prepared.flat(rest), noise, rest if is_volume else None)
