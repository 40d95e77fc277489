"""How well a step, or a narrow band, on a smooth ground explains the columns about each place in a sinogram."""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array

GROUND = 4  # columns on each side of the outline
_FREEDOM = 3  # of Student's t, whose tails let the object's own detail pass through a stripe
_SLACK = 0.12  # of a stripe's height, by which it may differ from the height that is tried


@dataclass(frozen=True, eq=False)
class Reading:
    """Of each block of views and each place. At place i the outline begins at column i + GROUND."""

    heights: Array
    variances: Array

    def at(self, places: Array | slice | int, sign: int = 1) -> "Reading":
        return Reading(sign * self.heights[:, places], self.variances[:, places])

    def loss(self, height: Array | float) -> Array:
        spread = _FREEDOM * (self.variances + (_SLACK * height) ** 2)
        return (_FREEDOM + 1) / 2 * np.log1p((self.heights - height) ** 2 / spread)

    def support(self, height: Array | float) -> Array:
        """About the log of the odds for a stripe of this height against none. No block counts for much."""
        return np.clip(self.loss(0.0) - self.loss(height), -3, 3)


@dataclass(frozen=True, eq=False)
class Outline:
    columns: Array
    after: float
    reading: Reading
    support: Array
    """Of each height and place, as is ``length``."""
    length: Array


@dataclass(frozen=True, eq=False)
class Band:
    edges: tuple[tuple[Outline, int, int], ...]
    """Each with its place and sign. A narrow band has one outline for both."""
    height: float
    support: float
    length: int

    @property
    def span(self) -> slice:
        last, place, _ = self.edges[-1]
        return slice(self.edges[0][1] + GROUND, place + GROUND + last.columns.size)

    @property
    def profile(self) -> Array:
        first, last = self.edges[0][0].columns, self.edges[-1][0].columns
        if len(self.edges) == 1:
            return first
        return np.r_[first, np.ones(self.span.stop - self.span.start - first.size - last.size), 1 - last]


def ramp(slopes: int) -> Array:
    """The columns that lie part of the way up an edge."""
    return np.arange(1, slopes) / slopes


def read(blocks: Array, outline: Array, after: float, noise: Array) -> Reading:
    """``after`` is 1 for a step and 0 for a band. What the fit leaves counts as noise, as at the cusp of a tube."""
    shape = np.r_[np.zeros(GROUND), outline, np.full(GROUND, after)]
    model = np.c_[shape, np.vander(np.linspace(-1, 1, shape.size), 2 if after else 3)]
    inverse = np.linalg.pinv(model)
    rest = np.linalg.svd(model)[0][:, model.shape[1] :]
    windows = np.lib.stride_tricks.sliding_window_view(blocks, shape.size, axis=1)
    parts = np.ascontiguousarray(windows) @ np.c_[inverse[0], rest].astype(blocks.dtype)
    misfit = np.einsum("ijk,ijk->ij", parts[..., 1:], parts[..., 1:]) / rest.shape[1]
    floor = noise[GROUND : GROUND + misfit.shape[1]] ** 2
    return Reading(parts[..., 0], np.maximum(misfit, floor) * float(inverse[0] @ inverse[0]))


def best_runs(support: Array) -> tuple[Array, Array]:
    """The largest sum over consecutive blocks, which are the first axis, and how many blocks give it."""
    best, total = np.zeros((2, *support.shape[1:]), support.dtype)
    longest, length = np.zeros((2, *support.shape[1:]), np.int16)
    for each in support:
        length = length * (total > 0) + 1
        total = np.maximum(total, 0) + each
        longest = np.where(total > best, length, longest)
        best = np.maximum(best, total)
    return best, longest
