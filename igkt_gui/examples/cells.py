"""A z-stack of stained cells, with the optics that it is meant to be seen through."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.measurement import Axis, Measurement, Optics
from igkt_gui.memory import require_memory

_VOXEL = (0.25, 0.1, 0.1)  # µm
_OPTICS = Optics(numerical_aperture=1.3, immersion_index=1.515, wavelengths=(520.0,), is_confocal=False)
_MOST_PLANES = 40
# The middle along z, y and x and the radius, as shares of the stack's sides.
_CELLS = ((0.5, 0.33, 0.3, 0.26), (0.46, 0.72, 0.62, 0.24), (0.58, 0.24, 0.8, 0.17), (0.4, 0.85, 0.12, 0.15))
_VESICLES, _FIBRES = 40, 9


def cells(size: int) -> Measurement:
    """Each has a membrane, a mottled nucleus, fibres and vesicles."""
    from scipy.ndimage import gaussian_filter

    shape = (min(max(size // 4, 8), _MOST_PLANES), size, size)
    require_memory(40 * shape[0] * size**2, "Drawing the cells", "choose a smaller scene")
    random, volume, points = np.random.default_rng(3), np.zeros(shape, np.float32), np.zeros(shape, np.float32)
    z, y, x = np.meshgrid(
        *((np.arange(side, dtype=np.float32) + 0.5) / side for side in shape), indexing="ij", sparse=True
    )
    mottle = gaussian_filter(random.standard_normal(shape, np.float32), (0.9, 2, 2))
    mottle = np.clip(1 + mottle / mottle.std(), 0.15, 2.5)
    for *middle, radius in _CELLS:
        radii = np.array([1.4, 1, 1]) * radius
        turn = np.arctan2(y - middle[1], x - middle[2])
        across = np.hypot(y - middle[1], x - middle[2]) * (1 + 0.07 * np.sin(3 * turn + random.uniform(0, 6)))
        distance = np.hypot((z - middle[0]) / radii[0], across / radius)
        volume += 0.45 * np.exp(-(((distance - 1) * radius * size / 1.3) ** 2))
        volume += 0.25 * mottle * np.clip((0.45 - distance) * radius * size, 0, 1)
        for way in _directions(random, _VESICLES):
            _add(points, middle + radii * way * random.uniform(0.55, 0.85, (1, 1)), 14)
        for way, bend in zip(_directions(random, _FIBRES) * (0.2, 1, 1), _directions(random, _FIBRES), strict=True):
            along = np.linspace(0, 1, size)[:, None]
            path = way / np.linalg.norm(way) * (0.45 + 0.45 * along) + 0.2 * bend * along**2
            _add(points, middle + radii * path, 2.5 * radius)
    volume += gaussian_filter(points, (0.7, 1.2, 1.2))
    axes = Axis("z", shape[0], _VOXEL[0], "µm"), Axis("y", size, _VOXEL[1], "µm"), Axis("x", size, _VOXEL[2], "µm")
    return Measurement("Cells", np.minimum(volume, 1), axes, 1.0, optics=_OPTICS)


def _directions(random: np.random.Generator, count: int) -> Array:
    ways = random.standard_normal((count, 3))
    return ways / np.linalg.norm(ways, axis=1, keepdims=True)


def _add(volume: Array, places: Array, light: float) -> None:
    inside = places[((places >= 0) & (places < 1)).all(axis=1)]
    np.add.at(volume, tuple((inside * volume.shape).astype(int).T), light)
