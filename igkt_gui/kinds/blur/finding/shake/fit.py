"""The kernel that best turns a sharp picture's slopes into the blurred picture's."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.finding.shake.frame import Frame, slopes, slopes_transposed

_STEPS = 24


def fitted(frame: Frame, sharp: Array, kernel: Array, transfer: Array, smoothing: float) -> Array:
    """Non-negative least squares over the pixels seen, from ``kernel``. ``sharp`` is a spectrum."""
    rows, columns = kernel.shape[0] // 2, kernel.shape[1] // 2
    frame.guess_unseen(blurred := frame.plane(sharp * transfer))
    power = np.abs(sharp) ** 2 * frame.roughness
    if (energy := float(power.mean())) < 1e-6:
        return kernel
    misfit = frame.spectrum(slopes_transposed(slopes(frame.values - blurred) * frame.seen_slopes))
    penalty = smoothing * (1 / 3 + frame.roughness)
    downhill = frame.near_origin(sharp.conj() * misfit / energy - penalty * transfer, rows, columns)
    found = descended(frame.near_origin(power / energy + penalty, 2 * rows, 2 * columns), downhill, kernel)
    return found / found.sum() if found.any() else kernel


def descended(likeness: Array, downhill: Array, start: Array) -> Array:
    """Accelerated projected gradients. ``likeness`` is the Hessian's stencil, ``downhill`` the pull at the start."""
    from scipy import fft

    height, width = start.shape
    shape = [fft.next_fast_len(side, True) for side in likeness.shape]
    placed = np.zeros(shape, np.float32)
    placed[: likeness.shape[0], : likeness.shape[1]] = likeness
    curvature = fft.rfft2(np.roll(placed, (1 - height, 1 - width), (0, 1))).real
    step = 1 / curvature.max()
    curvature, downhill = curvature * step, downhill * step
    current = ahead = start
    for count in range(_STEPS):
        bend = fft.irfft2(fft.rfft2(ahead - start, shape) * curvature, shape)[:height, :width]
        previous, current = current, np.maximum(ahead + downhill - bend, 0)
        ahead = current + count / (count + 3) * (current - previous)
    return current
