"""What comes out when nothing is given but the data and the operator."""

from dataclasses import replace

import numpy as np
import pytest

from igkt_gui.examples.simulation import add_noise, blur_and_crop
from igkt_gui.operators.psf_models import model_psf
from igkt_gui.solvers.settings import DEFAULT_ITERATIONS, Settings
from igkt_gui.solvers.solver import Solver
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.family import SCANS, draw_case, judge, reference_result
from tests.support.problems import blurred, relative_error, scene


@pytest.mark.parametrize(
    ("name", "most"), [("speckle", 0.180), ("shake", 0.165), ("motion", 0.115), ("tomography", 0.180)]
)
def test_the_reference_problems(data, name, most):
    assert reference_result(data / "reference" / name)[1] <= most


def test_the_reference_photograph(data):
    assert reference_result(data / "reference" / "photo")[1] >= 27.5


@pytest.mark.parametrize(
    ("kinds", "mean_loss", "worst_loss", "least_gain"),
    [
        (("white", "poisson", "rounded", "jpeg", "points"), 0.6, 1.6, -0.2),
        (("size", "shape", "camera"), 0.6, 2.0, -0.2),
        (("correlated", "shift", "rough"), 1.5, 4.6, -3.0),
        (tuple(SCANS), 0.5, 1.8, None),
    ],
    ids=["right PSF", "PSF a little wrong", "known limits", "scans"],
)
@pytest.mark.slow
def test_little_is_lost_against_the_best_alpha(kinds, mean_loss, worst_loss, least_gain):
    outcomes = [judge(draw_case(kind, seed)) for kind in kinds for seed in range(4)]
    losses = [outcome.loss for outcome in outcomes]
    assert np.mean(losses) < mean_loss
    assert max(losses) < worst_loss
    assert np.mean([outcome.steps for outcome in outcomes]) < 40
    if least_gain is not None:
        assert min(outcome.gain for outcome in outcomes) > least_gain


def test_only_delta_moves_the_automatic_steps():
    case = draw_case("white", 3)
    solver = Solver(case.problem, "igkt", "single")
    settings = Settings(None, DEFAULT_ITERATIONS, "auto", case.noise)
    *_, first = solver.run(settings)
    for changes in ({"sharpness": 3}, {"iterations": 1}, {"rule": "noise"}, {"rule": "fixed", "alpha": 1e-6}):
        *_, fresh = Solver(case.problem, "igkt", "single").run(replace(settings, **changes))
        assert fresh.steps == first.steps
    *_, noisier = solver.run(replace(settings, delta=3 * case.noise))
    assert noisier.steps < first.steps


def deblurred(folder, picture, psf, **settings):
    np.save(folder / "picture.npy", picture)
    return Pipeline().solve(Recipe(source=str(folder / "picture.npy"), kind="blur", psf=psf, **settings))


@pytest.mark.parametrize("noise", [0.005, 0.03])
@pytest.mark.parametrize("psf", ["gaussian:sigma=0.5", "gaussian:sigma=3", "motion:length=15"])
def test_a_sharp_picture_is_not_made_blurrier(tmp_path, psf, noise):
    sharp = scene("tram", 160)
    picture, delta = add_noise(sharp, noise, 1)
    result = deblurred(tmp_path, picture, psf)
    assert result.report.delta < 2 * delta
    edges = np.diff(sharp)
    assert np.vdot(np.diff(result.picture), edges) > 0.98 * np.vdot(np.diff(picture), edges)
    if "unchanged" in " ".join(result.report.warnings):
        np.testing.assert_allclose(result.picture, picture, atol=1e-6)


@pytest.mark.parametrize(("start", "words"), [("denoised", "only denoised"), ("data", "returned unchanged")])
def test_a_start_that_comes_back_is_called_what_it_is(tmp_path, start, words):
    picture, _, delta = blurred(noise=0.05)
    result = deblurred(tmp_path, picture, "gaussian", start=start, delta=20 * delta)
    assert words in " ".join(result.report.warnings)
    assert np.allclose(result.picture, picture, atol=1e-6) == (start == "data")


@pytest.mark.parametrize("psf", ["gaussian:sigma=3", "defocus:radius=6", "motion:length=15"])
def test_a_psf_that_is_too_wide_does_not_ruin_the_result(tmp_path, psf):
    picture, truth, delta = blurred("tram", 160, "gaussian:sigma=1", 0.003)
    result = deblurred(tmp_path, picture, psf)
    assert result.report.delta == pytest.approx(delta, rel=0.25)
    assert relative_error(result.picture, truth) < 1.2 * relative_error(picture, truth)
    typed_back = deblurred(tmp_path, picture, psf, delta=result.report.delta)
    np.testing.assert_array_equal(typed_back.picture, result.picture)


@pytest.mark.parametrize("share", [0.96, 1.0])
def test_noise_is_not_fitted_where_little_else_is_left(tmp_path, share):
    lines = np.full((200, 200), 0.1)
    lines[:, [60, 92, 108, 140]] = 5
    psf = "gaussian:sigma=5"
    picture, delta = add_noise(blur_and_crop(lines, model_psf(psf))[0], 0.05, 2)
    result = deblurred(tmp_path, picture, psf, delta=share * delta)
    assert result.report.steps < 30
    assert result.picture.std(axis=0).mean() < 0.1 * result.picture.std()


def test_the_confocal_lines_gain_no_texture(data):
    folder = data / "measured" / "confocal"
    source, beads = folder / "DeconvolutionSampleVerticalGrid1AU-crop.tif", folder / "Bead_Image1_crop.tif"
    result = Pipeline().solve(Recipe(source=str(source), kind="blur", psf=str(beads), sum_slices=True))
    assert result.report.steps < 30
    assert result.picture.std(axis=0).mean() < 0.2 * result.picture.std()


def test_a_sharp_photograph_is_not_ruined(data):
    source = data / "photos" / "106_NIKON-D3400-35MM_S.JPG"
    recipe = Recipe(source=str(source), kind="blur", psf="gaussian:sigma=2", region=(400, 700, 300, 300))
    result = Pipeline().solve(recipe)
    assert 0.99 < result.picture.std() / result.prepared.problem.data.std() < 1.3
