"""Slices made of ellipses, whose line integrals are known exactly."""

import numpy as np


def specimen(seed, radius):
    """A body of density 1 with a few inclusions, as (x, y, a, b, tilt, density)."""
    random = np.random.default_rng(seed)
    body = (*random.uniform(-0.08, 0.08, 2) * radius, 0.9 * radius, random.uniform(0.7, 0.9) * radius, seed, 1)
    places, sizes = random.uniform(-0.38, 0.38, (8, 2)) * radius, random.uniform(0.03, 0.1, (8, 2)) * radius
    return [body, *np.column_stack([places, sizes, random.uniform(0, 3, 8), random.uniform(-0.7, 1.2, 8)])]


def shadows(ellipses, degrees, detectors, axis, source=None, noise=0.005):
    gamma = np.arctan((np.arange(detectors) - axis) / (source or np.inf))
    theta, offset = np.radians(degrees)[:, None] - gamma, (np.arange(detectors) - axis) * np.cos(gamma)
    total = 0
    for x, y, a, b, tilt, density in ellipses:
        width = (a * np.cos(theta - tilt)) ** 2 + (b * np.sin(theta - tilt)) ** 2
        miss = offset - x * np.cos(theta) - y * np.sin(theta)
        total = total + 2 * density * a * b / width * np.sqrt(np.maximum(width - miss**2, 0))
    return total + noise * np.sqrt(np.mean(total**2)) * np.random.default_rng(0).standard_normal(total.shape)


def drawn(ellipses, size):
    ticks = (np.arange(2 * size) - size + 0.5) / 2
    total = 0
    for x, y, a, b, tilt, density in ellipses:
        place = (ticks - x + 1j * (-ticks[:, None] - y)) * np.exp(-1j * tilt)
        total = total + density * (np.hypot(place.real / a, place.imag / b) < 1)
    return total.reshape(size, 2, size, 2).mean(axis=(1, 3))
