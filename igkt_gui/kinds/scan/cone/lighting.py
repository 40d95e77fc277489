"""What a scan without flats shows of its lighting. Matter that turns does not stay in the detector's corners."""

import math

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.facts import Finding
from igkt_gui.measurement import Values

_VIEWS, _SMALLEST = 12, 16
_FEWEST_CORNERS = 3  # a cup can darken two
_DARK, _FRINGE = 0.35, 0.12  # as attenuation
_UNEVEN = 0.1  # of the object's contrast
_CORNERS = [0, 0, -1, -1], [0, -1, 0, -1]
DARK_CORNERS = Finding("Left out the detector's dark corners.")
_UNEVEN_LIGHT = Finding(
    "There is no flat, and the beam fades towards the detector's corners, which is taken for matter; add flats.",
    "doubtful",
)


def dark_corners(counts: Values) -> Array | None:
    """The pixels that lie outside a round field, or in its fringe."""
    from scipy.ndimage import binary_propagation, maximum_filter, uniform_filter

    views, *shape = counts.shape
    if min(shape) < _SMALLEST:
        return None
    width, brightest = max(3, min(shape) // 80) | 1, np.full(shape, np.finfo(np.float32).tiny)
    for view in range(0, views, math.ceil(views / _VIEWS)):
        picture = np.nan_to_num(np.asarray(counts[view], np.float64), posinf=0, neginf=0)
        np.maximum(brightest, uniform_filter(picture, width, mode="nearest"), out=brightest)
    shade = _shade(-np.log(brightest))
    seeds = np.zeros(shape, bool)
    seeds[_CORNERS] = shade[_CORNERS] > _DARK
    if seeds.sum() < _FEWEST_CORNERS:
        return None
    return np.asarray(maximum_filter(binary_propagation(seeds, mask=shade > _FRINGE), width))


def lighting_findings(attenuation: Array, contrast: float) -> tuple[Finding, ...]:
    """From (view, band, column)."""
    from scipy.ndimage import uniform_filter

    if min(attenuation.shape[1:]) < _SMALLEST // 2:
        return ()
    mean = uniform_filter(attenuation.mean(axis=0), (3, max(3, attenuation.shape[2] // 20)), mode="nearest")
    return (_UNEVEN_LIGHT,) * bool(np.sum(_shade(mean)[_CORNERS] > _UNEVEN * contrast) >= _FEWEST_CORNERS)


def _shade(attenuation: Array) -> Array:
    """By how much a pixel is darker than one nearer the middle, in its row and in its column alike."""

    def down_columns(picture: Array) -> Array:
        half = len(picture) // 2
        before, after = (np.minimum.accumulate(part) for part in (picture[:half][::-1], picture[half:]))
        return np.asarray(picture - np.vstack([before[::-1], after]))

    return np.asarray(np.minimum(down_columns(attenuation), down_columns(attenuation.T).T))
