"""The last touches to a kernel, by the likelihood of the data with the sharp picture integrated out.

A cartoon heeds only the edges, and leaves specks and gaps in the kernel. This heeds the texture too, but cannot leave a
wrong valley. The scene has a smooth filter of its own, or the kernel would thicken to stand in for its softness.
"""

from collections.abc import Generator

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.finding.shake.fit import descended
from igkt_gui.kinds.blur.finding.shake.frame import Frame
from igkt_gui.kinds.blur.finding.shake.posterior import Posterior
from igkt_gui.kinds.blur.finding.shake.pyramid import Level
from igkt_gui.kinds.blur.finding.shake.support import offset, pruned, reframed

_ROUNDS = 14
_MARGIN = 3
_FLOOR = 0.015
_SPARSITY = 1.5
_MOMENTUM = 0.6
_LONGEST_STEP = 0.3  # of the kernel
_INFORMATION = 30.0  # what a frequency tells of the kernel at most, against 2 in a scene with no edges
_LOWEST = 0.01  # the roughness below which the solves are too inexact to heed
_LEAST_NOISE = 0.002


def polished(kernel: Array, level: Level) -> Generator[Array, None, Array]:
    kernel = reframed(kernel.astype(np.float32), _MARGIN, level.reach)
    frame = Frame(level.picture, level.usable, max(kernel.shape) // 2 + 2 * _MARGIN)
    scene, transfer = _SceneFilter(frame), frame.transfer(kernel)
    usual_slope = float(np.sqrt(0.004 * max(level.busyness, 0.05)))
    posterior = Posterior(frame, max(0.95 * level.noise, _LEAST_NOISE), transfer * scene.gain, usual_slope)
    heeded = frame.roughness / (frame.roughness + _LOWEST)
    information, last_step = _INFORMATION, np.zeros(1, np.float32)
    for _ in range(_ROUNDS):
        yield kernel
        posterior.update(transfer * scene.gain)
        pull = posterior.pull(transfer * scene.gain) * scene.gain * heeded
        curvature = _curvature(frame, posterior.power() * scene.gain**2, transfer, information)
        step = _step(frame, kernel, scene.absorb(pull, curvature, transfer), curvature)
        last_step = _cut_to(last_step, step.shape)
        if np.vdot(last_step, step) < 0:
            information, step = 2 * information, 0.6 * step
        else:
            step += _MOMENTUM * last_step
        moved = np.maximum(kernel + step, 0)
        moved = pruned(moved, _FLOOR, _FLOOR / 2) if moved.any() else kernel
        shift = np.rint(offset(moved)).astype(int)
        last_step = np.roll(moved - kernel, tuple(-shift), (0, 1))
        if shift.any():
            posterior.shift(shift)
        kernel = reframed(moved, _MARGIN, level.reach).astype(np.float32)
        transfer = frame.transfer(kernel)
    return kernel


class _SceneFilter:
    """Its log gain is a few smooth shapes, radial and directional."""

    def __init__(self, frame: Frame) -> None:
        roughness, self._size = frame.roughness, frame.values.size
        down, across = np.fft.fftfreq(frame.shape[0])[:, None], np.fft.rfftfreq(frame.shape[1])
        radius, turn = np.hypot(down, across), np.arctan2(down, across)
        radial = [np.ones_like(radius), np.log(roughness + 0.01) / 2, roughness / 4, np.sqrt(roughness / 4)]
        waves = [wave(count * turn) * radius / (radius + 0.01) for count in (2, 4, 6, 8) for wave in (np.cos, np.sin)]
        self._shapes = np.array(radial + waves, np.float32)
        self._stiffness = np.array([1e-3, 300, 300, 300] + [100] * len(waves))
        self._usual = np.array([0, -0.15, -0.4] + [0] * (1 + len(waves)))
        self._terms = self._usual.copy()
        self.gain = np.exp(self._combined(self._terms))

    def absorb(self, pull: Array, curvature: Array, transfer: Array) -> Array:
        """Take a Newton step, and return the pull that is left for the kernel."""
        flat = self._shapes.reshape(len(self._shapes), -1)
        hessian = (flat * (curvature * np.abs(transfer) ** 2).ravel()) @ flat.T * (2 / self._size)
        slope = flat @ (transfer.conj() * pull).real.ravel() * (2 / self._size)
        move = np.linalg.solve(
            hessian + np.diag(self._stiffness), slope - self._stiffness * (self._terms - self._usual)
        )
        move /= max(1, np.abs(move).max() / 0.2)
        self._terms[1:] += move[1:]  # the level belongs to the variances
        self.gain = np.exp(self._combined(self._terms))
        return pull - curvature * transfer * self._combined(move)

    def _combined(self, terms: Array) -> Array:
        return np.tensordot(terms.astype(np.float32), self._shapes, 1)


def _curvature(frame: Frame, power: Array, transfer: Array, information: float) -> Array:
    """The picture's power would be EM's. Far above the noise that overstates what is known, and EM crawls."""
    from scipy import ndimage

    def smoothed(values: Array, sigma: float) -> Array:
        return ndimage.gaussian_filter(values, sigma, mode=("wrap", "mirror"), truncate=2.5)

    power = smoothed(power * frame.roughness, 1.5) / (frame.roughness + 1e-4)
    return frame.values.size * power / (1 + smoothed(np.abs(transfer) ** 2, 2) * power / information)


def _step(frame: Frame, kernel: Array, pull: Array, curvature: Array) -> Array:
    """Newton's, kept non-negative, with a price on light far from the path."""
    from scipy import ndimage

    rows, columns = kernel.shape[0] // 2, kernel.shape[1] // 2
    near = ndimage.gaussian_filter(kernel, 0.7, mode="constant")
    downhill = frame.near_origin(pull, rows, columns) - _SPARSITY / (near + 0.02 * near.max())
    unit = curvature.mean()
    found = descended(frame.near_origin(curvature / unit, 2 * rows, 2 * columns), downhill / unit, kernel)
    step = found / found.sum() - kernel if found.any() and np.isfinite(found).all() else np.zeros_like(kernel)
    return step / max(1, float(np.linalg.norm(step) / np.linalg.norm(kernel)) / _LONGEST_STEP)


def _cut_to(values: Array, shape: tuple[int, ...]) -> Array:
    """About the middle; all sides are odd."""
    padded = np.pad(np.atleast_2d(values), max(shape))
    top, left = (np.array(padded.shape) - shape) // 2
    return padded[top : top + shape[0], left : left + shape[1]]
