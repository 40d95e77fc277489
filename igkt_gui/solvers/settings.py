"""What a solver is asked for."""

from dataclasses import dataclass

from igkt_gui.solvers.projected import Projected

MAX_STEPS = 1000
MAX_ITERATIONS = 10**9
DEFAULT_ITERATIONS = 50
"""For every rule, so that an α means the same after a change of rule. No other i is clearly better."""


@dataclass(frozen=True)
class Settings:
    """Changing any of these keeps the decomposition."""

    steps: int | None
    """ℓ; None stops when further steps no longer change the solution."""
    iterations: int
    rule: str
    delta: float
    alpha: float | None = None
    sharpness: float = 0.0
    """Each unit divides the automatic rule's α by four."""
    tau: float = 1.0
    h: float | None = None
    solution_norm: float | None = None
    """E; None stands for ``norm_factor`` times the norm of the solution itself."""
    noise_factor: float = 1.0
    """The paper's C."""
    norm_factor: float = 1.0
    """The paper's D."""
    probe: Projected | None = None
    """GCV's small problem for pure noise, which the solver fills in."""
    misfit: float = 0.0
    """δ together with the error of the model, which the solver fills in for the automatic rule."""
    least_cut: float = 0.0
    """The automatic α / i is no less. The solver fills it in from the preconditioner."""
