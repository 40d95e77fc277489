"""Seeded blur problems whose scenes call for a prior that those of the family seldom do."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from igkt_gui.kinds.blur.preparation import DENOISED_FROM
from igkt_gui.kinds.blur.start import started
from igkt_gui.operators.blur import Blur
from igkt_gui.operators.psf_models import model_psf, model_text
from igkt_gui.prepare.noise import denoised, noise_readings
from igkt_gui.solvers.problem import Misfit, Problem
from tests.support.family import _FRAME, _PHOTOGRAPHS, _PSFS, _SCENE, Case, _log_uniform, _picture, draw_case

SPECIAL = {
    "smooth": "Smooth scenes",
    "flat": "Flat shapes",
    "object": "A textured object on black",
    "wide": "An object under a wide speckle or shake",
    "sparse": "Points on a faint sky",
    "dim": "Points or an object in few photons",
    "signed": "A background below zero",
    "galaxies": "Galaxies with bright cores",
}
UNFITTED = {"fringes": "Fringes, rings and gratings", "hollow": "CT with negative inclusions"}
"""Kinds that prior_fit.py leaves out."""


def draw_special(kind, seed):
    random = np.random.default_rng([*kind.encode(), seed])
    if kind == "hollow":
        return _hollowed(draw_case("views", seed), random)
    model = list(_PSFS)[seed % len(_PSFS)]
    key, low, high = _PSFS[model]
    if kind == "wide":
        model, key, low, high = (("speckle", "size", 6, 16), ("shake", "size", 20, 45))[seed % 2]
    values = {key: round(_log_uniform(random, low, high), 1)}
    psf = model_psf(model_text(model, values | ({"seed": seed} if model in ("shake", "speckle") else {}))).trimmed()
    blur = Blur(psf, (_FRAME, _FRAME), "unknown")
    draw = _DRAWS[kind][seed % len(_DRAWS[kind])]
    top, left = ((3 * _SCENE - side) // 2 for side in blur.domain_shape)
    whole = np.pad(draw(random), _SCENE, "reflect")[
        top : top + blur.domain_shape[0], left : left + blur.domain_shape[1]
    ]
    if kind == "signed":
        whole = whole - np.median(whole) - random.uniform(0.1, 1) * whole.std()
    clean = blur.forward(whole)
    if kind == "dim":
        photons = _log_uniform(random, 5, 1000) / clean.mean()
        data = random.poisson(photons * clean.clip(0)) / photons
    else:
        level = _log_uniform(random, 0.003, 0.05) * np.sqrt(np.mean(clean**2))
        data = clean + level * random.standard_normal(clean.shape)
    readings = noise_readings(data, psf)

    def problem_from(start):
        guess = blur.edge_padded(denoised(data, readings.delta) if start == "denoised" else data)
        return Problem(blur, data, guess, blur.frame, whole[blur.frame])

    is_noisy = readings.delta > DENOISED_FROM * np.linalg.norm(data)
    problem = started(problem_from, None, is_noisy, Misfit(readings.delta, readings.excess))
    return Case(f"{draw.__name__[1:]} {model_text(model, values)}", problem, psf, np.linalg.norm(data - clean))


def _hollowed(case, random):
    """A scan whose slice has up to three discs below zero."""
    scan, truth = case.problem, case.problem.truth.copy()
    rows, columns = np.indices(truth.shape) / len(truth)
    depth = random.uniform(0.15, 1) * truth.max()
    for _ in range(random.integers(1, 4)):
        row, column = random.uniform(0.3, 0.7, 2)
        truth[np.hypot(rows - row, columns - column) < random.uniform(0.03, 0.1)] = -depth
    data = scan.data + scan.operator.forward(truth - scan.truth)
    return replace(case, problem=Problem(scan.operator, data, truth=truth))


def _field(random, width):
    field = ndimage.gaussian_filter(random.standard_normal((_SCENE, _SCENE)), width, mode="wrap")
    return field / field.std()


def _smooth(random):
    """Clouds, soft blobs, or a photograph with no detail left."""
    style = random.integers(3)
    if style == 0:
        return np.exp(0.4 * _field(random, _log_uniform(random, 3, 15)))
    if style == 1:
        blobs = ndimage.gaussian_filter(1.0 * (random.random((_SCENE, _SCENE)) < 0.001), _log_uniform(random, 4, 12))
        return 0.05 + blobs / blobs.max()
    return ndimage.gaussian_filter(_picture(random.choice(_PHOTOGRAPHS), _SCENE), _log_uniform(random, 2, 6))


def _flat(random):
    layers = (random.uniform(0.1, 1) * (_field(random, random.uniform(5, 15)) > 0.8) for _ in range(3))
    return sum(layers, random.choice([0, 0.2]))


def _object(random):
    offsets = np.arange(_SCENE) - _SCENE / 2
    outline = np.hypot(offsets[:, None], offsets) + 12 * _field(random, 10) < random.uniform(35, 65)
    return _picture(random.choice((*_PHOTOGRAPHS, "grass", "gravel")), _SCENE) * outline + random.choice([0, 0.01])


def _sparse(random):
    shape = (_SCENE, _SCENE)
    points = (random.random(shape) < _log_uniform(random, 0.001, 0.02)) * random.lognormal(0, 1, shape)
    sky = random.choice([0, 0.003, 0.03]) * np.exp(random.choice([0, 0.3]) * _field(random, 25))
    return sky + ndimage.gaussian_filter(points, random.choice([0, 0.5, 0.8]))


def _galaxies(random):
    """Peaked and mostly empty, like flat shapes on black, but shaded throughout."""
    rows, columns = np.indices((_SCENE, _SCENE))
    sky = np.full(rows.shape, random.choice([0, 0.002]))
    for _ in range(random.integers(8, 40)):
        (row, column), (height, width) = random.uniform(40, _SCENE - 40, 2), random.uniform(0.6, 1.4, 2)
        radius = np.hypot((rows - row) / height, (columns - column) / width) / _log_uniform(random, 0.5, 5)
        sky += random.lognormal(-1, 1) * np.exp(-(radius ** random.uniform(0.6, 1.2)))
    return sky


def _fringes(random):
    """Straight, in rings, bent, or two sets that cross."""
    rows, columns = np.indices((_SCENE, _SCENE))
    period, angle, style = _log_uniform(random, 5, 30), random.uniform(0, np.pi), random.integers(4)
    along = columns * np.cos(angle) + rows * np.sin(angle)
    if style == 1:
        along = np.hypot(columns - random.uniform(100, 180), rows - random.uniform(100, 180))
    if style == 2:
        along += random.uniform(1, 5) * _field(random, 25)
    waves = np.cos(2 * np.pi * along / period)
    if style == 3:
        waves = (waves + np.cos(2 * np.pi * (columns * np.sin(angle) - rows * np.cos(angle)) / period / 1.3)) / 2
    return 1 + random.uniform(0.3, 1) * waves


_DRAWS = {
    "fringes": (_fringes,),
    "galaxies": (_galaxies,),
    "smooth": (_smooth,),
    "flat": (_flat,),
    "object": (_object,),
    "wide": (_object,),
    "sparse": (_sparse,),
    "dim": (_object, _sparse),
    "signed": (_object, _sparse, _smooth, _flat),
}
