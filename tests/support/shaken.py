"""A seeded family of shaken photographs, on which finding the blur is judged."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
from PIL import Image
from scipy import fft, ndimage, optimize, signal

from igkt_gui.operators.psf_models import shake

# Settings were chosen on the first pictures only.
TUNING = ("camera.png", "astronaut.png", "chelsea.png", "brick.png")
UNSEEN = ("coffee.png", "motorcycle_left.png", "coins.png", "rocket.jpg", "ihc.png", "gravel.png")
SIDE = 255


@dataclass(frozen=True)
class Shaken:
    name: str
    length: float
    noise: float
    truth: np.ndarray
    kernel: np.ndarray
    observed: np.ndarray
    """In 0 to 1, rounded to 8 bits. The scene runs past the frame."""


@cache
def photograph(name):
    with (files("skimage.data") / name).open("rb") as file:
        return np.asarray(Image.open(file).convert("L"), float) / 255


def wandering(random, length):
    """A path of the given length with inertia, and a speed that varies."""
    turning = ndimage.gaussian_filter1d(random.standard_normal(2000), 120, mode="wrap")
    heading = random.uniform(0, 2 * np.pi) + np.cumsum(turning / turning.std()) * random.uniform(2, 7) / 2000
    pace = ndimage.gaussian_filter1d(random.standard_normal(2000), 150, mode="wrap")
    speed = np.exp(0.5 * (pace - pace.mean()) / pace.std())
    path = np.cumsum(speed * np.exp(1j * heading)) * length / speed.sum()
    path -= path.mean()
    reach = int(max(np.abs(path.real).max(), np.abs(path.imag).max())) + 2
    rows, columns = (
        np.maximum(1 - np.abs(np.arange(-reach, reach + 1)[:, None] - at), 0) for at in (path.imag, path.real)
    )
    return rows @ columns.T


def shaken(seed, names=UNSEEN, side=SIDE):
    """Paths are 10 to 45 pixels long, or for every other round of the pictures trembling and as much across."""
    random = np.random.default_rng([14, seed])
    name, length, noise = names[seed % len(names)], random.uniform(10, 45), random.uniform(0.005, 0.02)
    kernel = shake(length, seed) if seed // len(names) % 2 else wandering(random, length)
    kernel = np.pad(kernel, [(0, 1 - count % 2) for count in kernel.shape]) / kernel.sum()
    scene = photograph(name)
    rows, columns = kernel.shape[0] // 2, kernel.shape[1] // 2
    blurred = signal.fftconvolve(scene, kernel, "valid")
    height, width = (min(side, count) for count in blurred.shape)
    top, left = random.integers(blurred.shape[0] - height + 1), random.integers(blurred.shape[1] - width + 1)
    blurred = blurred[top : top + height, left : left + width]
    observed = np.rint(255 * np.clip(blurred + noise * random.standard_normal(blurred.shape), 0, 1)) / 255
    return Shaken(name, length, noise, scene[top + rows :, left + columns :][:height, :width], kernel, observed)


def shifted_psnr(picture, truth, border=20):
    """After the best shift, to a fraction of a pixel, and without the border that a shift spoils."""
    inner = np.s_[border:-border, border:-border]
    wanted, picture = truth[inner], np.clip(picture, 0, 1).astype(float)
    energy = signal.fftconvolve(picture**2, np.ones(wanted.shape), "valid")
    errors = energy - 2 * signal.fftconvolve(picture, wanted[::-1, ::-1], "valid")
    start = border - np.array(np.unravel_index(errors.argmin(), errors.shape), float)
    padded = np.pad(picture, [(0, fft.next_fast_len(count + 8, True) - count) for count in picture.shape], "edge")
    spectrum = fft.rfft2(padded)

    def error(shift):
        moved = fft.irfft2(ndimage.fourier_shift(spectrum, shift, padded.shape[1]), padded.shape)
        return np.mean((moved[: truth.shape[0], : truth.shape[1]][inner] - wanted) ** 2)

    simplex = start + np.array([[0, 0], [0.3, 0], [0, 0.3]])
    best = optimize.minimize(error, start, method="Nelder-Mead", options={"initial_simplex": simplex, "xatol": 0.04})
    return float(-10 * np.log10(best.fun))


def finished(steps):
    """What a generator returns."""
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            return stop.value
