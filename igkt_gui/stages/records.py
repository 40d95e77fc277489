"""What the stages before the solver hand on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from igkt_gui.arrays import Array, channels_last
from igkt_gui.errors import counted
from igkt_gui.facts import Fact, Finding
from igkt_gui.measurement import Axis, Measurement
from igkt_gui.solvers.problem import Problem


@dataclass(frozen=True, eq=False)
class Loaded:
    """One slice of the source, as read."""

    measurement: Measurement
    kind: str
    values: Array
    """(H, W), or (H, W, 3) for colour."""
    slice: int | None
    """None for the sum of all."""
    slices: int
    by_row: bool
    """Whether a slice is one row of every picture in the stack, and not one picture."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Prepared:
    """A problem ready to solve. Each kind adds what its own baselines, preview and controls need."""

    loaded: Loaded
    problem: Problem
    delta: float
    """Exact for simulated data, and otherwise an estimate."""
    axes: tuple[Axis, ...]
    """Of the solution."""
    facts: Mapping[str, Fact] = field(default_factory=dict)
    """By the name of the setting that each stands in for."""
    findings: tuple[Finding, ...] = ()
    is_simulated: bool = False
    white: float | None = None
    """The solution's value of white, where it has the units of a picture that had one."""
    value_unit: str | None = None
    unweighted: Problem | None = None
    """The problem before its data were weighted, if they were."""
    left_out: int = 0
    """How many values have no weight."""

    @property
    def plain(self) -> Problem:
        return self.unweighted or self.problem

    @cached_property
    def observed(self) -> Array:
        """The data as a picture."""
        return channels_last(self.plain.data)

    @cached_property
    def truth(self) -> Array | None:
        return None if self.problem.truth is None else channels_last(self.problem.truth)

    @cached_property
    def peak(self) -> float:
        """The range of values that PSNR and SSIM refer to."""
        truth = self.problem.truth
        assert truth is not None
        return self.white or float(truth.max() - truth.min()) or float(abs(truth).max())

    @property
    def pixel(self) -> Axis:
        """The solution's axis from left to right."""
        return next(axis for axis in self.axes if axis.name == "x")

    @property
    def weighting(self) -> str:
        return f"{counted(self.left_out, 'value')} left out" if self.left_out else "weighted" * bool(self.unweighted)
