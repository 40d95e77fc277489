"""Slices for tomography."""

import numpy as np

from igkt_gui.arrays import Array

# Value, half axes, centre and tilt in degrees: Shepp and Logan's head with Toft's higher contrast.
_HEAD = (
    (1.0, 0.69, 0.92, 0.0, 0.0, 0),
    (-0.8, 0.6624, 0.874, 0.0, -0.0184, 0),
    (-0.2, 0.11, 0.31, 0.22, 0.0, -18),
    (-0.2, 0.16, 0.41, -0.22, 0.0, 18),
    (0.1, 0.21, 0.25, 0.0, 0.35, 0),
    (0.1, 0.046, 0.046, 0.0, 0.1, 0),
    (0.1, 0.046, 0.046, 0.0, -0.1, 0),
    (0.1, 0.046, 0.023, -0.08, -0.605, 0),
    (0.1, 0.023, 0.023, 0.0, -0.606, 0),
    (0.1, 0.023, 0.046, 0.06, -0.605, 0),
)


def plane(size: int) -> Array:
    """Pixel centres as x + iy in [−1, 1]², with y up."""
    ticks = np.linspace(-1, 1, size)
    return ticks + 1j * ticks[::-1, None]


def shepp_logan(size: int) -> Array:
    points = plane(size)
    head = np.zeros((size, size))
    for value, half_width, half_height, x, y, tilt in _HEAD:
        local = (points - complex(x, y)) * np.exp(-1j * np.radians(tilt))
        head += value * ((local.real / half_width) ** 2 + (local.imag / half_height) ** 2 <= 1)
    return np.maximum(head, 0)


def gear(size: int) -> Array:
    """A cast gear on a ball bearing, with pores and a crack to find."""
    points = plane(2 * size)
    radius, turn = np.abs(points), np.angle(points)
    part = 0.55 * (radius < 0.8 + 0.06 * np.clip(2.2 * np.sin(22 * turn), -1, 1))
    part[(radius > 0.42) & (radius < 0.64) & (np.cos(5 * turn + 3 * radius) > -0.35)] = 0
    part[radius < 0.34] = 1
    part[(radius < 0.29) & (radius > 0.19)] = 0.12
    for ball in 0.24 * np.exp(2j * np.pi * np.arange(9) / 9):
        part[np.abs(points - ball) < 0.055] = 1
    part[(radius < 0.11) | ((np.abs(points.real) < 0.03) & (points.imag > 0) & (points.imag < 0.15))] = 0
    random = np.random.default_rng(3)
    for pore in random.uniform(0.67, 0.72, 14) * np.exp(1j * random.uniform(0, 2 * np.pi, 14)):
        part[np.abs(points - pore) < random.uniform(0.005, 0.016)] = 0
    part[(radius > 0.66) & (np.abs(turn - 0.78 - 0.012 * np.sin(70 * radius)) < 0.005)] = 0
    return part.reshape(size, 2, size, 2).mean(axis=(1, 3))


def waves(size: int) -> Array:
    """The slowest cosines: the five leading singular vectors of a Gaussian blur with a reflective boundary."""
    across = np.pi * (np.arange(size) + 0.5) / size
    down = across[:, None]
    return 0.5 + 0.1 * (np.cos(across) - np.cos(down)) + 0.15 * (np.cos(across) * np.cos(down) - np.cos(2 * across))
