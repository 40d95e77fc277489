"""Feldkamp, Davis and Kress's filtered back-projection."""

import math
import time
from dataclasses import replace

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.kinds.scan.fbp import view_arcs, windowed_ramp
from igkt_gui.operators.cone.geometry import ConeGeometry
from igkt_gui.operators.cone.projector import ConeProjector
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.threads import fft_workers
from igkt_gui.solvers.estimate import Estimate
from igkt_gui.solvers.problem import Problem

_OFFSET = 0.1  # of the detector's width, by which one side outreaches the other
_LEAST_FADE = 10  # degrees


def fdk(problem: Problem, cone: ConeGeometry, window: str, cutoff: float) -> Estimate:
    began = time.perf_counter()
    x = fdk_volume(problem, cone, window, cutoff)
    seconds = time.perf_counter() - began
    rest = problem.data - problem.operator.forward(x)
    return Estimate(x[problem.frame], cutoff, 1, norm(rest), 1, seconds, "reached", rest)


def fdk_volume(problem: Problem, cone: ConeGeometry, window: str, cutoff: float) -> Array:
    """Over the whole domain, and zero outside the cylinder that holds the object."""
    from scipy import fft

    data, fan = problem.unexplained, cone.fan
    # Room for the filter's tails, with a cut object faded out into it. Beyond the rows, the outermost go on.
    reach = cone.radius * cone.distance / math.sqrt(cone.distance**2 - cone.radius**2) + 2
    sides = tuple(max(math.ceil(reach - length), 2) for length in (fan.axis, fan.detectors - 1 - fan.axis))
    rows = cone.rows_seeing(cone.slices)
    ends = (cone.rows.start - rows.start, rows.stop - cone.rows.stop)
    wide = replace(fan, detectors=fan.detectors + sum(sides), axis=fan.axis + sides[0], pixel_size=1 / fan.pixel_size)
    is_cut = fan.size / 2 > cone.field_radius + 2 and problem.frame[-1].start > 0
    weights = (_redundancy(fan, sides) * view_arcs(fan.angles, 2 * np.pi)[:, None]).astype(data.dtype)
    # The transpose lengthens each ray by its obliquity, which FDK does not.
    before, after = (
        1 / replace(cone, fan=wide, rows=each).obliquity().astype(data.dtype) for each in (cone.rows, rows)
    )
    period = fft.next_fast_len(2 * wide.detectors, True)
    response, workers = windowed_ramp(period, window, cutoff).astype(data.dtype), fft_workers(data[0].size)
    filtered = np.empty((len(data), len(rows), wide.detectors), data.dtype)
    for view, weight, place in zip(data, weights, filtered, strict=True):
        padded = np.pad(view, ((0, 0), sides), "linear_ramp" if is_cut else "constant") * weight * before
        sharp = fft.irfft(fft.rfft(padded, period, workers=workers) * response, period, workers=workers)
        np.multiply(np.pad(sharp[:, : wide.detectors], (ends, (0, 0)), "edge"), after, out=place)
    x = ConeProjector(replace(cone, fan=wide, rows=rows)).transpose(filtered)
    ticks = np.arange(fan.size) - (fan.size - 1) / 2
    x *= np.hypot(ticks, ticks[:, None]) <= cone.radius
    return x if problem.start is None else x + problem.start


def _redundancy(fan: Geometry, sides: tuple[int, ...]) -> Array:
    """(view, widened column): each ray's share among all the measurements of its line.

    Like Parker's weights, they fade smoothly towards the ends of a short arc. They do so too towards the near end of
    an offset detector.
    """
    offsets = np.arange(-sides[0], fan.detectors + sides[1]) - fan.axis
    angles = np.array(fan.angles)[:, None]
    step = float(np.ptp(angles)) / max(angles.size - 1, 1) or 1.0
    first, span = float(angles.min()) - step / 2, float(np.ptp(angles)) + step
    fade = max(min(span - 180, 360 - span) / 2, _LEAST_FADE, 2 * step)

    def along_arc(degrees: Array) -> Array:
        if span > 360 - step:
            return np.ones(degrees.shape)
        place = (degrees - first) % 360
        return _rise(np.minimum(place, span - place) / fade)

    near, far = sorted((fan.axis + 0.5, fan.detectors - 0.5 - fan.axis))
    towards_far = offsets if 2 * fan.axis < fan.detectors - 1 else -offsets
    is_offset = far - near > _OFFSET * fan.detectors
    width = max(min(2 * near, far - near), 1)
    own, mirrored = (
        _rise((near + sign * towards_far) / width) if is_offset else np.ones(offsets.size) for sign in (1, -1)
    )
    opposite = angles + 180 - 2 * np.degrees(np.arctan(offsets / (fan.source_distance or np.inf)))
    share = along_arc(angles) * own
    return np.asarray(share / (share + along_arc(opposite) * mirrored + 1e-12))


def _rise(share: Array) -> Array:
    return np.asarray(np.sin(np.pi / 2 * share.clip(0, 1)) ** 2)
