from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.refine.adaptive.local_means import local_means
from igkt_gui.solvers.refine.adaptive.second_differences import add_second_transpose, second_differences
from igkt_gui.solvers.refine.catalogue import MODELS
from igkt_gui.solvers.refine.differences import add_transpose, differences, laplacian_symbol, lengths
from igkt_gui.solvers.refine.grid import Grid
from igkt_gui.solvers.refine.refinement import Refinement
from igkt_gui.solvers.settings import Settings
from igkt_gui.solvers.solver import Solver
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.solvers.test_refinement import last
from tests.support.problems import relative_error
from tests.support.volume_scenes import (
    SPARSE,
    VOXEL,
    VolumeBlur,
    draw_volume,
    photographed,
    scaled_error,
    widefield_psf,
)

GRID = Grid.of((4.0, 2.0, 1.0))


def laplacian(x):
    total = np.zeros_like(x)
    add_transpose(differences(x, GRID), total, GRID)
    return total


@cache
def solved(kind, shape=(10, 24, 24)):
    blur = VolumeBlur(widefield_psf((7, 9, 9)), shape)
    scene = draw_volume(kind, blur.domain_shape, 1)
    clean = blur.forward(scene)
    noise = 0.03 * clean.std() * np.random.default_rng(0).standard_normal(shape)
    start = np.pad(clean + noise, [(span.start, span.start) for span in blur.frame], "edge")
    problem = Problem(blur, clean + noise, start, blur.frame, scene[blur.frame], voxel=VOXEL)
    return last(Solver(problem, "igkt", "single").run(Settings(None, 50, "auto", float(np.linalg.norm(noise)))))


def test_a_ramp_is_as_steep_along_any_axis_of_unequal_voxels():
    for place, side in zip(np.indices((4, 5, 6)), (4, 2, 1), strict=True):
        assert np.allclose(lengths(differences(3.0 * side * place, GRID), GRID)[:-1, :-1, :-1], 3)


@pytest.mark.parametrize("shape", [(4, 5, 6), (1, 5, 6), (4, 1, 6), (4, 5, 1)])
def test_the_transposes_hold_and_second_differences_square_to_the_laplacian_squared(shape):
    x = np.random.default_rng(0).standard_normal(shape)
    field = differences(x, GRID)
    assert np.vdot(x, laplacian(x)) == pytest.approx(np.sum(field**2))
    bends, slopes, total = second_differences(field, GRID), np.zeros_like(field), np.zeros(shape)
    assert np.sum(bends**2) == pytest.approx(np.sum(laplacian(x) ** 2))
    add_second_transpose(bends, slopes, GRID)
    add_transpose(slopes, total, GRID)
    assert np.allclose(total, laplacian(laplacian(x)))


def test_the_symbol_is_the_spectrum_of_the_laplacian():
    impulse = np.zeros((5, 6, 7))
    impulse[2, 3, 3] = 1
    assert np.allclose(np.abs(np.fft.rfftn(laplacian(impulse))), laplacian_symbol(impulse.shape, impulse.dtype, GRID))


def test_a_local_mean_reaches_about_as_far_along_each_axis():
    impulse = np.zeros((21, 21, 21))
    impulse[10, 10, 10] = 1
    assert np.ptp(np.nonzero(local_means(impulse, 19, GRID) > 1e-9), axis=1).tolist() == [4, 8, 18]


@pytest.mark.parametrize("kind", ["auto", "nonnegative", "tv", "tv-signed"])
def test_each_kind_improves_a_volume(kind):
    solution = solved("beads")
    truth = solution.problem.truth
    assert relative_error(last(Refinement(solution, kind).run()).picture, truth) < relative_error(solution.x(), truth)


@pytest.mark.parametrize("key", MODELS)
def test_each_model_fits_a_volume(key):
    solution = solved("spots" if key.startswith("points") else "cells")
    truth, result = solution.problem.truth, last(Refinement(solution, key).run())
    assert result.kind == key
    assert result.residual < 0.1 * solution.problem.data_norm
    assert relative_error(result.picture, truth) < relative_error(solution.problem.data, truth)


@pytest.mark.parametrize("kind", ["auto", "tv"])
def test_one_slice_agrees_with_that_slice_of_the_whole(kind):
    whole = solved("cells")
    depths, *plane = whole.problem.frame
    thin = replace(whole.problem, frame=(slice(depths.start + 4, depths.start + 5), *plane), truth=None)
    part, expected = (last(Refinement(each, kind).run()).picture for each in (replace(whole, problem=thin), whole))
    assert part.shape == (1, 24, 24)
    assert relative_error(part, expected[4:5]) < 0.05


def test_the_sparse_model_is_smoother_when_stronger_whatever_was_asked_before():
    used, fresh = (Refinement(solved("beads"), "sparse") for _ in range(2))
    weak, strong = (last(used.run(strength)).picture for strength in (-2, 3))
    assert np.array_equal(strong, last(fresh.run(3)).picture)
    assert lengths(differences(strong, GRID), GRID).sum() < lengths(differences(weak, GRID), GRID).sum()


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "kind"), list(enumerate(SPARSE, 21)))
def test_auto_beats_richardson_lucy_on_sparse_widefield_stacks(seed, kind, tmp_path):
    (recipe, truth), pipeline = photographed(kind, seed, tmp_path, (20, 48, 48)), Pipeline()
    refined = pipeline.solve(recipe.changed(refine="auto"))
    lucy = pipeline.solve(recipe.changed(method="richardson-lucy", rounds=50))
    assert refined.report.refine.startswith("sparse")
    assert scaled_error(refined.volume, truth) < scaled_error(lucy.volume, truth)
    assert np.array_equal(pipeline.solve(recipe.changed(refine=refined.report.refine)).volume, refined.volume)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["auto", "tv"])
def test_a_dense_widefield_stack_gains_and_still_fits_its_data_once_clipped(kind, tmp_path):
    (recipe, truth), pipeline = photographed("cells", 6, tmp_path, (20, 48, 48)), Pipeline()
    plain, refined = pipeline.solve(recipe), pipeline.solve(recipe.changed(refine=kind))
    assert scaled_error(refined.volume, truth) < scaled_error(plain.volume, truth)
    assert refined.report.residual < 2 * refined.report.delta


@pytest.mark.slow
def test_auto_improves_a_cone_scan():
    recipe = Recipe("scene:fruit").changed(simulate=True, scene_size=32, kind="tomography", beam="cone", views=30)
    pipeline = Pipeline()
    plain, refined = (pipeline.solve(recipe.changed(refine=kind)) for kind in ("none", "auto"))
    truth = plain.prepared.problem.truth
    assert relative_error(refined.volume, truth) < 0.8 * relative_error(plain.volume, truth)
