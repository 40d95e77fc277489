"""A solution that is not a combination of a Krylov basis: a refinement's or a baseline's."""

from dataclasses import dataclass

from igkt_gui.arrays import Array


@dataclass(frozen=True, eq=False)
class Estimate:
    picture: Array
    """Inside the frame. Never changed after it is yielded."""
    control: float
    """The method's one parameter as used: a weight, a balance, a cut-off or a number of rounds."""
    rounds: int
    residual: float
    applications: int
    """Products with T or Tᵀ so far."""
    seconds: float
    ending: str | None = None
    """None while more rounds follow."""
    unexplained: Array | None = None
    """y − T x, of a finished one."""
    kind: str | None = None
    """The key of a refinement's prior, which is never "auto". None for a baseline."""
    unrefined_share: float = 0.0
    """How much of the unrefined solution a refinement blended into the picture."""
