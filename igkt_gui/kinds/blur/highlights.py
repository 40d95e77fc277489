"""A photograph's blown lights, which its tone curve has flattened so that undoing the blur rings round them."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.operators.blur import Blur, Psf

_BLOWN, _BRIGHT = 0.98, 0.8  # of white
_LEAST_SIDE, _SLOPE = 5, 9  # pixels
_MOST_SPARED = 0.3  # of the picture; more is white paper or a sky
_FULLY_FROM = 0.03  # the share of a pixel's light that comes from a highlight
_LEAST_TRUST = 0.02


def trust_beside_highlights(data: Array, psf: Psf, white: float) -> Array | None:
    """Low wherever the blur carries their light, so that they stay much as they were. None if there are none."""
    from scipy import ndimage

    brightest = data.reshape(-1, *data.shape[-2:]).max(axis=0)
    cores = ndimage.minimum_filter(brightest >= _BLOWN * white, _LEAST_SIDE)
    if not cores.any():
        return None
    patches, count = ndimage.label(brightest >= _BRIGHT * white)
    areas = np.bincount(patches.ravel(), minlength=count + 1)
    # A bright wall with one blown spot is no lamp.
    is_light = np.bincount(patches[cores], minlength=count + 1) > 0.1 * areas
    lights = ndimage.maximum_filter(is_light[patches], _SLOPE).astype(np.float32)
    blur = Blur(psf.of_channel((0,)), lights.shape, "unknown")
    spared = (blur.forward(blur.edge_padded(lights)) / _FULLY_FROM).clip(0, 1)
    return np.maximum(1 - spared, _LEAST_TRUST) if lights.mean() > 0 and spared.mean() < _MOST_SPARED else None
