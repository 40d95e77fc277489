"""D, the forward differences of a signal or a picture. None crosses the border or joins two channels."""

import numpy as np

from igkt_gui.arrays import Array, Shape


def grid_of(shape: Shape) -> Shape:
    """The spatial part of a domain; any axis before it counts channels."""
    return shape[-2:]


def differences(x: Array, out: Array | None = None) -> Array:
    """D x, with the direction first. Shifts of the flat array are much faster than shifts of its rows."""
    out = np.empty((len(grid_of(x.shape)), *x.shape), x.dtype) if out is None else out
    flat = x.reshape(-1)
    np.subtract(flat[1:], flat[:-1], out=out[0].reshape(-1)[:-1])
    out[0][..., -1] = 0
    if x.ndim > 1:
        width = x.shape[-1]
        np.subtract(flat[width:], flat[:-width], out=out[1].reshape(-1)[:-width])
        out[1][..., -1, :] = 0
    return out


def add_transpose(field: Array, total: Array) -> None:
    """Add Dᵀ field to the contiguous ``total``. The field must be zero wherever D x always is."""
    flat = total.reshape(-1)
    for part, shift in zip(field, (1, total.shape[-1]), strict=False):
        total -= part
        flat[shift:] += part.reshape(-1)[:-shift]


def lengths(field: Array) -> Array:
    """Each pixel's root sum of squares over directions and channels, which makes the channels share edges."""
    grid = grid_of(field.shape[1:])
    rows = field.reshape(-1, *grid)
    squares = np.einsum("k...,k...->...", rows, rows)
    return np.sqrt(squares, out=squares)


def laplacian_symbol(grid: Shape, dtype: np.dtype) -> Array:
    """The half spectrum of DᵀD on a periodic grid."""
    symbol = 4 * np.sin(np.pi * np.fft.rfftfreq(grid[-1])) ** 2
    if len(grid) > 1:
        symbol = symbol + 4 * np.sin(np.pi * np.fft.fftfreq(grid[0]))[:, None] ** 2
    return symbol.astype(dtype)
