"""A picture that comes already blurred, as the user's own does, with no word of how."""

import numpy as np

from igkt_gui.arrays import Array, channels_first, channels_last
from igkt_gui.examples.harbour import harbour
from igkt_gui.examples.simulation import add_noise
from igkt_gui.operators.blur import Blur
from igkt_gui.operators.psf_models import model_psf

SHAKE = "shake:size=17,seed=4"


def snapshot(size: int) -> Array:
    scene = channels_first(harbour(size))
    blurred = add_noise(Blur(model_psf(SHAKE), scene.shape, "reflective").forward(scene), 0.005, seed=1)[0]
    return channels_last(np.rint(255 * blurred.clip(0, 1)) / 255)
