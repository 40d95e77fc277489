"""The Wiener filter H̄ / (|H|² + balance · |L|²), with L the Laplacian."""

import time
from collections.abc import Iterator

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.operators.blur import Psf, transfer_function
from igkt_gui.solvers.estimate import Estimate
from igkt_gui.solvers.records import Progress

_FILLING_ROUNDS = 12


def wiener(data: Array, psf: Psf, is_periodic: bool, balance: float | None) -> Iterator[Progress | Estimate]:
    """The filter takes the picture to be periodic. To be fair to it, a picture that is not gets a margin
    that joins its opposite edges, refilled a few times with the blur of the solution so far.
    """
    from scipy import fft

    began, psf = time.perf_counter(), psf.trimmed()
    height, width = data.shape[-2:]
    shape = (height, width)
    if not is_periodic:
        shape = (
            fft.next_fast_len(height + 2 * psf.shape[0] + 8),
            fft.next_fast_len(width + 2 * psf.shape[1] + 8, True),
        )
    channels = list(np.ndindex(data.shape[:-2]))
    passed = np.reshape(
        [transfer_function(psf.of_channel(each), shape) for each in channels], (*data.shape[:-2], shape[0], -1)
    )
    roughness = (
        4
        - 2 * np.cos(2 * np.pi * np.fft.fftfreq(shape[0]))[:, None]
        - 2 * np.cos(2 * np.pi * np.fft.rfftfreq(shape[1]))
    ) ** 2
    filled, gain = _joined(_joined(data, shape[0], -2), shape[1], -1), np.abs(passed) ** 2
    used = balance or _likeliest_balance(data, shape, gain, roughness)
    rounds = 1 if is_periodic else _FILLING_ROUNDS
    for done in range(rounds):
        yield Progress("Wiener", done, rounds)
        filled[..., :height, :width] = data
        spectrum = fft.rfft2(filled) * passed.conj() / (gain + used * roughness)
        filled = fft.irfft2(spectrum * passed, shape)
    x = fft.irfft2(spectrum, shape)[..., :height, :width]
    rest = data - filled[..., :height, :width]
    yield Estimate(x, used, rounds, norm(rest), 2 * rounds, time.perf_counter() - began, "reached", rest)


def _joined(values: Array, length: int, axis: int) -> Array:
    """Extended along an axis by a blend from its last line back to its first."""
    blend = np.linspace(0, 1, length - values.shape[axis] + 2)[1:-1].reshape(-1, *[1] * (-1 - axis))
    return np.concatenate(
        [values, (1 - blend) * np.take(values, [-1], axis) + blend * np.take(values, [0], axis)], axis
    )


def _likeliest_balance(data: Array, shape: tuple[int, int], gain: Array, roughness: Array) -> float:
    """Maximum likelihood under the filter's own model, in which the Laplacian of the scene is white."""
    from scipy import fft

    window = np.outer(*(np.hanning(side + 2)[1:-1] for side in data.shape[-2:]))
    centred = data - data.mean(axis=(-2, -1), keepdims=True)
    power = np.abs(fft.rfft2(window * centred / (np.abs(centred).max() or 1), shape)) ** 2 + 1e-300
    stride = max(1, power.size // 200_000)
    power, ratio = (each.ravel()[1::stride] for each in (power, gain / np.maximum(roughness, 1e-12)))
    balances = np.logspace(-7, 3, 51)
    scores = [np.mean(np.log1p(ratio / each)) + np.log(np.mean(power / (1 + ratio / each))) for each in balances]
    return float(balances[np.argmin(scores)])
