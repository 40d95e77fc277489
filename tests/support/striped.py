"""Random scans of discs, tubes about the axis, beads and foils, and stripes to put in them."""

import numpy as np

from tests.support.discs import projected

# The narrowest and widest, in columns, and how the stripe differs from a sharp and lasting one.
STRIPES = {
    "wide": (6, 17, None),
    "wide, with the level": (6, 17, "level"),
    "wide, partial": (6, 17, "partial"),
    "wide, soft": (6, 17, "soft"),
    "narrow, with the level": (1, 3, "level"),
    "narrow, partial": (1, 3, "partial"),
}


def random_scan(seed):
    """The exact sinogram, a noisy one, the axis and the angles."""
    rng = np.random.default_rng(seed)
    columns, views = int(rng.choice([128, 256, 400])), int(rng.choice([90, 180, 360]))
    degrees = np.linspace(0, rng.choice([180, 360]), views, endpoint=False)
    axis, reach = columns / 2 + rng.uniform(-6, 6), 0.4 * columns
    centre = rng.normal(size=2) * rng.choice([0, 0.5, 2, 6])
    discs = [(*centre, 0.95 * reach, 1)]
    for radius in rng.uniform(0.2, 0.9, 3 * (seed % 2)) * reach:
        discs += [(*centre, radius, 1), (*centre, radius - rng.uniform(1, 12), -1)]
    for _ in range(6):
        discs.append((*rng.uniform(-0.5, 0.5, 2) * reach, rng.uniform(0.03, 0.2) * reach, rng.uniform(-0.7, 1)))
    for _ in range(seed % 5):
        place = rng.uniform(-0.55, 0.55, 2) * reach * rng.choice([0.2, 1])
        discs.append((*place, rng.uniform(0.5, 2), rng.uniform(5, 30)))
    if seed % 7 == 0:
        discs += [(x, 0.2 * reach, 0.6, 8) for x in np.arange(-reach / 2, reach / 2, 0.7)]
    exact = projected(discs, columns, axis, degrees)
    exact *= rng.uniform(0.7, 2.5) / exact.max()
    photons = rng.choice([500, 5000, 50000])
    return exact, -np.log(np.maximum(rng.poisson(photons * np.exp(-exact)), 1) / photons), axis, degrees


def random_stripe(seed, kind, exact, axis):
    """Of 4 to 10 % of the largest attenuation."""
    rng = np.random.default_rng([seed, list(STRIPES).index(kind)])
    (views, columns), (narrowest, widest, manner) = exact.shape, STRIPES[kind]
    first = int(axis + rng.choice([-1, 1]) * rng.uniform(0.15, 0.25) * columns)
    stripe = np.zeros(exact.shape)
    stripe[:, first : first + rng.integers(narrowest, widest + 1)] = rng.choice([-1, 1]) * rng.uniform(0.04, 0.1)
    if manner == "soft":
        stripe = (stripe + np.roll(stripe, 1, 1) + np.roll(stripe, -1, 1)) / 3
    if manner == "partial":
        start = int(rng.uniform(0, 0.5) * views)
        stripe[:start] = stripe[start + int(rng.uniform(0.2, 0.5) * views) :] = 0
    if manner == "level":
        level = exact[:, [first]]
        stripe *= 0.3 + 1.4 * (level - level.min()) / np.ptp(level)
    return stripe * exact.max()
