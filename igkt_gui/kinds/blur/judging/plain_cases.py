"""Pictures that settle a PSF without a model of the scene's spectrum."""

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.operators.blur import Blur, Psf, transfer_function

_LARGEST_SIDE = 512
_ROUNDS = 10
_HOPELESS, _DRAWN = 0.7, 0.1  # of what the blur changed in the drawing
_LEAST_SIDE = 4
_STOPPED = 0.02  # of the amplitude
_LARGE_SHARE = 0.2
_ABOVE_NOISE = 16


def _middle(plane: Array) -> Array:
    top, left = (max(0, (side - _LARGEST_SIDE) // 2) for side in plane.shape)
    return np.asarray(plane[top : top + _LARGEST_SIDE, left : left + _LARGEST_SIDE], np.float64)


def is_blurred_drawing(plane: Array, psf: Psf, noise: float) -> bool:
    """Whether this PSF makes the picture from shapes in two tones, whose own spectrum has dips as a blur's does."""
    plane = _middle(plane)
    blur, sharper = Blur(psf, plane.shape, "reflective"), plane
    for done in range(_ROUNDS):
        shapes = (sharper > (plane.min() + plane.max()) / 2).astype(np.float64)
        blurred = blur.forward(shapes)
        if not np.ptp(shapes):
            return False
        contrast = np.mean((blurred - blurred.mean()) * plane) / blurred.var()
        rest = plane - plane.mean() - contrast * (blurred - blurred.mean())
        change = abs(contrast) * norm(shapes - blurred)
        missed = np.sqrt(max(norm(rest) ** 2 - noise**2 * plane.size, 0))
        # Noise that hides the blur would let any PSF pass.
        if missed < _DRAWN * change and norm(rest) < _HOPELESS * change:
            return True
        if done > 2 and missed > _HOPELESS * change:
            return False
        sharper = sharper + blur.transpose(rest) * 2
    return False


def is_mostly_too_fine(plane: Array, psf: Psf, noise: float) -> bool:
    """Whether much of the picture's variation lies where the PSF passes next to nothing."""
    from scipy.ndimage import maximum_filter

    plane = _middle(plane)
    if min(plane.shape) < _LEAST_SIDE:
        return False
    window = np.outer(*(np.sin(np.pi * (np.arange(side) + 0.5) / side) ** 2 for side in plane.shape))
    power = np.abs(np.fft.rfft2((plane - plane.mean()) * window)) ** 2 / np.sum(window**2)
    # The window leaks each frequency into its neighbours.
    passed = maximum_filter(np.abs(transfer_function(psf, plane.shape)), 3, mode=("wrap", "mirror"))
    stopped = power[passed < _STOPPED * passed.max()]
    return bool(stopped.sum() > max(_LARGE_SHARE * power.sum(), _ABOVE_NOISE * noise**2 * stopped.size))
