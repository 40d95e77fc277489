"""How a picture continues past its frame."""

import math
from typing import Any

import numpy as np

from igkt_gui.arrays import Array

BOUNDARIES = {
    "unknown": "Unknown (solve past the frame)",
    "reflective": "Reflective",
    "antireflective": "Antireflective",
    "periodic": "Periodic",
    "zero": "Zero",
}


def _terms(boundary: str, outside: Array, length: int) -> list[tuple[Array, Array]]:
    """The value at each outside position, as a sum of (weight, inside position) terms."""
    ones = np.ones(outside.size)
    if boundary == "zero":
        return [(0 * ones, 0 * outside)]
    if boundary == "periodic" or length == 1:
        return [(ones, outside % length)]
    if boundary == "reflective":
        phase = outside % (2 * length)
        return [(ones, np.minimum(phase, 2 * length - 1 - phase))]
    # A point reflection about each end: every whole period adds twice the rise from end to end.
    last = length - 1
    periods, phase = np.divmod(outside, 2 * last)
    mirrored = phase > last
    return [
        (np.where(mirrored, -1.0, 1.0), np.where(mirrored, 2 * last - phase, phase)),
        (2.0 * (periods + mirrored), np.full(outside.size, last)),
        (-2.0 * periods, 0 * outside),
    ]


class Margins:
    """The extension of one axis by ``before`` and ``after`` samples, and its transpose.

    Both work in place on the first axis of an array that already has room for the margins.
    """

    def __init__(self, boundary: str, length: int, before: int, after: int) -> None:
        from scipy import sparse

        outside = np.r_[-before:0, length : length + after]
        weights, inside = map(np.concatenate, zip(*_terms(boundary, outside, length), strict=True))
        sources, columns = np.unique(inside, return_inverse=True)
        rows = np.resize(np.arange(outside.size), weights.size)
        # Small whole numbers, so single precision holds them exactly and upcasts no argument.
        self._weights: Any = sparse.csr_array(
            (weights.astype(np.float32), (rows, columns)), shape=(outside.size, sources.size)
        )
        self._transposed = self._weights.T.tocsr()
        self._sources = sources + before
        self._targets = outside + before

    def fill(self, padded: Array) -> None:
        padded[self._targets] = _combined(self._weights, padded[self._sources])

    def fold(self, padded: Array) -> None:
        padded[self._sources] += _combined(self._transposed, padded[self._targets])


def _combined(weights: Any, lines: Array) -> Array:
    """A sparse matrix takes no more than two axes."""
    return (weights @ lines.reshape(len(lines), math.prod(lines.shape[1:]))).reshape(weights.shape[0], *lines.shape[1:])
