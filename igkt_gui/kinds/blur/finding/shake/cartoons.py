"""Coarse to fine, a cartoon of the picture and the kernel improve each other.

The kernel starts as a point and its window grows with it, so no size is needed. The coarse levels, which are cheap and
where it goes astray, are climbed in two manners, and the picture's spectrum chooses the one to finish.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.finding.shake.fit import fitted
from igkt_gui.kinds.blur.finding.shake.frame import Frame
from igkt_gui.kinds.blur.finding.shake.latent import cartoon
from igkt_gui.kinds.blur.finding.shake.pyramid import STEP, Level
from igkt_gui.kinds.blur.finding.shake.support import POINT, area, as_psf, enlarged, pruned, reframed, thinned
from igkt_gui.operators.blur import Psf


@dataclass(frozen=True)
class _Manner:
    weights: tuple[float, float]
    """The cartoon's, in a level's first and last rounds."""
    floor: float
    """The share of the peak under which the kernel is cut."""
    rounds: int
    smoothing: float = 0.15
    softness: float = 0.0
    """The variance, in pixels², that the scene's own edges are allowed in the last round. A cartoon's have none."""


_MANNERS = (
    _Manner((0.01, 0.001), 0.04, 10),
    _Manner((0.004, 0.0007), 0.025, 10),
)
_CLIMB = _Manner((0.003, 0.0005), 0.025, 5, smoothing=0.1)
# A smaller last weight fits what JPEG and a real lens leave unexplained, and the kernel breaks into specks.
_FINISH = _Manner((0.003, 0.0006), 0.018, 8, smoothing=0.06, softness=0.3)
_CHOSEN_AT = 250
_AREA_COST = 1.5
_NOISE_WEIGHT = 3.5
_MARGIN = 4
_LEAST_CROP = 288


def cartoon_kernel(levels: list[Level]) -> Generator[Psf, None, Array]:
    count = max(1, sum(math.sqrt(level.picture.size) < _CHOSEN_AT for level in levels[:-1]))
    rivals = []
    for manner in _MANNERS:
        kernel = POINT
        for index, level in enumerate(levels[:count]):
            kernel = _carried(kernel, level, manner, index > 1) if index else kernel
            kernel = yield from _alternated(kernel, level, manner)
        rivals.append(kernel)
    judge = levels[count - 1].spectrum
    kernel = min(rivals, key=lambda rival: judge.surprise(rival) + _AREA_COST * area(rival))
    for level in levels[count:]:
        part, manner = level.cropped(kernel, _LEAST_CROP), _CLIMB if level.scale < 1 else _FINISH
        kernel = yield from _alternated(_carried(kernel, part, manner, level.scale < 1), part, manner)
    return kernel


def _carried(kernel: Array, level: Level, manner: _Manner, heeds_spectrum: bool) -> Array:
    """From the level before to this one."""
    kernel = pruned(enlarged(kernel, STEP), manner.floor, 0)
    if not heeds_spectrum:
        return kernel
    return pruned(level.spectrum.improved(reframed(kernel, _MARGIN + 2, level.reach)), manner.floor, manner.floor / 2)


def _alternated(kernel: Array, level: Level, manner: _Manner) -> Generator[Psf, None, Array]:
    kernel = reframed(kernel, _MARGIN, level.reach)
    frame = Frame(level.picture, level.usable, max(kernel.shape) // 2 + _MARGIN)
    least = max(_NOISE_WEIGHT * level.noise**2, 1e-6)
    first, last = (max(weight * level.busyness**0.7, least) for weight in manner.weights)
    most_lit = max(9, int(12 * level.reach * level.scale**0.3))
    for count, weight in enumerate(np.geomspace(first, last, manner.rounds), 1):
        transfer = frame.transfer(kernel)
        sharp = cartoon(frame, transfer, float(weight))
        if manner.softness and count == manner.rounds:
            sharp *= np.exp(-manner.softness / 2 * frame.roughness)
        kernel = fitted(frame, sharp, kernel, transfer, manner.smoothing)
        kernel = reframed(pruned(thinned(kernel, most_lit), manner.floor, manner.floor / 2), _MARGIN, level.reach)
        yield as_psf(kernel, level.scale)
    return kernel
