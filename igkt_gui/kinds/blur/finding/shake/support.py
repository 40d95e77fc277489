"""Where a kernel lies. Kernels here have odd sides, and their origin in the middle."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.operators.blur import Psf

POINT = np.ones((1, 1), np.float32)


def pruned(kernel: Array, floor: float, island: float) -> Array:
    """Without what lies, on average with its neighbours, under ``floor`` of the peak, or in light islands."""
    from scipy import ndimage

    smooth = ndimage.gaussian_filter(kernel, 0.6, mode="constant")
    parts, count = ndimage.label(smooth > floor * smooth.max(), np.ones((3, 3)))
    light = np.bincount(parts.ravel(), kernel.ravel(), count + 1)
    light[0] = 0
    kept = kernel * (light >= min(island, light.max()))[parts]
    return kept / kept.sum()


def offset(kernel: Array) -> Array:
    """Of the centroid from the middle."""
    return (
        np.array([kernel.sum(axis=1 - axis) @ (np.arange(side) - side // 2) for axis, side in enumerate(kernel.shape)])
        / kernel.sum()
    )


def reframed(kernel: Array, margin: int, reach: int) -> Array:
    """Centred on the pixel nearest its centroid, with a margin to grow into, and no further out than ``reach``."""
    centre = np.rint(offset(kernel)).astype(int) + np.array(kernel.shape) // 2
    halves = np.minimum(np.abs(np.argwhere(kernel > 0) - centre).max(axis=0) + margin, reach)
    spare = int(halves.max())
    (top, left), (bottom, right) = centre + spare - halves, centre + spare + halves + 1
    cut = np.pad(kernel, spare)[top:bottom, left:right]
    if not cut.any():
        cut[halves[0], halves[1]] = 1
    return cut / cut.sum()


def enlarged(kernel: Array, factor: float) -> Array:
    """On a grid finer by ``factor``, with its centroid in the middle."""
    from scipy import ndimage

    halves = [int(np.ceil((side // 2 + 1) * factor)) for side in kernel.shape]
    axes = [
        np.arange(-half, half + 1) / factor + side // 2 + shift
        for half, side, shift in zip(halves, kernel.shape, offset(kernel), strict=True)
    ]
    finer = ndimage.map_coordinates(kernel, np.meshgrid(*axes, indexing="ij"), order=1, mode="grid-constant")
    return finer / finer.sum()


def thinned(kernel: Array, most: int) -> Array:
    """Lowered until no more than ``most`` pixels are lit. A kernel that spreads further is soaking up the scene."""
    if np.count_nonzero(kernel) <= most:
        return kernel
    lowered = np.maximum(kernel - np.partition(kernel.ravel(), -most)[-most], 0)
    return lowered / lowered.sum() if lowered.any() else kernel


def area(kernel: Array) -> float:
    """The number of equally lit pixels that would have the same entropy."""
    lit = kernel[kernel > 0]
    return float(np.exp(-np.sum(lit * np.log(lit))))


def as_psf(kernel: Array, scale: float) -> Psf:
    """In the picture's own pixels."""
    values = (kernel if scale == 1 else enlarged(kernel, 1 / scale)).astype(np.float64)
    return Psf(values / values.sum(), (values.shape[0] // 2, values.shape[1] // 2)).trimmed()
