"""Memory, and how it and time grow with the picture."""

import resource
from pathlib import Path

import numpy as np
import psutil

from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.benchmarks.common import Row, blur_case, faster, in_new_process, kernel, scan_case, timed, within

WORK_IMAGES = {"blur": 12, "tomography": 20}


def _peak():
    """Linux's own figure, since ru_maxrss is inherited from the parent."""
    status = Path("/proc/self/status")
    if status.exists():
        return 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def solve_and_weigh(settings):
    Pipeline().solve(
        Recipe("scene:gear", scene_size=64, simulate=True, kind=settings["kind"], steps=3)
    )  # loads the libraries
    before = psutil.Process().memory_info().rss
    seconds, result = timed(lambda: Pipeline().solve(Recipe(**settings)))
    image = 4 * result.prepared.problem.operator.columns
    return seconds, _peak() - before, result.report.memory, image, result.report.steps


def _weighed(recipe):
    return in_new_process("sizes", "solve_and_weigh", vars(recipe))


def rows(folder):
    small, large = (_weighed(blur_case(folder, side)[0]) for side in (950, 3004))
    for name, kind, (_, peak, estimate, image, steps) in (
        ("deblur 3004²", "blur", large),
        ("CT 2048² × 1500", "tomography", _weighed(scan_case(folder, 2048, 1500)[0])),
    ):
        allowed = image * (1.3 * steps + WORK_IMAGES[kind])
        beside = f"1.3 × basis + {WORK_IMAGES[kind]} work images, {allowed / 1e6:.0f} MB"
        yield Row(
            f"Peak memory, {name}",
            f"{peak / 1e6:.0f} MB",
            beside,
            f"{peak / allowed:.2f}×",
            "within 1×",
            peak <= allowed,
        )
        miss = estimate / peak - 1
        yield Row(
            f"Estimate before the run, {name}",
            f"{estimate / 1e6:.0f} MB",
            "",
            f"{miss:+.0%}",
            "within 20 %",
            abs(miss) <= 0.2,
        )
    yield within("Time for ten times the pixels", ("3004²", large[0]), ("950²", small[0]), 13)
    growth = large[1] / small[1]
    yield Row(
        "Memory for ten times the pixels",
        f"{large[1] / 1e6:.0f} MB",
        f"{small[1] / 1e6:.0f} MB",
        f"{growth:.3g}×",
        "within 10×",
        growth <= 10,
    )


def run_command(*words):
    from igkt_gui.cli.main import main

    seconds, status = timed(lambda: main(words))
    return status, seconds, _peak()


def photograph_rows(folder):
    import imageio.v3 as iio
    from scipy.signal import oaconvolve

    from igkt_gui.examples.scenes import draw_scene

    tile = np.tile(draw_scene("scene:harbour", 500).values, (3, 3, 1))
    blurred = oaconvolve(tile, kernel().values[..., None], "same", axes=(0, 1))[500:1000, 500:1000]
    noisy = np.tile(255 * blurred.astype(np.float32), (8, 12, 1)) + np.random.default_rng(0).standard_normal(
        (4000, 6000, 3), np.float32
    )
    iio.imwrite(folder / "large.tif", noisy.round().clip(0, 255).astype(np.uint8))
    np.save(folder / "psf.npy", kernel().values)
    words = ("deblur", str(folder / "large.tif"), "--psf", str(folder / "psf.npy"), "-o", str(folder / "sharp.tif"))
    status, seconds, peak = in_new_process("sizes", "run_command", *words)
    ours = f"{peak / 1e9:.1f} GB, {seconds:.0f} s"
    work = "A 24-megapixel colour photograph, whole process"
    yield Row(work, ours, "", "", "8 GB", status == 0 and peak <= 8e9)
    plain = in_new_process("sizes", "run_command", *words, "--precondition", "off")[1]
    yield faster(work, ("", seconds), ("plain iGKT", plain), 4)
