"""D, the forward differences of a signal, a picture or a volume. None crosses the border or joins two channels."""

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.solvers.refine.grid import PLANE, Grid, last_along


def differences(x: Array, grid: Grid = PLANE) -> Array:
    """D x, with the direction first. Shifts of the flat array are much faster than shifts of its rows."""
    directions, flat = grid.directions(x.shape), x.reshape(-1)
    field = np.empty((len(directions), *x.shape), x.dtype)
    for direction, (part, (shift, scale)) in enumerate(zip(field, directions, strict=True)):
        np.subtract(flat[shift:], flat[:-shift], out=part.reshape(-1)[:-shift])
        part[last_along(direction)] = 0
        if scale != 1:
            part *= scale
    return field


def add_transpose(field: Array, total: Array, grid: Grid = PLANE) -> None:
    """Add Dᵀ field to the contiguous ``total``. The field must be zero wherever D x always is."""
    flat = total.reshape(-1)
    for part, (shift, scale) in zip(field, grid.directions(total.shape), strict=True):
        scaled = part if scale == 1 else scale * part
        total -= scaled
        flat[shift:] += scaled.reshape(-1)[:-shift]


def lengths(field: Array, grid: Grid = PLANE) -> Array:
    """Each pixel's root sum of squares over directions and channels, which makes the channels share edges."""
    rows = field.reshape(-1, *grid.sides(field.shape[1:]))
    squares = np.einsum("k...,k...->...", rows, rows)
    return np.sqrt(squares, out=squares)


def frequencies(sides: Shape, grid: Grid) -> list[tuple[Array, float]]:
    """From x on: the half spectrum's cycles per pixel, shaped to broadcast, and that direction's scale."""
    lines = [np.fft.rfftfreq(sides[-1]), *map(np.fft.fftfreq, sides[-2::-1])]
    return [(line.reshape(-1, *[1] * at), grid.scales[at]) for at, line in enumerate(lines)]


def laplacian_symbol(sides: Shape, dtype: np.dtype, grid: Grid) -> Array:
    """The half spectrum of DᵀD on a periodic grid."""
    return np.asarray(sum(4 * (scale * np.sin(np.pi * line)) ** 2 for line, scale in frequencies(sides, grid)), dtype)
