"""hℓ = ‖T (I − V Vᵀ)‖₂, the part of T that ℓ steps miss, for every ℓ at once."""

import numpy as np

from igkt_gui.arrays import Array, add_multiple, norm
from igkt_gui.solvers.basis import Basis
from igkt_gui.solvers.krylov import Decomposition

PROBES = 30


class ModelErrorEstimate:
    """A lower estimate that sharpens with each probe.

    The probes Z are Lanczos vectors of TᵀT from a random start, kept orthogonal to V. With
    G = (T [V Z])ᵀ (T [V Z]), hℓ² is at least the largest eigenvalue of G[ℓ:, ℓ:]. B alone gives the
    part of G that belongs to V, but is not enough: a Krylov space holds only one vector of a
    repeated singular value, and the random start finds the others.
    """

    def __init__(self, decomposition: Decomposition) -> None:
        self.steps = decomposition.steps
        self._decomposition = decomposition
        operator = decomposition.operator
        self._limit = min(PROBES, operator.columns - self.steps)
        self._gram = np.zeros((self.steps + self._limit,) * 2)
        matrix = decomposition.matrix(self.steps)
        self._gram[: self.steps, : self.steps] = matrix.T @ matrix
        self._probes = Basis(operator.columns, decomposition.dtype)
        self._random = np.random.default_rng(0)
        self._next: Array | None = None
        self.probes_done = 0
        self._values: dict[int, float] = {}

    @property
    def settled(self) -> bool:
        return self.probes_done == self._limit

    def probe(self) -> None:
        operator = self._decomposition.operator
        probe = self._next if self._next is not None else self._random_direction()
        image = operator.transpose(operator.forward(probe.reshape(operator.domain_shape))).reshape(-1)
        self._probes.append(probe)
        length = norm(image)
        # The Lanczos recurrence takes out nearly all, so one pass over the bases is enough for the rest.
        recent = [self._probes[index] for index in range(-min(len(self._probes), 2), 0)]
        shares = [float(vector @ image) for vector in recent]
        for share, vector in zip(shares, recent, strict=True):
            add_multiple(image, -share, vector)
        column = self._deflate(image)
        column[-len(shares) :] += shares
        self._gram[column.size - 1, : column.size] = self._gram[: column.size, column.size - 1] = column
        left_over = norm(image)
        is_new = left_over > 100 * np.finfo(image.dtype).eps * length
        self._next = image / left_over if is_new else None
        self.probes_done += 1
        self._values.clear()
        if self.settled:
            self._probes, self._next = Basis(operator.columns, image.dtype), None  # frees them

    def at(self, steps: int) -> float:
        """hℓ for ℓ = ``steps``; h₀ is ‖T‖. NaN where nothing is known yet."""
        if steps not in self._values:
            known = self.steps + self.probes_done
            if steps >= known:
                return 0.0 if self.settled else np.nan
            largest = np.linalg.eigvalsh(self._gram[steps:known, steps:known])[-1]
            self._values[steps] = float(np.sqrt(max(largest, 0)))
        return self._values[steps]

    def _random_direction(self) -> Array:
        vector = self._random.standard_normal(self._probes.length).astype(self._probes.dtype)
        self._deflate(vector)
        return vector / norm(vector)

    def _deflate(self, vector: Array) -> Array:
        """Remove V and Z from the vector, and return its coordinates in them."""
        removed = np.zeros(self.steps + len(self._probes))
        for _ in range(2):
            length_before = norm(vector)
            removed[self.steps :] += self._probes.orthogonalise(vector)
            removed[: self.steps] += self._decomposition.right.orthogonalise(vector, self.steps)
            if norm(vector) > 0.01 * length_before:
                break
        return removed
