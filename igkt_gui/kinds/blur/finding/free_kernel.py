"""Camera shake as a free kernel: one from the edges and one from the spectrum are polished, and compete."""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.finding.shake.cartoons import cartoon_kernel
from igkt_gui.kinds.blur.finding.shake.paths import drawn, likeliest_path
from igkt_gui.kinds.blur.finding.shake.polish import polished
from igkt_gui.kinds.blur.finding.shake.pyramid import Level, pyramid
from igkt_gui.kinds.blur.finding.shake.referee import Referee
from igkt_gui.kinds.blur.finding.shake.support import POINT, as_psf, reframed
from igkt_gui.kinds.blur.finding.shake.whitening import whitened
from igkt_gui.kinds.blur.judging.rivals import zoomed
from igkt_gui.operators.blur import Psf

_WIDEST = 181
_LEAST_SIDE = 16
_LEAST_FOR_SPECTRUM = 100
_LEAST_CROP = 256
_WIDEST_PATH = 72  # in the pixels of the level that it is sought at, and polished
_POLISH_GAIN = 200  # in the referee's cost: what polishing may mend, or add without harm


class Shake(NamedTuple):
    psf: Psf
    is_sure: bool = True
    """False where the picture hardly tells it from other kernels with the same spectrum."""


def free_kernel(grey: Array, largest: int | None = None, usable: Array | None = None) -> Generator[Psf, None, Shake]:
    """Yields the kernel as it forms, and returns it centred on its centroid. ``largest`` bounds its width."""
    usable = np.isfinite(grey) if usable is None else usable & np.isfinite(grey)
    widest = min(largest or _WIDEST, min(grey.shape) / 3)
    if min(grey.shape) < _LEAST_SIDE or widest < 3 or not usable.any() or not np.ptp(grey[usable]):
        return Shake(as_psf(POINT, 1))
    levels = pyramid(grey, usable, widest)
    kernel = yield from cartoon_kernel(levels)
    if min(grey.shape) < _LEAST_FOR_SPECTRUM:
        return Shake(as_psf(kernel, 1))
    return (yield from _contested(kernel, levels))


def _contested(kernel: Array, levels: list[Level]) -> Generator[Psf, None, Shake]:
    shown = as_psf(kernel, 1)
    level = next(
        level for level in reversed(levels) if level.scale * max(shown.shape) <= _WIDEST_PATH or level is levels[0]
    )
    own = kernel if level.scale == 1 else reframed(zoomed(shown, level.scale).values, 1, level.reach)
    level = whitened(level.cropped(own, _LEAST_CROP))
    path = reframed(drawn((yield from _showing(likeliest_path(level.spectrum), lambda _: shown))), 1, level.reach)
    referee = Referee(level, max(*own.shape, *path.shape) // 2)
    path = min(path, path[::-1, ::-1], key=referee.scatter)
    own_cost, path_cost = referee.cost(own), referee.cost(path)
    rivals = [(own_cost + _POLISH_GAIN, own, shown), (path_cost + _POLISH_GAIN, path, as_psf(path, level.scale))]
    for start in (own, path) if path_cost < own_cost + _POLISH_GAIN else (own,):
        kernel = yield from _showing(polished(start, level), lambda each: as_psf(each, level.scale))
        # On a coarser level the cartoon's own kernel has the finer detail.
        psf = shown if start is own and level.scale < 1 else as_psf(kernel, level.scale)
        rivals.append((referee.cost(kernel), kernel, psf))
    _, kernel, psf = min(rivals, key=lambda rival: rival[0])
    return Shake(psf, referee.is_convinced(kernel))


def _showing(steps: Generator[Array, None, Array], show: Callable[[Array], Psf]) -> Generator[Psf, None, Array]:
    while True:
        try:
            yield show(next(steps))
        except StopIteration as end:
            return np.asarray(end.value)
