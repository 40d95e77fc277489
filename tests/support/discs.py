"""Exact sinograms of discs, each given as x, y, radius and attenuation."""

import numpy as np

HALF_TURN = np.arange(0, 180, 1.5)
BODY = [(2, -1, 38, 0.012), (14, 9, 9, 0.012), (-15, 4, 6, -0.008), (3, -20, 5, 0.015)]


def projected(discs, columns, axis, degrees=HALF_TURN):
    """Each column is the mean of five rays."""
    rays, angles = (np.arange(5 * columns) - 2) / 5 - axis, np.radians(degrees)[:, None]
    chords = (
        2 * value * np.sqrt(np.maximum(radius**2 - (rays - x * np.cos(angles) - y * np.sin(angles)) ** 2, 0))
        for x, y, radius, value in discs
    )
    return sum(chords).reshape(len(degrees), columns, 5).mean(axis=2)
