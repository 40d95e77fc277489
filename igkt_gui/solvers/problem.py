"""T x = y, ready to solve."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.errors import IgktError, ZeroDataError
from igkt_gui.operators.base import Operator

GROSS_EXCESS = 2


@dataclass(frozen=True)
class Misfit:
    """What T cannot explain in the data, which the automatic rule must not try to fit."""

    noise: float = 0.0
    """The estimated δ."""
    excess: float = 1.0
    """The noise together with the error of the model, as a multiple of the noise."""
    operator_error: float = 0.0
    """The norm of what a T that was only estimated is expected to get wrong."""

    @property
    def is_gross(self) -> bool:
        return self.excess > GROSS_EXCESS

    def level(self, delta: float) -> float:
        """What stands in for δ. One other than the estimate is taken at its word, unless T is grossly wrong."""
        if self.is_gross or math.isclose(delta, self.noise, rel_tol=0.02):
            return max(math.hypot(delta, self.operator_error), self.excess * min(delta, self.noise))
        return delta


@dataclass(frozen=True, eq=False)
class Problem:
    operator: Operator
    data: Array
    start: Array | None = None
    """x₀. The solvers work on x − x₀ and y − T x₀."""
    frame: Any = ...
    """The index of the part of x that is wanted."""
    truth: Array | None = None
    """x† inside the frame."""
    misfit: Misfit = field(default_factory=Misfit)
    is_start_denoised: bool = False
    is_start_meant: bool = False
    """Whether the start is meant to be the answer, so that returning it is no failure."""
    voxel: tuple[float, float, float] | None = None
    """For a volume, a voxel's sides along z, y and x, in any one unit. Otherwise a first of three axes is colour."""

    def __post_init__(self) -> None:
        if not self.data.any():
            raise ZeroDataError(
                "The data are zero everywhere, so there is nothing to reconstruct",
                "check the file or choose another slice",
            )
        if not 1e-100 < max(float(self.data.max()), -float(self.data.min())) < 1e100:
            raise IgktError("The data's magnitude is outside 1e-100 to 1e100", "rescale them")

    def from_start(self, change: Array, scale: float) -> Array:
        """x₀ + scale · change inside the frame, in the data's precision or better."""
        dtype = np.result_type(change, self.data) if scale == 1 else np.dtype(np.float64)
        scaled = change if scale == 1 else np.multiply(change, scale, dtype=dtype)
        return np.asarray(scaled, dtype) if self.start is None else np.add(scaled, self.start[self.frame], dtype=dtype)

    @cached_property
    def data_norm(self) -> float:
        return norm(self.data)

    @cached_property
    def unexplained(self) -> Array:
        """y − T x₀."""
        if self.start is None:
            return self.data
        difference = self.data - self.operator.forward(self.start)
        rounding = 5 * float(np.finfo(difference.dtype).eps) * self.data_norm
        return difference if norm(difference) > rounding else np.zeros_like(difference)

    @cached_property
    def sought(self) -> Array | None:
        """x† − x₀ inside the frame and zero outside it."""
        if self.truth is None:
            return None
        sought = np.zeros(self.operator.domain_shape)
        sought[self.frame] = self.truth if self.start is None else self.truth - self.start[self.frame]
        return sought

    @cached_property
    def sought_norm(self) -> float | None:
        return None if self.sought is None else norm(self.sought)

    @property
    def is_truth_whole(self) -> bool:
        """Whether x† is known outside the frame too."""
        return self.truth is not None and self.truth.size == self.operator.columns
