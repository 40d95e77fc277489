"""How well a kernel explains a picture's power spectrum, if the scene's falls as a power of the frequency.

It knows nothing of phase, so it cannot find a kernel alone. But it sees the whole length of a path of which a cartoon
has caught only the brightest part, and it does not favour a point, as the cartoon's own misfit does.
"""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.finding.shake.frame import Frame, slopes

_DIRECTIONS = 16
_FALL = 2.6
_BAND = (0.012, 0.45)
_NEIGHBOURHOOD = 6
_LEAST_NOISE = 1e-3
_STEPS = 20


class Spectrum:
    """Whittle's likelihood. Powers are of the slopes, in units of the noise's variance."""

    def __init__(self, picture: Array, usable: Array, noise: float) -> None:
        from scipy import fft, ndimage

        self.frame = frame = Frame(picture, usable, 1)
        field = slopes(frame.values) * frame.seen_slopes
        # Evening out the contrast keeps a few strong edges from speaking for the whole picture.
        energy = ndimage.gaussian_filter((field**2).sum(axis=0), _NEIGHBOURHOOD)
        window = np.zeros(frame.shape, np.float32)
        window[frame.inside] = np.outer(*map(_taper, picture.shape))
        window /= np.sqrt(energy + 0.3 * energy.mean() + 1e-12)
        unit = float(np.sum(window**2)) * max(noise, _LEAST_NOISE) ** 2
        self.power = (np.abs(frame.spectrum(field * window)) ** 2).sum(axis=0) / unit
        self.noise = frame.roughness + 1e-6
        down, across = fft.fftfreq(frame.shape[0])[:, None], fft.rfftfreq(frame.shape[1])
        radius = np.hypot(down, across)
        self._counted = ((radius > _BAND[0]) & (radius < _BAND[1])).astype(np.float32)
        self._direction = np.rint(np.arctan2(down, across) / np.pi * _DIRECTIONS).astype(int) % _DIRECTIONS
        law, is_low = self.noise * np.maximum(radius, 0.01) ** -_FALL, (radius > _BAND[0]) & (radius < 0.07)
        self.law = (law * self.power[is_low].sum() / law[is_low].sum()).astype(np.float32)

    def surprise(self, kernel: Array) -> float:
        """The negative log-likelihood, but for a constant."""
        return self._surprise(kernel, self._scene(kernel, self.law, 8))[0]

    def improved(self, kernel: Array) -> Array:
        """Some projected gradient steps with Barzilai and Borwein's length, larger where the kernel is already lit."""
        from scipy import ndimage

        metric = ndimage.gaussian_filter(kernel, 1.5) + 0.002 * kernel.max()
        scene = self._scene(kernel, self.law, 5)
        value, slope = self._surprise(kernel, scene)
        length = 0.01 * float(np.sqrt(np.sum(kernel**2 / metric) / (np.sum(slope**2 * metric) + 1e-20)))
        for count in range(_STEPS):
            if count % 10 == 9:
                scene = self._scene(kernel, scene, 1)
                value, slope = self._surprise(kernel, scene)
            for _ in range(6):
                trial = np.maximum(kernel - length * metric * slope, 0)
                if trial.any():
                    trial /= trial.sum()
                    new_value, new_slope = self._surprise(trial, scene)
                    if new_value < value + 30:  # such steps work only if they may sometimes climb
                        break
                length /= 4
            else:
                break
            move = trial - kernel
            bend = float(np.sum(move * (new_slope - slope)))
            length = float(np.sum(move**2 / metric)) / bend if bend > 1e-9 else 2 * length
            kernel, value, slope = trial, new_value, new_slope
        return kernel

    def _scene(self, kernel: Array, scene: Array, rounds: int) -> Array:
        """The scene's power, with its level fitted in each direction."""
        passed, direction = np.abs(self.frame.transfer(kernel)) ** 2, self._direction.ravel()
        for _ in range(rounds):
            expected = passed * scene + self.noise
            share = passed * scene / expected * self._counted
            found = np.bincount(direction, (share * self.power / expected).ravel())
            ratio = (found + 2) / (np.bincount(direction, share.ravel()) + 2)
            scene = scene * ratio.astype(np.float32)[self._direction]
        return scene

    def _surprise(self, kernel: Array, scene: Array) -> tuple[float, Array]:
        """With its gradient among kernels that sum to 1."""
        transfer = self.frame.transfer(kernel)
        expected = np.abs(transfer) ** 2 * scene + self.noise
        ratio = self.power / expected
        pull = transfer * (scene * (1 - ratio) / expected * self._counted)
        slope = self.frame.near_origin(pull, kernel.shape[0] // 2, kernel.shape[1] // 2) * self.frame.values.size
        return float(np.sum((np.log(expected) + ratio) * self._counted, dtype=float)), slope - np.sum(slope * kernel)


def _taper(length: int) -> Array:
    from_edge = np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5
    return np.sin(np.pi / 2 * np.minimum(from_edge / (0.1 * length), 1)) ** 2
