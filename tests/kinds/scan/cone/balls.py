"""Exact cone-beam projections of balls, worked out without the projector. Lengths are in voxel widths."""

import numpy as np

from igkt_gui.workflow.recipe import Recipe

PITCH, MAGNIFICATION = 0.3, 1.5
VOXEL = PITCH / MAGNIFICATION


def specimen(radius, seed=0, count=14):
    """x, y, z, radius and attenuation per voxel: one large ball with small ones in it."""
    random = np.random.default_rng(seed)
    places = random.normal(size=(count, 3))
    places *= radius * random.uniform(0.35, 0.72, (count, 1)) / np.linalg.norm(places, axis=1, keepdims=True)
    small = np.c_[places, radius * random.uniform(0.1, 0.22, count), random.choice([-0.5, 1, 1.5], count)]
    return np.r_[[[0.03 * radius, 0, 0, radius, 1]], small] * [1, 1, 1, 1, 0.6 / radius]


def projections(balls, degrees, shape, distance, axis=None, centre=None, tilt=0.0, aspect=1.0, rays=2):
    """(view, row, column), each the mean of ``rays`` × ``rays`` line integrals."""
    middle, column = (np.array(shape) - 1) / 2
    down, across = ((np.arange(length * rays) + 0.5) / rays - 0.5 for length in shape)
    place = (across - (column if axis is None else axis) + 1j * aspect * (down[:, None] - middle)) * np.exp(
        1j * np.radians(tilt)
    )
    lift = 0 if centre is None else aspect * (middle - centre)
    heading = np.stack([place.real, np.full(place.shape, float(distance)), place.imag + lift], -1)
    heading /= np.linalg.norm(heading, axis=-1, keepdims=True)
    views = []
    for angle in np.radians(degrees):
        turned = (balls[:, 0] + 1j * balls[:, 1]) * np.exp(-1j * angle)
        from_source = np.c_[turned.real, turned.imag + distance, balls[:, 2] + lift]
        squares = balls[:, 3] ** 2 - np.sum(from_source**2, axis=1) + (heading @ from_source.T) ** 2
        view = 2 * np.sqrt(squares.clip(0)) @ balls[:, 4]
        views.append(view.reshape(shape[0], rays, shape[1], rays).mean(axis=(1, 3)))
    return np.array(views)


def drawn(balls, depth, size, aspect=1.0, samples=3):
    """(z, y, x), each voxel the mean of its samples."""
    z, across = ((np.arange(length * samples) + 0.5) / samples - length / 2 for length in (depth, size))
    volume = np.zeros((depth, size, size))
    for at, height in enumerate(z * aspect):
        plane = np.zeros((across.size, across.size))
        for x, y, level, radius, value in balls[np.abs(balls[:, 2] - height) < balls[:, 3]]:
            plane += value * ((across - x) ** 2 + (across[:, None] + y) ** 2 < radius**2 - (height - level) ** 2)
        volume[at // samples] += plane.reshape(size, samples, size, samples).mean(axis=(1, 3)) / samples
    return volume


def distance_for(size, half_angle=13):
    return size / 2 / np.tan(np.radians(half_angle))


def scan_recipe(path, values, distance, **settings):
    """With only the distances and the pitch typed."""
    np.save(path, np.float32(values))
    lengths = {"source_distance": distance * VOXEL, "detector_distance": distance * PITCH, "pixel_size": PITCH}
    return Recipe(str(path), kind="tomography", **lengths).changed(**settings)


def counted(attenuation, photons=2e4, seed=0):
    return np.random.default_rng(seed).poisson(photons * np.exp(-attenuation)).astype(float)
