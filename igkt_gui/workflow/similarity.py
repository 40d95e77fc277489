"""The structural similarity index (SSIM) of Wang and others, with the usual 7 × 7 window."""

import math

import numpy as np

from igkt_gui.arrays import Array

_WINDOW = 7


def ssim(picture: Array, truth: Array, peak: float) -> float:
    """For (H, W) or (H, W, 3). NaN for a picture smaller than the window."""
    from scipy.ndimage import uniform_filter

    if picture.ndim < 2 or min(picture.shape[:2]) < _WINDOW:
        return math.nan
    inside = (slice(_WINDOW // 2, -(_WINDOW // 2)),) * 2

    def local(values: Array) -> Array:
        return uniform_filter(values, _WINDOW, axes=(0, 1))[inside]

    x, y = picture / peak, truth / peak
    mean_x, mean_y = local(x), local(y)
    unbiased = _WINDOW**2 / (_WINDOW**2 - 1)
    variances = unbiased * (local(x * x + y * y) - mean_x**2 - mean_y**2)
    covariance = unbiased * (local(x * y) - mean_x * mean_y)
    brightness = (2 * mean_x * mean_y + 0.01**2) / (mean_x**2 + mean_y**2 + 0.01**2)
    return float(np.mean(brightness * (2 * covariance + 0.03**2) / (variances + 0.03**2)))
