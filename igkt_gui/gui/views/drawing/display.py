"""How values become colours."""

import math
from functools import cache

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.gui.views.drawing.stretches import brightness
from igkt_gui.session.view import Levels

COLOUR_MAPS = {
    "grey": "Grey",
    "inverted": "Inverted",
    "viridis": "Viridis",
    "magma": "Magma",
    "inferno": "Inferno",
    "cividis": "Cividis",
}
_SAMPLES = 60_000


@cache
def colour_table(name: str) -> Array:
    """256 rows of red, green and blue."""
    ramp = np.repeat(np.arange(256, dtype=np.uint8)[:, None], 3, axis=1)
    if name in ("grey", "inverted"):
        return ramp if name == "grey" else ramp[::-1].copy()
    if name == "signed":
        stops = np.array([(5, 48, 120), (70, 150, 215), (247, 247, 247), (235, 125, 75), (130, 10, 30)])
        channels = [np.interp(np.linspace(0, 4, 256), range(5), channel) for channel in stops.T]
        return np.column_stack(channels).round().astype(np.uint8)
    import pyqtgraph as pg

    return pg.colormap.get(name).getLookupTable(nPts=256, alpha=False)


def sample(picture: Array) -> Array:
    """Enough finite values to stand for the picture, at a cost that does not grow with it."""
    stride = max(1, math.ceil(math.sqrt(picture.size / _SAMPLES)))
    values = np.asarray(np.atleast_2d(picture)[::stride, ::stride], np.float64).ravel()
    finite = values[np.isfinite(values)]
    return finite if finite.size else np.zeros(1)


def spread(low: float, high: float) -> Levels:
    """Limits that differ, even for a constant picture."""
    if high - low > 1e-9 * max(abs(low), abs(high)):
        return low, high
    margin = abs(low) / 2 or 0.5
    return low - margin, high + margin


def automatic_levels(picture: Array, white: float | None = None) -> Levels:
    """A photograph looks as it does elsewhere; other data fill the scale, less a few outliers."""
    low, high = (float(value) for value in np.percentile(sample(picture), [0.2, 99.9]))
    if white and 0.4 * white < high <= 1.6 * white and low > -0.6 * white:
        return 0.0, white
    # What lies a little below zero is ripple, and would only turn black into grey.
    return spread(0.0 if -0.3 * high < low < 0 else low, high)


def signed_levels(picture: Array) -> Levels:
    reach = float(np.percentile(np.abs(sample(picture)), 99.5)) or 1.0
    return -reach, reach


def as_displayed(picture: Array, levels: Levels, colour_map: str) -> Array:
    """8-bit colour."""
    shades = np.rint(255 * np.nan_to_num(brightness(np.atleast_2d(picture), levels))).astype(np.uint8)
    return shades if picture.ndim == 3 else colour_table(colour_map)[shades]
