"""A growing set of orthonormal vectors."""

from collections.abc import Iterator

import numpy as np

from igkt_gui.arrays import Array, add_multiple, norm

_BLOCK_BYTES = 1e9
_SKETCHED_FROM = 50_000  # values; below this the full pass costs next to nothing
_PIECE = 1 << 17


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
        self.tolerated = 3e-6
        """The loss of orthogonality that ``keep_orthogonal`` lets pass."""

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: int) -> Array:
        block, row = divmod(range(self._count)[index], self._block_rows)
        return self._blocks[block][row]

    def next_place(self) -> Array | None:
        """Where the next vector will lie. One that is made there is appended without a copy."""
        if self._count == len(self._blocks) * self._block_rows:
            self._blocks.append(np.empty((self._block_rows, self.length), self.dtype))
        return self._blocks[-1][self._count % self._block_rows]

    def append(self, vector: Array) -> None:
        place = self.next_place()
        assert place is not None
        if not np.may_share_memory(place, vector):
            place[:] = vector
        self._count += 1

    def coordinates(self, vector: Array, count: int | None = None) -> Array:
        """Inner products with the first ``count`` vectors. For so few results ``@`` would keep the window waiting."""
        products = [np.dot(block, vector) for _, block in self._leading(self._count if count is None else count)]
        return np.concatenate([np.empty(0), *products])

    def combine(self, coefficients: Array) -> Array:
        """The combination of as many leading vectors as there are coefficients."""
        total = np.empty(self.length, self.dtype)
        for piece, values in self._combination(coefficients):
            total[piece] = values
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
        if abs(self._sketch @ vector) > self.tolerated * norm(vector):
            self.orthogonalise(vector)

    def orthogonalise(self, vector: Array, count: int | None = None) -> Array:
        """Remove the span from ``vector`` in place, and return the coordinates that were removed."""
        length_before = norm(vector)
        removed = self.coordinates(vector, count)
        self._subtract(removed, vector)
        # Cancellation leaves rounding errors along the basis; a second pass is always enough.
        if norm(vector) < 0.7 * length_before:
            again = self.coordinates(vector, count)
            self._subtract(again, vector)
            removed += again
        return removed

    def _subtract(self, coefficients: Array, vector: Array) -> None:
        for piece, values in self._combination(coefficients):
            vector[piece] -= values

    def _combination(self, coefficients: Array) -> Iterator[tuple[slice, Array | float]]:
        """In pieces that stay in the cache, instead of one large temporary for each block."""
        weights = coefficients.astype(self.dtype)
        blocks = list(self._leading(weights.size))
        for start in range(0, self.length, _PIECE):
            piece = slice(start, start + _PIECE)
            terms = [weights[span] @ block[:, piece] for span, block in blocks]
            yield piece, sum(terms[1:], terms[0]) if terms else 0.0

    def _leading(self, count: int) -> Iterator[tuple[slice, Array]]:
        for block, start in zip(self._blocks, range(0, count, self._block_rows), strict=False):
            yield slice(start, start + self._block_rows), block[: count - start]
