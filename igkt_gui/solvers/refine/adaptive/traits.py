"""What a pilot's result says about the scene, the noise and T. None of it depends on units or on the truth."""

import math
from typing import NamedTuple

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.solvers.refine.adaptive.second_differences import second_differences
from igkt_gui.solvers.refine.circulant import Circulant
from igkt_gui.solvers.refine.differences import differences, lengths
from igkt_gui.solvers.refine.grid import Grid

_PRIOR_TO_SIGNAL = 0.3


class Traits(NamedTuple):
    """All but the texture and the skew are logarithms."""

    contrast: float
    """The mean slope over the error."""
    texture: float
    """The median slope over the mean: near 0 for flat regions between edges."""
    bending: float
    """The mean second difference over the mean slope: low for shading."""
    breadth: float
    """The mean distance from the median value over the mean slope: the size of things, in pixels."""
    edginess: float
    """The root mean square slope over the mean."""
    skew: float
    """From −1 to 1, which is where all that stands out from the median is brighter."""
    noise: float
    """The error over the picture's standard deviation."""
    outliers: float
    """The residual's root mean square over its mean size, which a wrong model raises."""
    resolved: float
    """The share of the frequencies at which the data outweigh a prior."""
    evenness: float
    """The mean of T's spectrum over its root mean square."""


def traits_of(picture: Array, misfit: Array, error: float, circulant: Circulant, grid: Grid) -> Traits:
    """Of one channel inside the frame. ``error`` is the size of the noise and the model's error in one datum."""
    field = differences(picture, grid)
    slopes, departures = lengths(field, grid), picture - _median(picture)
    slope, departure = (max(_mean(sizes), 0.01 * error) for sizes in (slopes, np.abs(departures)))
    passed, prior = circulant.symbol, _PRIOR_TO_SIGNAL * (error / slope) ** 2 * circulant.laplacian
    return Traits(
        contrast=_log_ratio(slope, error),
        texture=_median(slopes) / slope,
        bending=_log_ratio(_mean(lengths(second_differences(field, grid), grid)), slope),
        breadth=_log_ratio(departure, slope),
        edginess=_log_ratio(norm(slopes) / math.sqrt(slopes.size), slope),
        skew=_mean(departures) / departure,
        noise=_log_ratio(error, float(picture.std())),
        outliers=_log_ratio(norm(misfit) / math.sqrt(np.count_nonzero(misfit) or 1), _mean_size(misfit)),
        resolved=_log_ratio(_mean(passed / (passed + prior + 1e-12)), 1),
        evenness=_log_ratio(_mean(np.sqrt(passed)), 1),
    )


def _mean(values: Array) -> float:
    return float(values.mean())


def _mean_size(misfit: Array) -> float:
    """Without masked data, which have no residual at all."""
    return float(np.abs(misfit).sum()) / (int(np.count_nonzero(misfit)) or 1)


def _median(values: Array) -> float:
    return float(np.median(values.ravel()[:: values.size // 50_000 | 1]))


def _log_ratio(above: float, below: float) -> float:
    return math.log(max(above, 1e-30) / max(below, 1e-30))
