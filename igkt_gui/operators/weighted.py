"""An operator whose data count unequally."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.operators.base import Operator


class Weighted(Operator):
    """Forward: w · T x. Transpose: Tᵀ (w · y). The data are to be multiplied by w too."""

    def __init__(self, operator: Operator, weights: Array) -> None:
        self._operator = operator
        self.weights = weights.astype(np.float32, copy=False)
        self.work_values = operator.work_values + 2 * operator.rows
        self.domain_shape, self.range_shape = operator.domain_shape, operator.range_shape

    def forward(self, x: Array) -> Array:
        return self.forward_reusing(x, None)

    def transpose(self, y: Array) -> Array:
        return self.transpose_reusing(y, None)

    def forward_reusing(self, x: Array, spare: Array | None) -> Array:
        y = self._operator.forward_reusing(x, spare)
        y *= self.weights
        return y

    def transpose_reusing(self, y: Array, spare: Array | None) -> Array:
        return self._operator.transpose_reusing(y * self.weights, spare)
