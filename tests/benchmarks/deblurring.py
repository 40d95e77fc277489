import os

import numpy as np
from scipy import fft

from igkt_gui.solvers.model_error import PROBES
from igkt_gui.workflow.lanes import lanes
from igkt_gui.workflow.pipeline import Pipeline
from tests.benchmarks.common import blur_case, error, faster, kernel, timed, within


def _pylops(data):
    import pylops
    from scipy.sparse.linalg import lsqr

    operator = pylops.signalprocessing.Convolve2D(
        data.shape, kernel().values.astype(np.float32), (15, 15), dtype="float32"
    )
    return lsqr(operator, data.ravel(), damp=0.07, atol=0, btol=0, iter_lim=30)[0].reshape(data.shape)


def lucy(data):
    from skimage.restoration import richardson_lucy

    return richardson_lucy(data.clip(1e-6), kernel().values.astype(np.float32), 30, clip=False)


def _bare_transforms(side):
    grid = np.ones((fft.next_fast_len(side + 30, True),) * 2, np.float32)
    for _ in range(60):
        fft.irfft2(fft.rfft2(grid), grid.shape)


def rows(folder):
    for side in (1024, 2048):
        recipe, data, truth = blur_case(folder, side)
        inner = np.s_[64:-64, 64:-64]  # the peers' edges ring; that is not held against them here
        work = f"Deblur {side}², file to picture"

        def solved(name, repeats, recipe=recipe, truth=truth, inner=inner, **changes):
            seconds, result = timed(lambda: Pipeline().solve(recipe.changed(**changes)), repeats)
            return name.format(result.report.steps), seconds, error(result.picture[inner], truth[inner])

        ours, plain = solved("ℓ = {}:", 4, steps=None), solved("plain iGKT, ℓ = {}:", 2)
        with fft.set_workers(os.cpu_count()):
            for name, peer, target in (("PyLops LSQR", _pylops, 5), ("scikit-image Richardson-Lucy", lucy, 3)):
                seconds, found = timed(lambda peer=peer, data=data: peer(data), 2)
                yield faster(work, ours, (name, seconds, error(found[inner], truth[inner])), target)
            yield faster(work, ours, plain, None)
            floor = "bare FFTs", timed(lambda side=side: _bare_transforms(side), 2)[0]
        yield within(f"Deblur {side}², plain", plain, floor, 2)
        if side == 1024:
            automatic = solved("", 2, steps=None, refine="auto")
            variation = solved("plain iGKT with `--refine tv`", 2, steps=None, refine="tv", precondition="off")
            yield faster(f"Deblur {side}² with `--refine auto`", automatic, variation, 2)


def model_error_rows(folder):
    recipe, pipeline = blur_case(folder, 1024)[0], Pipeline()
    result = pipeline.solve(recipe)
    solver = lanes(recipe, result.prepared, pipeline.cache)[0].solver
    with pipeline.working():
        seconds = timed(lambda: list(solver.estimate_model_error(30, watch=True)))[0]
    allowed = result.report.seconds * 70 / 30
    yield within(f"The hℓ curve at 1024², ℓ = 30 ({PROBES} probes)", ("", seconds), ("30 + 40 steps", allowed), 1)
