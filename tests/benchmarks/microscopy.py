"""A 64 × 512² widefield stack, beside RedLionfish's Richardson-Lucy on the CPU."""

from functools import partial

import numpy as np

from igkt_gui.examples.cells import cells
from tests.benchmarks.common import faster, timed
from tests.support.microscopes import OFFSET, VOXEL, WIDEFIELD, recorded, scaled_error, solved, volume_recipe

_ROUNDS, _MOST_STEPS = 25, 6


def stack_case(folder):
    """Sixteen fields of cells, each turned another way and at another depth. Both sides get the same PSF."""
    field, scene = cells(128).values, np.zeros((64, 512, 512), np.float32)
    for index, (row, column) in enumerate(np.ndindex(4, 4)):
        place = np.s_[2 * index : 2 * index + 32, 128 * row : 128 * (row + 1), 128 * column : 128 * (column + 1)]
        scene[place] = np.rot90(field, index, (1, 2))
    psf = WIDEFIELD.drawn(VOXEL, (31, 63, 63)).astype(np.float32)
    data, truth = recorded(scene, psf)
    np.save(folder / "stack.npy", data)
    np.save(folder / "psf.npy", psf)
    return volume_recipe(folder / "stack.npy", psf=str(folder / "psf.npy"), voxel_size=VOXEL), data, psf, truth


def rows(folder):
    from RedLionfishDeconv import doRLDeconvolutionFromNpArrays

    recipe, data, psf, truth = stack_case(folder)
    solved(recipe, rows="0:1", region=(0, 0, 8, 8))  # neither side's imports are timed
    light = np.maximum(data - OFFSET, 0)  # the peer is told the offset
    seconds, found = timed(partial(doRLDeconvolutionFromNpArrays, light, psf, niter=_ROUNDS, method="cpu"))
    peer = (f"RedLionfish, {_ROUNDS} rounds,", seconds, scaled_error(found, truth))
    for steps in range(1, _MOST_STEPS + 1):
        seconds, result = timed(partial(solved, recipe, steps=steps, precondition="on"))
        if (error := scaled_error(result.volume, truth)) <= peer[2]:
            break
    row = faster("64 × 512² stack, to the peer's error", (f"ℓ = {steps},", seconds, error), peer, 3)
    yield row._replace(is_met=row.is_met and error <= peer[2])
    seconds, result = timed(partial(solved, recipe))
    ours = (f"ℓ = {result.report.steps},", seconds, scaled_error(result.volume, truth))
    yield faster("64 × 512² stack, automatic", ours, peer, None)
