"""The principal components of a picture's channels, in which brightness and colour can be weighted apart."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.solvers.refine.differences import differences
from igkt_gui.solvers.refine.grid import PLANE, Grid


class Components:
    """A rotation, so it changes no quadratic term and no preconditioner. The strongest component comes first."""

    def __init__(self, picture: Array, grid: Grid = PLANE) -> None:
        self.grid = grid
        self._rotation: Array | None = None
        if picture.shape != grid.sides(picture.shape):
            slopes = differences(picture).reshape(-1, len(picture), picture[0].size)
            _, vectors = np.linalg.eigh(sum((part @ part.T).astype(float) for part in slopes))
            vectors *= np.where(vectors.sum(axis=0) < 0, -1, 1)  # so that brighter stays larger
            self._rotation = np.ascontiguousarray(vectors.T[::-1], picture.dtype)

    def of(self, x: Array) -> Array:
        """With the component first, even where there is only one."""
        return x[None] if self._rotation is None else np.tensordot(self._rotation, x, 1)

    def channels(self, components: Array) -> Array:
        return components[0] if self._rotation is None else np.tensordot(self._rotation.T, components, 1)
