"""A volume for cone-beam tomography."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.measurement import Axis, Measurement
from igkt_gui.memory import require_memory

_SEEDS, _CHAMBERS = 70, 5


def fruit(size: int) -> Measurement:
    """A hard rind, and chambers of pulp with seeds in them. Each edge is a ramp one voxel wide."""
    require_memory(40 * size**3, "Drawing the volume", "lower the scene's size")
    ticks = np.linspace(-1, 1, size, dtype=np.float32)
    z, y, x = ticks[:, None, None], ticks[:, None], ticks

    def inside(depth: Array) -> Array:
        return np.asarray(np.clip(0.5 + depth * size / 2, 0, 1))

    turn, across = np.arctan2(y, x), np.hypot(x, y)
    radius = np.hypot(across * (1 + 0.03 * np.cos(_CHAMBERS * turn)), z)
    from_wall = across * np.abs(np.sin(_CHAMBERS * (turn + 0.5 * z) / 2)) * 2 / _CHAMBERS
    chambers = inside(np.minimum(np.minimum(0.72 - radius, across - 0.12), from_wall - 0.025))
    values = 0.7 * inside(0.9 - radius) - 0.25 * inside(0.82 - radius) - 0.3 * chambers
    random = np.random.default_rng(5)
    for number in range(_SEEDS):
        height = random.uniform(-0.5, 0.5)
        bearing = 2 * np.pi * (number + random.uniform(0.3, 0.7)) / _CHAMBERS - 0.5 * height
        place = random.uniform(0.5, 1) * np.sqrt(0.62**2 - height**2) * np.exp(1j * bearing)
        near = np.abs(ticks - height) < 0.15
        apart = np.hypot(np.hypot(x - place.real, y - place.imag), 0.7 * (z[near] - height))
        values[near] += (1 - values[near]) * inside(random.uniform(0.035, 0.065) - apart)
    axes = Axis("z", size), Axis("y", size), Axis("x", size)
    return Measurement("Fruit", values.astype(np.float32), axes, white=1.0)
