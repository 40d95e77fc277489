"""The immutable records that a solver yields."""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.facts import Finding
from igkt_gui.operators.preconditioner import PowerLaw
from igkt_gui.solvers.basis import Basis
from igkt_gui.solvers.lifted import LiftedBasis
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.settings import Settings


@dataclass(frozen=True)
class Progress:
    activity: str
    done: int = 0
    total: int = 0
    """Zero where it is not known."""


@dataclass(frozen=True, eq=False)
class Solution:
    method: str
    settings: Settings
    alpha: float
    residual: float
    h: float | None
    largest_sigma: float
    coefficients: Array
    basis: Basis | LiftedBasis
    problem: Problem
    applications: int
    """Products with T or Tᵀ that these steps took."""
    seconds: float
    """The time that these steps took, whenever they were made."""
    memory: int
    """The bytes that the solve was expected to need."""
    ending: str | None = None
    """Why the steps ended: "reached", "converged", "limit" or "breakdown". None while more follow."""
    findings: tuple[Finding, ...] = ()
    departure: float = 0.0
    """Its distance from the automatic solution in the same basis, over that one's size; negative if it is smoother."""

    @property
    def steps(self) -> int:
        return self.coefficients.size

    @property
    def law(self) -> PowerLaw | None:
        """The preconditioner's. With one, α, hℓ and σ belong to T M."""
        return self.basis.law if isinstance(self.basis, LiftedBasis) else None

    def x(self) -> Array:
        """The solution inside the frame: one matrix-vector product, made only if someone wants it."""
        change, scale = self._change()
        return self.problem.from_start(change[self.problem.frame], scale)

    def unexplained(self) -> Array:
        """y − T x, at the cost of one product with T."""
        change, scale = self._change()
        return self.problem.unexplained - scale * self.problem.operator.forward(change).astype(self.problem.data.dtype)

    def _change(self) -> tuple[Array, float]:
        # Scaled so that single precision holds the coefficients whatever the data's units.
        largest = float(np.abs(self.coefficients).max(initial=0))
        scale = 1.0 if largest == 0 or 1e-10 < largest < 1e20 else largest
        return self.basis.combine(self.coefficients / scale).reshape(self.problem.operator.domain_shape), scale


@dataclass(frozen=True, eq=False)
class StepCurves:
    """The rule's outcome against ℓ; NaN where it has no root or the truth is unknown."""

    method: str
    steps: Array
    alpha: Array
    residual: Array
    error: Array
    root_limit: Array
    """The hℓ below which the model-error rule has a root; NaN where E is not known beforehand."""


@dataclass(frozen=True, eq=False)
class ModelErrorCurve:
    """A lower estimate of hℓ, which can still rise until it is ``settled``."""

    method: str
    steps: Array
    h: Array
    operator_norm: float
    settled: bool


Record = Progress | Solution | StepCurves | ModelErrorCurve
