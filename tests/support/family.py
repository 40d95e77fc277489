"""A seeded family of simulated problems, on which the automatic choices are judged."""

import io
import math
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
from PIL import Image
from scipy import ndimage

from igkt_gui.examples.simulation import add_noise
from igkt_gui.kinds.blur.preparation import DENOISED_FROM
from igkt_gui.kinds.blur.start import started
from igkt_gui.operators.blur import Blur, Psf
from igkt_gui.operators.fourier_projector import FourierProjector
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.psf_models import model_psf, model_text
from igkt_gui.prepare.noise import blur_noise, denoised, noise_readings, sinogram_noise
from igkt_gui.solvers.problem import Misfit, Problem
from igkt_gui.solvers.solver import Solver
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.problems import psnr, relative_error, scene
from tests.support.reference import bare_recipe

BLURS = {
    "white": "White noise, 0.1 to 10 %",
    "poisson": "Poisson noise",
    "rounded": "8-bit rounding and faint noise",
    "jpeg": "JPEG, quality 75 to 95",
    "correlated": "Correlated noise",
    "points": "Stars, beads and fine textures, white noise",
    "size": "PSF 4 to 12 % wrong in size",
    "shape": "PSF wrong in shape",
    "shift": "PSF shifted by up to half a pixel",
    "camera": "Camera shake, measured PSF, correlated noise, 8 bits",
    "rough": "Camera shake, roughly measured PSF, faint noise, 8 bits",
    "reflective": "Reflective boundary on a scene that runs past the frame",
}
SCANS = {
    "views": "CT, 30 to 360 views, white noise",
    "counts": "CT, Poisson counts",
    "limited": "CT, 60° to 140°",
    "uneven": "CT, uneven angles",
    "clean": "CT, no noise",
}
KINDS = BLURS | SCANS
_PHOTOGRAPHS = ("camera", "astronaut", "coffee", "moon", "chelsea", "coins", "brick", "motorcycle_left", "ihc", "cell")
_FLAT_SPECTRA = ("stars", "beads", "grass", "gravel")
_SCENES = ("harbour-grey", "planet", "tram", "chart")
# Each model's main parameter, and its range.
_PSFS = {
    "gaussian": ("sigma", 0.8, 3),
    "defocus": ("radius", 1.5, 6),
    "motion": ("length", 5, 21),
    "shake": ("size", 7, 25),
    "speckle": ("size", 3, 8),
    "moffat": ("fwhm", 2, 5),
    "airy": ("radius", 2, 5),
}
_FRAME, _SCENE, _SLICE = 160, 280, 96


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    problem: Problem
    model: Psf | Geometry
    noise: float
    """The norm of the noise alone, without the error of the model."""

    def estimated_noise(self):
        estimate = blur_noise if isinstance(self.model, Psf) else sinogram_noise
        return estimate(self.problem.data, self.model)


@dataclass(frozen=True)
class Outcome:
    steps: int
    loss: float
    """In dB, against the best α at the same i and ℓ."""
    whole_loss: float
    """In dB, against the best α at the same i and the better of that ℓ and ``long_steps``."""
    gain: float
    """In dB, over the observation; NaN for a scan."""


def draw_case(kind, seed):
    random = np.random.default_rng([*kind.encode(), seed])
    return _blur_case(kind, seed, random) if kind in BLURS else _scan_case(kind, random)


def judge(case, rule="auto", long_steps=None):
    """Solve with nothing given, and compare with what the truth would have chosen."""
    problem = case.problem
    solver = Solver(problem, "igkt", "single")
    settings = Recipe(rule=rule).for_solver(case.estimated_noise())
    *_, solution = solver.run(settings)
    error = relative_error(solution.x(), problem.truth)

    def least_error(steps):
        while solver.decomposition.steps < steps and not solver.decomposition.exhausted:
            solver.extend()
        small, i = solver.projected(min(steps, solver.decomposition.steps)), settings.iterations
        alphas = i * small.sigma[0] ** 2 * np.logspace(-8, 2, 101)
        return min(error, *(solver.gauge.relative_error(small.coefficients(alpha, i)) for alpha in alphas))

    best = least_error(solution.steps)
    longer = least_error(long_steps) if long_steps else best
    observed = relative_error(problem.data, problem.truth) if isinstance(case.model, Psf) else math.nan
    return Outcome(solution.steps, *(20 * np.log10([error / best, error / min(best, longer), observed / error])))


@cache
def _picture(name, size):
    if name in ("stars", "beads"):
        random = np.random.default_rng(0)
        points = (random.random((size, size)) < 0.004) * random.lognormal(0, 1, (size, size))
        return 0.02 + (points if name == "stars" else ndimage.gaussian_filter(10.0 * (points > 0), 1))
    if name not in _PHOTOGRAPHS + _FLAT_SPECTRA:
        return scene(name, size)
    with Image.open(files("skimage.data") / f"{name}.png") as file:
        picture = file.convert("F")
    side = min(picture.size)
    return np.asarray(picture.resize((size, size), Image.Resampling.LANCZOS, (0, 0, side, side)), float).clip(0) / 255


def _log_uniform(random, low, high):
    return math.exp(random.uniform(math.log(low), math.log(high)))


def _blur_case(kind, seed, random):
    name = random.choice(_FLAT_SPECTRA if kind == "points" else _PHOTOGRAPHS + _SCENES)
    model = "shake" if kind in ("camera", "rough") else list(_PSFS)[seed % len(_PSFS)]
    key, low, high = _PSFS[model]
    values = {key: round(_log_uniform(random, low, high), 1)}
    values |= {"motion": {"angle": random.integers(180)}, "shake": {"seed": seed}, "speckle": {"seed": seed}}.get(
        model, {}
    )
    true_psf = model_psf(model_text(model, values)).trimmed()
    if kind == "size":
        factor = 1 + random.choice([-1, 1]) * random.uniform(0.04, 0.12)
        psf = model_psf(model_text(model, values | {key: values[key] * factor}))
    else:
        psf = _mismeasured(true_psf, kind, random)
    camera = Blur(true_psf, (_FRAME, _FRAME), "unknown")
    height, width = camera.domain_shape
    top, left = (_SCENE - height) // 2, (_SCENE - width) // 2
    whole = _picture(name, _SCENE)[top : top + height, left : left + width]
    clean = camera.forward(whole)
    data = _recorded(clean, kind, random)
    blur = Blur(psf, data.shape, "reflective" if kind == "reflective" else "unknown")
    readings = noise_readings(data, psf)
    noise = readings.delta

    def problem_from(start):
        guess = blur.edge_padded(denoised(data, noise) if start == "denoised" else data)
        return Problem(blur, data, guess, blur.frame, whole[camera.frame])

    problem = started(problem_from, None, noise > DENOISED_FROM * np.linalg.norm(data), Misfit(noise, readings.excess))
    return Case(f"{name} {model_text(model, values)}", problem, psf, np.linalg.norm(data - clean))


def _mismeasured(psf, kind, random):
    if kind not in ("shape", "shift", "camera", "rough"):
        return psf
    values = np.pad(psf.values, 2)
    if kind != "shape":
        values = ndimage.shift(values, random.uniform(-0.5, 0.5, 2) * (0.5 if kind == "camera" else 1), order=1)
    if kind != "shift":
        ripple = ndimage.gaussian_filter(random.standard_normal(values.shape), 1)
        values = values * np.exp(random.uniform(0.08, 0.25) * (2 if kind == "rough" else 1) * ripple / ripple.std())
        values[values < random.uniform(0, 0.03) * values.max()] = 0
    return Psf(values / values.sum(), (psf.centre[0] + 2, psf.centre[1] + 2))


def _recorded(clean, kind, random):
    if kind == "poisson":
        photons = _log_uniform(random, 100, 1e5) / clean.mean()
        return random.poisson(photons * clean.clip(0)) / photons
    levels = {"white": (0.001, 0.1), "rounded": (0.001, 0.005), "rough": (0.002, 0.01), "correlated": (0.005, 0.05)}
    noise = random.standard_normal(clean.shape)
    if kind in ("correlated", "camera"):
        noise = ndimage.gaussian_filter(noise, random.uniform(0.4, 0.8))
    data = clean + noise * _log_uniform(random, *levels.get(kind, (0.003, 0.03))) * np.linalg.norm(
        clean
    ) / np.linalg.norm(noise)
    if kind not in ("rounded", "jpeg", "camera", "rough"):
        return data
    stored = np.rint(255 * data).clip(0, 255).astype(np.uint8)
    if kind == "jpeg":
        file = io.BytesIO()
        Image.fromarray(stored).save(file, "JPEG", quality=int(random.integers(75, 96)))
        stored = np.asarray(Image.open(file))
    return stored / 255


def _scan_case(kind, random):
    name = random.choice(["shepp-logan", "gear", "planet", "camera", "ihc", "coins"])
    views = round(_log_uniform(random, 30, 360))
    span = random.uniform(60, 140) if kind == "limited" else random.choice([180, 180, 360])
    angles = np.sort(random.uniform(0, span, views)) if kind == "uneven" else np.arange(views) * span / views
    detectors = int(random.choice([_SLICE, 136]))
    geometry = Geometry(tuple(angles), detectors, (detectors - 1) / 2, _SLICE)
    # The object and the detector are both twice as fine as the solver's model.
    offsets = np.arange(2 * _SLICE) - _SLICE + 0.5
    fine = _picture(name, 2 * _SLICE) * (np.hypot(offsets[:, None], offsets) < 0.96 * _SLICE)
    rays = FourierProjector(Geometry(geometry.angles, 2 * detectors, detectors - 0.5, 2 * _SLICE)).forward(fine)
    clean = (rays[:, ::2] + rays[:, 1::2]) / 4
    if kind == "counts":
        photons, scale = _log_uniform(random, 300, 1e5), random.uniform(1, 3) / clean.max()
        data = -np.log(random.poisson(photons * np.exp(-scale * clean)).clip(1) / photons) / scale
    else:
        data = add_noise(clean, 0 if kind == "clean" else _log_uniform(random, 0.001, 0.1), random.integers(1000))[0]
    truth = fine.reshape(_SLICE, 2, _SLICE, 2).mean(axis=(1, 3))
    problem = Problem(FourierProjector(geometry), data, truth=truth)
    return Case(f"{name}, {views} views over {span:.0f}°", problem, geometry, np.linalg.norm(data - clean))


def reference_result(folder):
    """A reference problem solved with nothing given: the report, and the PSNR in dB or the relative error."""
    if folder.name == "photo":
        recipe = Recipe(source=str(folder / "observed.png"), kind="blur", psf=str(folder / "psf.png"))
        result = Pipeline().solve(recipe)
        return result.report, psnr(result.picture, np.asarray(Image.open(folder / "truth.png"), float))
    result = Pipeline().solve(bare_recipe(folder).changed(truth=None))
    return result.report, relative_error(result.picture, np.load(folder / "truth.npy"))
