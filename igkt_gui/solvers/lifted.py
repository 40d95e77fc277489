"""A preconditioned basis, seen from x."""

from igkt_gui.arrays import Array
from igkt_gui.operators.preconditioner import Preconditioner
from igkt_gui.solvers.basis import Basis


class LiftedBasis:
    """Combinations of M V."""

    def __init__(self, basis: Basis, preconditioner: Preconditioner) -> None:
        self._basis, self._lift, self.law = basis, preconditioner.lift, preconditioner.law
        self.dtype = basis.dtype

    def combine(self, coefficients: Array) -> Array:
        return self._lift.forward(self._basis.combine(coefficients).reshape(self._lift.domain_shape)).reshape(-1)
