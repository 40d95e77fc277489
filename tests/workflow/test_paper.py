"""The paper's own figures, from the built-in examples."""

import numpy as np
import pytest
from skimage.metrics import structural_similarity

from igkt_gui.errors import NoRootError
from igkt_gui.gui.lessons.reading import built_in_lessons
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import example_recipe
from igkt_gui.workflow.similarity import ssim
from igkt_gui.workflow.sweep import Place, Sweep, run_sweep
from igkt_gui.workflow.watching import Extras, watch
from tests.support.problems import scene
from tests.support.reference import reference_recipe


@pytest.fixture(scope="module")
def tomography():
    pipeline = Pipeline()
    return lambda **settings: pipeline.solve(example_recipe("tomography").changed(**settings)).report


@pytest.mark.parametrize(
    ("steps", "iterations", "h", "alpha", "error"),
    [
        *[(3, 1, None, 636, 0.565), (6, 1, None, 234, 0.334), (12, 1, None, 147, 0.222)],
        *[(3, 25, None, 3.89e4, 0.553), (6, 25, None, 1.13e4, 0.312), (12, 25, None, 5.76e3, 0.196)],
        *[(6, 1, 115.3, 1.40e6, 0.990), (12, 1, 97.8, 2.59e5, 0.952)],
    ],
)
def test_tomography_rows(tomography, steps, iterations, h, alpha, error):
    report = tomography(steps=steps, iterations=iterations, h=h, rule="model-error" if h else "noise")
    assert (report.alpha, report.error) == pytest.approx((alpha, error), rel=0.01)


@pytest.mark.parametrize(("iterations", "alpha"), [(50, 1.03e3), (100, 32.7)])
@pytest.mark.parametrize(("steps", "error"), [(3, 0.547), (6, 0.299), (12, 0.178)])
def test_tomography_rows_at_the_printed_alpha(tomography, steps, error, iterations, alpha):
    assert tomography(steps=steps, iterations=iterations, rule="fixed", alpha=alpha).error == pytest.approx(
        error, rel=0.01
    )


def test_the_true_h_leaves_no_root(tomography):
    with pytest.raises(NoRootError):
        tomography(steps=12, iterations=1, rule="model-error")


def assert_igkt_wins_every_cell(recipe, by):
    sweep = Sweep((10, 20, 30), (1, 50, 100, 150, 200), ("igkt", "iat"))
    *_, table = run_sweep(Pipeline(), recipe, sweep)
    for row in sweep.rows:
        assert by * table.cells[Place(*row, "igkt", "noise")].error < table.cells[Place(*row, "iat", "noise")].error


def test_igkt_beats_iat_on_the_reference_motion(data):
    assert_igkt_wins_every_cell(reference_recipe(data / "reference" / "motion"), by=1)


def test_igkt_beats_iat_clearly_on_the_built_in_motion():
    assert_igkt_wins_every_cell(example_recipe("motion"), by=1.5)


def test_the_rates():
    *_, rates = watch(Pipeline(), built_in_lessons()["8-rate"].steps[0].recipe, Extras(frozenset({"rates"})))
    assert [rates.rate("igkt", i) for i in (1, 2, 3)] == pytest.approx([2 / 3, 4 / 5, 6 / 7], abs=0.05)


@pytest.mark.parametrize("name", ["tram", "harbour"])
def test_ssim_agrees_with_scikit_image(name):
    truth = scene(name, 64)
    noisy = truth + 0.1 * np.random.default_rng(0).standard_normal(truth.shape)
    expected = structural_similarity(noisy, truth, data_range=1, channel_axis=2 if truth.ndim == 3 else None)
    assert ssim(noisy, truth, 1) == pytest.approx(expected)
