"""A growing set of orthonormal vectors."""

from collections.abc import Iterator

import numpy as np

from igkt_gui.arrays import Array, add_multiple, norm

_BLOCK_BYTES = 1e9
_SKETCHED_FROM = 50_000  # values; below this the full pass costs next to nothing
_TOLERATED = 3e-6


class Basis:
    """Vectors are rows of fixed blocks, so growing copies nothing and a stored vector never moves."""

    def __init__(self, length: int, dtype: np.dtype) -> None:
        self.length = length
        self.dtype = dtype
        self._block_rows = int(np.clip(_BLOCK_BYTES // (length * dtype.itemsize), 2, 64))
        self._blocks: list[Array] = []
        self._count = 0
        self._sketch: Array | None = None
        self._sketched = 0

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: int) -> Array:
        block, row = divmod(range(self._count)[index], self._block_rows)
        return self._blocks[block][row]

    def append(self, vector: Array) -> None:
        if self._count == len(self._blocks) * self._block_rows:
            self._blocks.append(np.empty((self._block_rows, self.length), self.dtype))
        self._blocks[-1][self._count % self._block_rows] = vector
        self._count += 1

    def coordinates(self, vector: Array, count: int | None = None) -> Array:
        """Inner products with the first ``count`` vectors."""
        products = [block @ vector for _, block in self._leading(self._count if count is None else count)]
        return np.concatenate([np.empty(0), *products])

    def combine(self, coefficients: Array) -> Array:
        """The combination of as many leading vectors as there are coefficients."""
        weights = coefficients.astype(self.dtype)
        terms = (weights[span] @ block for span, block in self._leading(weights.size))
        total = next(terms, None)
        if total is None:
            return np.zeros(self.length, self.dtype)
        for term in terms:
            total += term
        return total

    def keep_orthogonal(self, vector: Array) -> None:
        """Orthogonalise a vector that should be orthogonal already, unless it still is.

        Its product with one random combination of the basis is about the norm of its coordinates, at
        the cost of one vector instead of all. On large pictures the full pass is then rarely needed.
        """
        if self.length < _SKETCHED_FROM or self.dtype != np.float32:
            self.orthogonalise(vector)
            return
        if self._sketch is None:
            self._sketch = np.zeros(self.length, self.dtype)
        for index in range(self._sketched, self._count):
            add_multiple(
                self._sketch, float(np.random.default_rng(index).choice([-1, 1]) * (1 + index % 3 / 4)), self[index]
            )
        self._sketched = self._count
        if abs(self._sketch @ vector) > _TOLERATED * norm(vector):
            self.orthogonalise(vector)

    def orthogonalise(self, vector: Array, count: int | None = None) -> Array:
        """Remove the span from ``vector`` in place, and return the coordinates that were removed."""
        length_before = norm(vector)
        removed = self.coordinates(vector, count)
        vector -= self.combine(removed)
        # Cancellation leaves rounding errors along the basis; a second pass is always enough.
        if norm(vector) < 0.7 * length_before:
            again = self.coordinates(vector, count)
            vector -= self.combine(again)
            removed += again
        return removed

    def _leading(self, count: int) -> Iterator[tuple[slice, Array]]:
        for block, start in zip(self._blocks, range(0, count, self._block_rows), strict=False):
            yield slice(start, start + self._block_rows), block[: count - start]
