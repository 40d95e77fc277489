"""A starting guess for local tomography, in which the object reaches beyond both ends of the detector.

Such data leave a smooth, bowl-shaped part of the slice open, and with it the level. The guess takes the object for
round and its matter for alike throughout: of all the bowls that fit the data, it has the flattest.
"""

import math
from dataclasses import replace

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.facts import Finding
from igkt_gui.kinds.scan.fbp import as_parallel_half_turn, ramp
from igkt_gui.operators.fourier_projector import FourierProjector
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.projectors import PROJECTORS
from igkt_gui.prepare.regions import binned
from igkt_gui.solvers.problem import Problem

_COARSE_COLUMNS = 48
_COARSE_VIEWS = 120
_WIDEST = 8  # the object's width over the field of view's
_ROUNDS = 150
_WIDEST_KNOWN = 3  # beyond it, the bowl is too shallow to settle the level
_LEVEL_ERROR = 0.25  # of the mean
_ASSUMED = Finding(
    "The object is wider than the detector, so the slice's level assumes that it is roughly round and even.", "note"
)
_TOO_WIDE = Finding(
    "The object seems over three times as wide as the field of view, so the slice's level may be a tenth off or more.",
    "doubtful",
)
_UNEVEN = Finding(
    "The object is wider than the detector and seems uneven, so the level may be off and the rim too bright.",
    "doubtful",
)
_NO_LEVEL = Finding(
    "There is no flat, and neither end of the detector sees only air, so the slice's level is unknown.", "doubtful"
)


def is_interior(sinogram: Array, geometry: Geometry) -> bool:
    """Whether the rim of the field of view lies deep in the object, and every direction was seen."""
    fan = float(np.degrees(np.ptp(geometry.fan_angles())))
    if min(sinogram.shape) < 16 or np.ptp(geometry.angles) < 165 + fan:
        return False
    offset, reach = np.abs(geometry.rays()[1]), _reach(geometry)
    rim = sinogram[:, (offset <= reach) & (offset >= 0.97 * reach - 1)]
    strong = float(np.percentile(sinogram, 99))
    return reach > 0.3 * geometry.detectors and strong > 0 and float(rim.mean()) > 0.2 * strong


def interior_start(sinogram: Array, geometry: Geometry, detailed: Array | None = None) -> Array:
    """On the geometry's grid. Its outermost part stands in for all the matter beyond the grid.

    A smoothed sinogram needs its ``detailed`` self to settle the width, since a smeared inclusion looks like a bowl.
    """
    from scipy.ndimage import affine_transform

    factor = max(1, geometry.detectors // _COARSE_COLUMNS)
    data, coarse = _coarse(sinogram, geometry, factor)
    start, width = _flattest(data if detailed is None else _coarse(detailed, geometry, factor)[0], coarse)
    if detailed is not None:
        # Inclusions make either estimate too narrow far more often than too wide.
        start, _ = _flattest(data, coarse, max(width, _rim_disc(detailed, geometry)[1]))
    start += _outskirts(data, coarse, start)
    shift = (coarse.size - 1) / 2 - (geometry.size - 1) / 2 / factor
    return affine_transform(start, [1 / factor] * 2, shift, (geometry.size,) * 2, order=1, mode="nearest")


def level_findings(problem: Problem, geometry: Geometry, lacks_air: bool) -> tuple[Finding, ...]:
    """What the slice's level rests on. With neither a flat nor air in view, the counts have no known scale."""
    profile, tenth = problem.data.mean(axis=0), max(1, geometry.detectors // 10)
    is_sloped = all(
        np.mean(side[tenth // 2 :][:tenth]) - np.mean(side[: tenth // 2 + 1]) > 0.05 * np.ptp(profile)
        for side in (profile, profile[::-1])
    )
    if lacks_air and (is_sloped or problem.start is not None):
        return (_NO_LEVEL,)
    if problem.start is None:
        return ()
    reach, middle = _reach(geometry), geometry.size // 2
    inner = slice(max(0, middle - round(0.6 * reach)), middle + round(0.6 * reach))
    across_view = float(np.median(problem.start[inner, inner])) * 2 * reach * geometry.pixel_size
    return (_TOO_WIDE if profile.max() > _WIDEST_KNOWN * across_view else _ASSUMED,)


def rim_findings(sinogram: Array, start: Array, geometry: Geometry) -> tuple[Finding, ...]:
    """An even object's shadow falls off at the rim, and the start should be no denser there than that fall shows."""
    density, reach = _rim_disc(sinogram, geometry)[0], _reach(geometry)
    ticks = np.arange(geometry.size) - (geometry.size - 1) / 2
    radius = np.hypot(ticks, ticks[:, None]) / reach
    if not (is_outer := (radius > 0.8) & (radius < 1)).any():
        return ()
    excess = float(np.median(start[is_outer])) - density
    return (_UNEVEN,) * bool(not density or excess > _LEVEL_ERROR * start[radius < 1].mean())


def _rim_disc(sinogram: Array, geometry: Geometry) -> tuple[float, float]:
    """The density and relative width of the disc whose shadow falls off as the object's does, or zeros."""
    offset, reach = np.abs(geometry.rays()[1]), _reach(geometry)
    rims = ((offset <= reach) & (offset >= inner) for inner in (0.85 * reach - 2, min(0.94 * reach, reach - 2.5)))
    wide, narrow = (np.polyfit(offset[rim] ** 2, sinogram.mean(axis=0)[rim] ** 2, 1) for rim in rims)
    slope, peak = narrow if wide[0] < 2 * narrow[0] else wide  # a core may reach into the wider rim
    if slope >= 0 or peak <= 0:
        return 0.0, 0.0
    return math.sqrt(-slope) / 2 / geometry.pixel_size, min(math.sqrt(-peak / slope) / reach, _WIDEST)


def _reach(geometry: Geometry) -> float:
    """The radius within which every ray was measured."""
    ends = np.abs(geometry.rays()[1][[0, -1]])
    return float(ends.max() if np.ptp(geometry.angles) > 340 else ends.min())


def _coarse(sinogram: Array, geometry: Geometry, factor: int) -> tuple[Array, Geometry]:
    stride, detectors = max(1, len(sinogram) // _COARSE_VIEWS), geometry.detectors // factor
    coarse = Geometry(
        geometry.angles[::stride],
        detectors,
        (geometry.axis - (factor - 1) / 2) / factor,
        math.ceil(geometry.size / factor),
        geometry.source_distance and geometry.source_distance / factor,
        geometry.pixel_size * factor,
    )
    return binned(sinogram[::stride].astype(float), factor), coarse


def _flattest(data: Array, geometry: Geometry, given: float | None = None) -> tuple[Array, float]:
    """The slice, and the object's width over the field of view's, which is sought unless it is ``given``."""
    from scipy import fft
    from scipy.ndimage import gaussian_filter

    views, parallel = as_parallel_half_turn(data, geometry)
    reach, middle = math.floor(_reach(geometry) - 0.01), round(parallel.axis)
    views = views[:, middle - reach : middle + reach + 1] / geometry.pixel_size
    far, near = max((_WIDEST + 1) * reach, geometry.size), math.ceil(0.75 * geometry.size)
    projector = FourierProjector(replace(parallel, detectors=2 * near + 1, axis=near))
    period = fft.next_fast_len(4 * far + 2, True)
    response = ramp(period) * np.pi / len(views)
    ticks = np.arange(geometry.size) - (geometry.size - 1) / 2
    is_inside = np.hypot(ticks, ticks[:, None]) < 0.9 * reach
    gap = max(2, round(reach / 8))
    is_pair = is_inside[gap:] & is_inside[:-gap]

    def slice_for(width: float) -> Array:
        filtered = fft.irfft(fft.rfft(_continued(views, width, far), period) * response, period)
        return gaussian_filter(projector.transpose(filtered[:, far - near : far + near + 1]), 1.0, mode="nearest")

    def unevenness(width: float) -> float:
        """The square root lets the edges of inclusions count for little beside a bowl in the matter around them."""
        image = slice_for(width)
        return sum(float(np.sqrt(np.abs(each[gap:] - each[:-gap])[is_pair]).mean()) for each in (image, image.T))

    if given:
        return slice_for(given), given
    widths = 1 + np.geomspace(0.02, _WIDEST - 1, 14)
    best = int(np.argmin([unevenness(width) for width in widths]))
    finer = np.linspace(widths[max(best - 1, 0)], widths[min(best + 1, widths.size - 1)], 11)
    width = float(min(finer, key=unevenness))
    return slice_for(width), width


def _continued(views: Array, width: float, far: int) -> Array:
    """Each view continued as the shadow of the uniform disc that meets both its ends.

    The discs share the density of one on the axis that is ``width`` times as wide as the field of view.
    """
    reach = views.shape[1] // 2
    left, right = views[:, :1].clip(0) ** 2, views[:, -1:].clip(0) ** 2
    curvature = float(np.mean(left + right)) / 2 / (reach**2 * (width**2 - 1))
    offsets = np.arange(-far, far + 1)
    squares = (left + right) / 2 + (right - left) * offsets / (2 * reach) + curvature * (reach**2 - offsets**2)
    whole = np.sqrt(squares.clip(0))
    whole[:, far - reach : far + reach + 1] = views
    return whole


def _outskirts(data: Array, geometry: Geometry, inner: Array) -> Array:
    """Smooth matter along the grid's edges, outside what is shown, that casts the shadow which ``inner`` does not."""
    from scipy.ndimage import gaussian_filter
    from scipy.sparse.linalg import LinearOperator, lsqr

    projector = PROJECTORS["fast"].build(geometry)
    ticks = np.abs(np.linspace(-1, 1, geometry.size))
    allowed = np.sin(np.pi / 2 * ((np.maximum(ticks, ticks[:, None]) - 0.75) / 0.15).clip(0, 1)) ** 2

    def matter(weights: Array) -> Array:
        return allowed * gaussian_filter(weights.reshape(inner.shape), 1.5)

    shadow = LinearOperator(
        (data.size, inner.size),
        lambda weights: projector.forward(matter(weights)).ravel(),
        lambda rays: gaussian_filter(allowed * projector.transpose(rays.reshape(data.shape)), 1.5).ravel(),
        dtype=float,
    )
    return matter(lsqr(shadow, (data - projector.forward(inner)).ravel(), iter_lim=_ROUNDS)[0])
