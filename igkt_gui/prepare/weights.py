"""How much each measured value counts: the inverse of its noise, or nothing."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError

_HOPELESS = 100  # times the usual noise; pipelines mark bad pixels so
_LARGEST_WEIGHT = 3  # times the usual one, since a few huge weights would take up the whole basis


def photon_noise(planes: Array) -> Array:
    """Up to a factor: the root of the local mean. A single count would weight its own noise."""
    from scipy.ndimage import gaussian_filter

    level = np.maximum(gaussian_filter(planes, 1.5, axes=(-2, -1)), 0)
    # No camera is free of noise in the dark.
    return np.sqrt(level + 0.1 * level.mean())


def transmission_noise(attenuation: Array) -> Array:
    """Up to a factor: the noise of a logarithm of counts grows as the root of what is absorbed."""
    from scipy.ndimage import gaussian_filter

    return np.exp(np.clip(gaussian_filter(attenuation, 1), 0, 12) / 2)


def weights_from(noise: Array | None, is_bad: Array, usual: float | None = None) -> tuple[Array, Array]:
    """The weights, and each value's noise, both 1 where the noise is ``usual``: by default its median."""
    if noise is None:
        noise = np.ones(is_bad.shape)
    is_bad = is_bad | ~(np.isfinite(noise) & (noise > 0))
    if is_bad.all():
        raise IgktError(
            "The mask and the noise map leave no value to fit", "check that the mask is zero on good pixels"
        )
    usual = usual or np.median(noise[~is_bad])
    is_bad |= noise > _HOPELESS * usual
    relative = np.where(is_bad, 1, noise / usual)
    weights = ~is_bad * np.minimum(1 / relative, _LARGEST_WEIGHT)
    return weights, relative
