"""Camera shake as a free kernel: coarse to fine, a cartoon of the picture and the kernel improve each other."""

import math
from collections.abc import Generator

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.faults.grain import grain
from igkt_gui.kinds.blur.finding.shake.fit import fitted
from igkt_gui.kinds.blur.finding.shake.frame import Frame
from igkt_gui.kinds.blur.finding.shake.latent import cartoon
from igkt_gui.kinds.blur.finding.shake.support import enlarged, pruned, reframed
from igkt_gui.operators.blur import Psf

_COARSEST = 40
_CONTRAST = 0.22
_ROUNDS = 6
_FIRST_WEIGHT = 0.01
_LAST_WEIGHT = 0.001
_NOISE_WEIGHT = 4
_RIDGE = 0.05
_FLOOR = 0.04
_ISLAND = 0.03
_MARGIN = 4


def free_kernel(grey: Array, largest: int | None = None, usable: Array | None = None) -> Generator[Psf, None, Psf]:
    """Yields the kernel as it forms, and returns it centred on its centroid. ``largest`` bounds its width."""
    usable = np.isfinite(grey) if usable is None else usable & np.isfinite(grey)
    kernel = np.ones((1, 1), np.float32)
    if min(grey.shape) < 16 or not usable.any() or not (spread := float(grey[usable].std())):
        return _psf(kernel)
    picture = (np.nan_to_num(grey - grey[usable].mean(), posinf=0, neginf=0) * (_CONTRAST / spread)).astype(np.float32)
    noise = grain(picture)
    widest = min(largest or math.inf, min(grey.shape) / 2.5)
    levels = max(0, int(2 * math.log2(min(min(grey.shape) / _COARSEST, max(widest, 1) / 5))))
    for level in range(levels, -1, -1):
        scale = 2 ** (-level / 2)
        reach = math.ceil(scale * widest / 2) if level else int(max(widest - 1, 0) / 2)
        kernel = reframed(kernel if level == levels else pruned(enlarged(kernel, 2**0.5), _FLOOR, 0), _MARGIN, reach)
        frame = Frame(_shrunk(picture, scale), _shrunk(usable, scale) > 0.7, max(kernel.shape) // 2 + _MARGIN)
        least = max(_LAST_WEIGHT, _NOISE_WEIGHT * (noise * scale) ** 2)
        for weight in np.geomspace(max(_FIRST_WEIGHT, least), least, _ROUNDS):
            transfer = frame.transfer(kernel)
            kernel = fitted(frame, cartoon(frame, transfer, float(weight)), kernel, transfer, _RIDGE)
            kernel = reframed(pruned(kernel, _FLOOR, _ISLAND), _MARGIN, reach)
            yield _psf(kernel)
    return _psf(kernel)


def _shrunk(plane: Array, scale: float) -> Array:
    from PIL import Image

    height, width = (int(side * scale) for side in plane.shape)
    box = (0, 0, min(width / scale, plane.shape[1]), min(height / scale, plane.shape[0]))
    return np.asarray(Image.fromarray(plane.astype(np.float32)).resize((width, height), Image.Resampling.BICUBIC, box))


def _psf(kernel: Array) -> Psf:
    values = kernel.astype(np.float64)
    return Psf(values / values.sum(), (kernel.shape[0] // 2, kernel.shape[1] // 2)).trimmed()
