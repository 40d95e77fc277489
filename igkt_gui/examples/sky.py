"""A ringed planet with its moons, as a telescope would see it without air."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.examples.phantoms import plane

_RADIUS = 0.4
_RING_TILT = 0.38
_LIGHT = np.array([-0.5, 0.3, 0.81])
_MOONS = ((-0.62 + 0.6j, 0.055), (0.66 - 0.56j, 0.035), (0.74 - 0.62j, 0.018), (0.2 + 0.74j, 0.025))


def _lit_sphere(points: Array) -> Array:
    towards_viewer = np.sqrt(np.maximum(1 - np.abs(points) ** 2, 0))
    light = _LIGHT[0] * points.real + _LIGHT[1] * points.imag + _LIGHT[2] * towards_viewer
    return np.clip(light, 0.02, 1) ** 0.7


def planet(size: int) -> Array:
    sky = plane(2 * size)
    picture = np.zeros(sky.shape)
    random = np.random.default_rng(2)
    for x, y, brightness in random.uniform((-0.95, -0.95, 0.3), (0.95, 0.95, 1), (45, 3)):
        band = np.abs(sky[:, 0].imag - y) < 0.011
        picture[band] += brightness * (np.abs(sky[band] - complex(x, y)) < 0.011 * brightness)
    for centre, radius in _MOONS:
        inside = np.abs(sky - centre) < radius
        picture[inside] = _lit_sphere((sky[inside] - centre) / radius)

    tilted = sky * np.exp(-0.4j)
    globe = tilted / _RADIUS
    on_globe = np.abs(globe) < 1
    latitude = globe.imag * np.sqrt(1 - _RING_TILT**2) + _RING_TILT * np.sqrt(np.maximum(1 - np.abs(globe) ** 2, 0))
    swirl = latitude + 0.012 * np.sin(16 * globe.real + 30 * latitude)
    bands = 0.76 + 0.14 * np.tanh(3 * np.sin(19 * swirl)) + 0.08 * np.sin(47 * swirl)
    bands[np.hypot((globe.real + 0.25) / 0.17, (globe.imag - 0.2) / 0.085) < 1] = 0.35
    picture[on_globe] = (bands * _lit_sphere(globe))[on_globe]

    orbit = np.hypot(globe.real, globe.imag / _RING_TILT)
    rings = np.zeros(sky.shape)
    for inner, outer, brightness in (
        (1.25, 1.48, 0.3),
        (1.52, 1.9, 0.9),
        (2.0, 2.17, 0.62),
        (2.21, 2.28, 0.5),
    ):
        rings[(orbit > inner) & (orbit < outer)] = brightness
    in_view = (rings > 0) & ~(on_globe & (globe.imag > 0))
    shadow = (globe.imag > 0) & (np.abs(globe - 0.3) < 1)
    picture[in_view] = (rings * (0.92 + 0.08 * np.sin(60 * orbit)) * np.where(shadow, 0.1, 1))[in_view]
    return picture.reshape(size, 2, size, 2).mean(axis=(1, 3))
