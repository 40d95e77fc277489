"""What the benchmarks share: problems on disk, a clock, and a row of the table."""

import json
import subprocess
import sys
import time
from typing import NamedTuple

import numpy as np
from PIL import Image

from igkt_gui.examples.scenes import draw_scene
from igkt_gui.examples.simulation import add_noise, blur_and_crop, project_finely
from igkt_gui.operators.blur import Psf
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.psf_models import model_psf
from igkt_gui.workflow.recipe import Recipe


class Row(NamedTuple):
    work: str
    ours: str
    beside: str
    ratio: str
    target: str
    is_met: bool | None


def faster(work, ours, peer, target):
    """``ours`` and ``peer`` are (name, seconds, relative error or None)."""
    ratio = peer[1] / ours[1]
    return Row(
        work,
        timing(*ours),
        timing(*peer),
        f"{ratio:.3g}× faster",
        f"{target}×" if target else "",
        ratio >= target if target else None,
    )


def within(work, ours, floor, target):
    ratio = ours[1] / floor[1]
    return Row(work, timing(*ours), timing(*floor), f"{ratio:.3g}×", f"within {target}×", ratio <= target)


def timing(name, seconds, error=None):
    text = f"{seconds:.3g} s" if seconds >= 0.5 else f"{1000 * seconds:.3g} ms"
    return f"{name} {text}".strip() + ("" if error is None else f", error {error:.3f}")


def timed(work, repeats=1):
    """The least time of some runs, and the last result."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return min(times), result


def in_new_process(module, function, *arguments):
    code = (
        f"import json; from tests.benchmarks.{module} import {function}; print(json.dumps({function}(*{arguments!r})))"
    )
    return json.loads(subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()[-1])


def error(found, truth):
    return float(np.linalg.norm(found - truth) / np.linalg.norm(truth))


def kernel():
    """31 × 31, and lit in every corner so that nobody can trim it."""
    path = model_psf("shake:size=20,seed=4").values
    values = np.pad(path, max(0, 31 - len(path)) // 2)
    cut = (len(values) - 31) // 2
    values = values[cut : cut + 31, cut : cut + 31] + 1e-5
    return Psf(values / values.sum(), (15, 15))


def blur_case(folder, side):
    """A recipe, with the data and the truth."""
    tile = draw_scene("scene:harbour-grey", 512).values
    scene = np.pad(tile, ((0, side), (0, side)), "symmetric")[: side + 30, : side + 30]
    clean, truth = blur_and_crop(scene, kernel())
    data = add_noise(clean, 0.01, 0)[0].astype(np.float32)
    np.save(folder / f"blur{side}.npy", data)
    np.save(folder / "psf.npy", kernel().values)
    recipe = Recipe(
        str(folder / f"blur{side}.npy"), kind="blur", psf=str(folder / "psf.npy"), psf_center=(15, 15), steps=30
    )
    return recipe, data, truth


def scan_case(folder, side, views, is_fan=False):
    drawn = Image.fromarray(draw_scene("scene:gear", 512).values.astype(np.float32))
    truth = np.asarray(drawn.resize((side, side), Image.Resampling.BILINEAR), float)
    span = 360 if is_fan else 180
    geometry = Geometry(
        tuple(np.arange(views) * span / views), side, (side - 1) / 2, side, 3 * side if is_fan else None
    )
    data = add_noise(project_finely(truth, geometry), 0.005, 0)[0].astype(np.float32)
    np.save(folder / "scan.npy", data)
    recipe = Recipe(str(folder / "scan.npy"), kind="tomography", angles=f"0:{span}", axis=geometry.axis, steps=20)
    fan = {"source_distance": 3 * side, "detector_distance": 3 * side} if is_fan else {}
    return recipe.changed(**fan), data, truth, geometry
