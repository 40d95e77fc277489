"""A seeded family of files, each solved with the right settings and again spoilt, on which the verdict is judged."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from igkt_gui.examples.simulation import add_noise
from igkt_gui.kinds.blur.settings import PLAIN_PSF
from igkt_gui.operators.blur import Blur
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.projectors import PROJECTORS
from igkt_gui.operators.psf_models import MODELS, model_psf, model_text
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.family import _PHOTOGRAPHS, _PSFS, _SCENES, _log_uniform, _picture, _recorded
from tests.support.problems import relative_error

SCAN_FAULTS = {
    "axis": "Axis 1 to 10 columns out",
    "range": "180° for 360°, the reverse, or a range 10 to 40 % out",
    "direction": "A fan turned the wrong way",
    "unaligned": "Views displaced by 0.7 to 4 columns",
}
BLUR_FAULTS = {
    "size": "PSF 1.3 to 2.5 times too wide or narrow",
    "turned": "A streak or shake turned by 20° to 90°",
    "model": "Another PSF altogether, or the default",
    "flipped": "A shake or speckle flipped",
}
FAULTS = SCAN_FAULTS | BLUR_FAULTS


@dataclass(frozen=True, eq=False)
class Pair:
    name: str
    sound: Recipe
    spoilt: Recipe
    truth: np.ndarray


@dataclass(frozen=True)
class Outcome:
    name: str
    fault: str
    is_sound_flagged: bool
    is_spoilt_flagged: bool
    has_doubled: bool
    """Whether the spoilt result's error is at least twice the sound one's."""


def draw_pair(fault, seed, folder):
    random = np.random.default_rng([*fault.encode(), seed])
    stem = folder / f"{fault}-{seed}"
    return _scan_pair(fault, random, stem) if fault in SCAN_FAULTS else _blur_pair(fault, random, stem)


def outcome(fault, seed, folder):
    pair = draw_pair(fault, seed, folder)
    sound, spoilt = (Pipeline().solve(recipe) for recipe in (pair.sound, pair.spoilt))
    right, wrong = (relative_error(result.picture, pair.truth) for result in (sound, spoilt))
    flags = (result.report.verdict != "good" for result in (sound, spoilt))
    return Outcome(f"{fault} {seed}: {pair.name}", fault, *flags, bool(wrong >= 2 * right))


def _saved(stem, ending, values):
    np.save(path := f"{stem}-{ending}.npy", values)
    return path


def _drawn_model(random, models):
    model = str(random.choice(models))
    key, low, high = _PSFS[model]
    values = {key: round(_log_uniform(random, low, high), 1)}
    if model == "motion":
        values["angle"] = random.integers(180)
    if model in ("shake", "speckle"):
        values["seed"] = random.integers(1000)
    return model, key, values


def _blur_pair(fault, random, stem):
    name = random.choice([*_PHOTOGRAPHS, *_SCENES, "stars", "beads", "gravel"])
    models = {"turned": ["motion", "shake"], "flipped": ["shake", "shake", "speckle"]}.get(fault, list(_PSFS))
    model, key, values = _drawn_model(random, models)
    text = model_text(model, values)
    psf, shape = model_psf(text), tuple(random.integers(128, 225, 2).tolist())
    camera = Blur(psf, shape, "unknown")
    top, left = (random.integers(320 - side + 1) for side in camera.domain_shape)
    whole = _picture(name, 320)[top : top + camera.domain_shape[0], left : left + camera.domain_shape[1]]
    noise = random.choice(["plain", "plain", "poisson", "rounded", "jpeg"][: 3 if name in ("stars", "beads") else 5])
    source = _saved(stem, "data", _recorded(camera.forward(whole), noise, random))
    sound = Recipe(source=source, kind="blur", psf=text)
    if model in ("shake", "speckle") and random.random() < 0.5:
        sound = sound.changed(psf=_saved(stem, "psf", psf.values), psf_center=psf.centre)
    if fault == "size":
        smallest = MODELS[model].parameters[0].low
        factor = _log_uniform(random, 1.3, 2.5) ** random.choice([1, 1, -1])
        changes = {"psf": model_text(model, values | {key: max(values[key] * factor, smallest)}), "psf_center": None}
    elif fault == "model":
        other, _, own = _drawn_model(random, [each for each in _PSFS if each != model or each == "shake"])
        changes = {"psf": PLAIN_PSF if random.random() < 0.25 else model_text(other, own), "psf_center": None}
    elif fault == "turned":
        changes = {"psf_rotation": float(random.choice([-1, 1]) * random.uniform(20, 90))}
    else:
        changes = {"flip_psf": True}
    return Pair(f"{name}, {text}, {noise} noise", sound, sound.changed(**changes), whole[camera.frame])


def _scan_pair(fault, random, stem):
    name = random.choice(["shepp-logan", "gear", "planet", "camera", "ihc", "coins", "astronaut"])
    size, views = 2 * int(random.integers(32, 65)), round(_log_uniform(random, 45, 300))
    is_fan = fault == "direction" or random.random() < 0.2
    span = int(random.choice([360, 360, 240] if is_fan else [180, 180, 180, 360, 360, 140]))
    detectors = round(size * random.uniform(1.1, 1.4))
    axis = round((detectors - 1) / 2 + random.uniform(-0.04, 0.04) * size, 2)
    distance = size * random.uniform(1.5, 4) if is_fan else None
    geometry = Geometry(tuple(np.arange(views) * span / views), detectors, axis, size, distance)
    # The object and the detector are both twice as fine as the solver's model.
    offsets = np.arange(2 * size) - size + 0.5
    fine = _picture(name, 2 * size) * (np.hypot(offsets[:, None], offsets) < 0.96 * size)
    finer = replace(
        geometry, detectors=2 * detectors, axis=2 * axis + 0.5, size=2 * size, source_distance=distance and 2 * distance
    )
    rays = PROJECTORS["fast"].build(finer).forward(fine)
    photons, depth = _log_uniform(random, 1e3, 1e5), random.uniform(1, 3)
    level, is_counted = _log_uniform(random, 0.001, 0.05), random.random() < 0.5

    def measured(ending, rays):
        clean = (rays[:, ::2] + rays[:, 1::2]) / 4
        scale = depth / clean.max()
        counted = -np.log(random.poisson(photons * np.exp(-scale * clean)).clip(1) / photons) / scale
        return _saved(stem, ending, counted if is_counted else add_noise(clean, level, random.integers(1000))[0])

    sound = Recipe(source=measured("data", rays), kind="tomography", size=size, angles=f"0:{span}")
    if is_fan:
        sound = sound.changed(source_distance=distance, detector_distance=distance)
    if span == 140 or random.random() < 0.5:
        sound = sound.changed(axis=axis)
    if fault == "axis":
        changes = {"axis": axis + float(random.choice([-1, 1]) * _log_uniform(random, 1, 10))}
    elif fault == "range":
        stretched = round(span * random.uniform(1.1, 1.4) ** random.choice([-1, 1]))
        changes = {"angles": f"0:{(180 if span > 180 else 360) if random.random() < 0.6 else stretched}"}
    elif fault == "direction":
        changes = {"reverse": True}
    else:
        shifts = ndimage.gaussian_filter1d(random.standard_normal(views), random.choice([0.1, 0.1, 2]))
        shifts *= 2 * _log_uniform(random, 0.7, 4) / shifts.std()
        moved = [ndimage.shift(view, shift, order=1, mode="nearest") for view, shift in zip(rays, shifts, strict=True)]
        changes = {"source": measured("moved", np.array(moved))}
    truth = fine.reshape(size, 2, size, 2).mean(axis=(1, 3))
    label = f"{name}, {size} pixels, {views} {'fan' if is_fan else 'parallel'} views over {span}°"
    return Pair(label, sound, sound.changed(**changes), truth)
