"""Star fields with a known width."""

import numpy as np

SIGMA = 1.6
FWHM = 2.3548 * SIGMA


def blob(side, row, column, down=SIGMA, across=SIGMA):
    rows, columns = np.indices((side, side))
    return np.exp(-(((rows - row) / down) ** 2 + ((columns - column) / across) ** 2) / 2)


def star_field(side, stars, others=0):
    """Each star is a row, a column and a height, of which 1 is 5000 counts."""
    light = 5000 * (sum(height * blob(side, row, column) for row, column, height in stars) + others)
    return np.random.default_rng(0).poisson(200 + light).clip(max=65535).astype(np.uint16)
