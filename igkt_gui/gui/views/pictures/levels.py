"""Where black and white lie, and the stretch between them."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any
from weakref import ref

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.gui.views.drawing.display import automatic_levels, sample, signed_levels, spread
from igkt_gui.gui.views.drawing.stretches import Stretched
from igkt_gui.kinds.table import kind_of
from igkt_gui.session.cuts import digest
from igkt_gui.session.view import Levels
from igkt_gui.session.work import Work
from igkt_gui.workflow.reconstruction import Reconstruction

LIMITS = {"usual": "Leave out a few &outliers", "zscale": "&Zscale: round the background", "whole": "The &whole range"}
# How far a result may move black and white outwards, as shares of the observation's range.
_ROOM_BELOW, _ROOM_ABOVE = 0.25, 0.5
_MOST_DIMMING = 3
_LIFTS = {"asinh": 0.04, "gamma": 0.12}  # for pictures that lie mostly below this share of white
_ZSCALE_SAMPLES, _ZSCALE_ROUNDS, _ZSCALE_REJECTION, _ZSCALE_CONTRAST = 1000, 5, 2.5, 0.25


class _Same:
    """A key that stands for one array without keeping it alive."""

    def __init__(self, values: Array) -> None:
        self.values, self._hash = ref(values), id(values)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self.values() is other.values()


@lru_cache(64)
def _remembered(find: Callable[..., Any], key: _Same, *arguments: Any) -> Any:
    return find(key.values(), *arguments)


def _zscale(values: Array) -> Levels:
    """IRAF's rule: a line is fitted to the sorted values without their outliers, and steepened about the median."""
    ordered = np.sort(values)
    ordered = ordered[np.linspace(0, len(ordered) - 1, min(len(ordered), _ZSCALE_SAMPLES)).round().astype(int)]
    low, high, median = float(ordered[0]), float(ordered[-1]), float(np.median(ordered))
    ranks, is_kept = np.linspace(-1, 1, len(ordered)), np.ones(len(ordered), bool)
    for _ in range(_ZSCALE_ROUNDS):
        if is_kept.sum() < max(5, len(ordered) / 2):
            return spread(low, high)
        slope, middle = np.polyfit(ranks[is_kept], ordered[is_kept], 1)
        misses = ordered - middle - slope * ranks
        is_out = ~is_kept | (np.abs(misses) > _ZSCALE_REJECTION * misses[is_kept].std())
        is_kept = np.convolve(is_out, np.ones(max(1, len(ordered) // 100)), "same") == 0
    reach = float(slope) / _ZSCALE_CONTRAST
    return spread(max(low, median - reach), min(high, median + reach))


def find_limits(values: Array, limits: str, white: float | None = None) -> Levels:
    if limits == "zscale":
        return _zscale(sample(values))
    if limits == "whole":
        # A sample would miss the one brightest star.
        ends = np.array([np.fmin.reduce(values, None), np.fmax.reduce(values, None)], float)
        ends = ends if np.isfinite(ends).all() else sample(values)
        return spread(float(ends.min()), float(ends.max()))
    return automatic_levels(values, white)


def _suited_stretch(values: Array, white: float | None) -> str:
    """A few bright things on a faint field are lifted. A photograph is not: it is stretched already."""
    low, high = automatic_levels(values, white)
    share = 1 if (low, high) == (0, white) else (np.percentile(sample(values), 85) - low) / (high - low)
    return next((name for name, most in _LIFTS.items() if share < most), "linear")


def limits_of(values: Array | None, limits: str, white: float | None = None) -> Levels:
    return (0, 1) if values is None else _remembered(find_limits, _Same(values), limits, white)


def reach_of(values: Array | None) -> float:
    return 1 if values is None else _remembered(signed_levels, _Same(values))[1]


def standing_for(result: Reconstruction) -> Array:
    """The picture that its levels are taken from."""
    return result.picture if result.volume is None else digest(result.volume)


def _observation(work: Work, steady: Array | None) -> tuple[Array | None, float | None]:
    """The data, if they share the result's levels, and the value of white."""
    assert work.loaded
    if work.prepared is None:
        return work.loaded.values if steady is None else steady, work.loaded.measurement.white
    prepared, volume = work.prepared, work.prepared.observed_volume
    if not kind_of(prepared.loaded).looks_like_solution:
        return None, prepared.white
    return prepared.observed if volume is None else digest(volume), prepared.white


def following_limits(work: Work, steady: Array | None = None) -> Levels:
    """From pictures that stay put while sliders move."""
    limits, (observed, white) = work.view.limits, _observation(work, steady)
    if work.prepared and (truth := work.prepared.problem.truth) is not None:
        return limits_of(digest(truth) if work.prepared.loaded.is_volume else work.prepared.truth, limits, white)
    if work.prepared is None or work.first_result is None:
        return limits_of(observed, limits, white)
    solved = limits_of(standing_for(work.first_result), limits, white)
    if observed is None:
        return solved
    low, high = limits_of(observed, limits, white)
    if limits == "whole":
        return min(low, solved[0]), max(high, solved[1])
    if limits == "zscale" or (low, high) == (0, white):
        return low, high
    if work.is_volume:  # light gathered from other planes makes a result several times as bright as its data
        return min(low, max(solved[0], 0)), max(high, solved[1])
    width = high - low
    highest = high + _ROOM_ABOVE * width
    if solved[0] >= low - _ROOM_BELOW * width and solved[1] <= highest:
        return solved
    return low, highest if solved[1] > highest else high


def levels_of_dim_data(work: Work) -> Stretched | None:
    """For a volume's data, where they would be all but black at the automatic levels of its result."""
    observed, white = _observation(work, None)
    if not work.is_volume or work.view.levels or observed is None:
        return None
    own, shared = limits_of(observed, work.view.limits, white), following_limits(work)
    is_dim = shared[1] - shared[0] > _MOST_DIMMING * (own[1] - own[0])
    return Stretched(own, stretch_in_force(work)) if is_dim else None


def stretch_in_force(work: Work, steady: Array | None = None) -> str:
    if work.view.stretch:
        return work.view.stretch
    observed, white = _observation(work, steady)
    if observed is None or observed.ndim == 1 or work.view.limits == "zscale" or work.has_truth:
        return "linear"
    return _remembered(_suited_stretch, _Same(observed), white)


def shared_levels(work: Work, steady: Array | None = None) -> Stretched:
    """``steady`` stands in for the slice that is loaded."""
    return Stretched(work.view.levels or following_limits(work, steady), stretch_in_force(work, steady))
