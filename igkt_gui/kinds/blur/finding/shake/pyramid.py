"""A picture at sizes that fall by √2."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.faults.grain import grain
from igkt_gui.kinds.blur.finding.shake.frame import slopes
from igkt_gui.kinds.blur.finding.shake.spectrum import Spectrum

STEP = 2**0.5
_COARSEST = 40
_CONTRAST = 0.22
_USUAL_SLOPES = 0.001
_CROP_IN_KERNELS = 5
_GLARE = 0.045  # of the picture's side
_LEAST_KEPT = 0.65


@dataclass(frozen=True)
class Level:
    picture: Array
    usable: Array
    scale: float
    noise: float
    reach: int
    """How far from its centre the kernel may extend."""
    is_white: bool = False
    """Whether the noise was made white, and so is known exactly."""

    @cached_property
    def spectrum(self) -> Spectrum:
        return Spectrum(self.picture, self.usable, self.noise if self.is_white else grain(self.picture))

    @cached_property
    def busyness(self) -> float:
        """The energy of the slopes, relative to a usual picture's."""
        return float(self._energy().mean()) / _USUAL_SLOPES

    def cropped(self, kernel: Array, least: int) -> "Level":
        """The part with most edges, no larger than this kernel needs."""
        from scipy import ndimage

        height, width = (min(side, max(least, _CROP_IN_KERNELS * max(kernel.shape))) for side in self.picture.shape)
        if height * width > 0.8 * self.picture.size:
            return self
        means = ndimage.uniform_filter(np.sqrt(self._energy()[::4, ::4]), (height // 4, width // 4))
        rows, columns = (self.picture.shape[0] - height) // 4 + 1, (self.picture.shape[1] - width) // 4 + 1
        means = means[height // 8 :, width // 8 :][:rows, :columns]
        top, left = (4 * int(index) for index in np.unravel_index(means.argmax(), means.shape))
        part = np.s_[top : top + height, left : left + width]
        return Level(self.picture[part], self.usable[part], self.scale, self.noise, self.reach)

    def _energy(self) -> Array:
        from scipy import ndimage

        return ((slopes(ndimage.gaussian_filter(self.picture, 0.7)) ** 2).mean(axis=0) * self.usable)[:-1, :-1]


def pyramid(grey: Array, usable: Array, widest: float) -> list[Level]:
    """Coarsest first, at a standard contrast."""
    seen = grey[usable]
    picture = np.nan_to_num((grey - seen.mean()) * (_CONTRAST / seen.std()), posinf=0, neginf=0).astype(np.float32)
    usable = _clear_of_lights(usable)
    noise, reach = grain(picture), int((widest - 1) / 2)
    count = int(math.log(max(1, min(min(grey.shape) / _COARSEST, widest / 5)), STEP))
    coarse = [
        Level(_shrunk(picture, scale), _shrunk(usable, scale) > 0.7, scale, noise * scale, math.ceil(scale * reach))
        for scale in (STEP**-index for index in range(count, 0, -1))
    ]
    return [*coarse, Level(picture, usable, 1.0, noise, reach)]


def _clear_of_lights(usable: Array) -> Array:
    """Around a clipped light lies the rest of its streak, which no cartoon of the clipped picture explains."""
    from scipy import ndimage

    if usable.all():
        return usable
    unlit = ndimage.maximum_filter(usable, 3)  # a lone faulty pixel is no light
    radius = int(_GLARE * min(usable.shape))
    while radius > 1:
        clear = usable & ndimage.minimum_filter(unlit, 2 * radius + 1)
        if clear.sum() > _LEAST_KEPT * usable.sum():
            return clear
        radius //= 2
    return usable


def _shrunk(plane: Array, scale: float) -> Array:
    from PIL import Image

    height, width = (int(side * scale) for side in plane.shape)
    box = (0, 0, min(width / scale, plane.shape[1]), min(height / scale, plane.shape[0]))
    return np.asarray(Image.fromarray(plane.astype(np.float32)).resize((width, height), Image.Resampling.BICUBIC, box))
