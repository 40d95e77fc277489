from pathlib import Path

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

import igkt_gui
from igkt_gui.batches.jobs import held
from igkt_gui.operators.spectral import Synthesis, radii
from igkt_gui.prepare.power_law import fitted_law
from igkt_gui.projects.archive import open_project
from igkt_gui.solvers.records import StepCurves
from igkt_gui.texts.methods_text import methods_paragraphs
from igkt_gui.texts.scripts import own_recipe
from igkt_gui.workflow.choices import choices_of
from igkt_gui.workflow.lanes import lanes
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe, example_recipe
from tests.support.family import KINDS
from tests.support.preconditioned import beside_plain
from tests.support.problems import scanned, scene

BLUR = Recipe("scene:harbour", simulate=True, scene_size=61, kind="blur", psf="shake:size=9,seed=1")
SCAN = Recipe("scene:gear", simulate=True, scene_size=48, kind="tomography", views=40)
CASES = {
    "unknown boundary": BLUR,
    "reflective": BLUR.changed(boundary="reflective"),
    "iat": BLUR.changed(method="iat", precondition="on"),
    "parallel": SCAN,
    "fan": SCAN.changed(source_distance=150, detector_distance=150, angles="0:360"),
}


@pytest.mark.parametrize("grid", [(8, 10), (9, 7)])
def test_a_spectrum_has_its_pictures_norm(grid):
    synthesis = Synthesis(np.ones((grid[0], grid[1] // 2 + 1)), grid, np.s_[0 : grid[0], 0 : grid[1]], (3,))
    picture = np.random.default_rng(0).standard_normal((3, *grid))
    spectrum = synthesis.transpose(picture)
    assert np.linalg.norm(spectrum) == pytest.approx(np.linalg.norm(picture))
    np.testing.assert_allclose(synthesis.forward(spectrum), picture, atol=1e-12)


@pytest.mark.parametrize("name", CASES)
def test_the_operator_is_t_times_m_with_an_exact_transpose(name):
    recipe, pipeline, random = CASES[name].changed(precision="double"), Pipeline(), np.random.default_rng(0)
    solver = lanes(recipe, pipeline.prepared(recipe), pipeline.cache)[0].solver
    product, lift = solver.preconditioner.operator, solver.preconditioner.lift
    z, y = random.standard_normal(product.domain_shape), random.standard_normal(product.range_shape)
    image = product.forward(z)
    np.testing.assert_allclose(image, solver.problem.operator.forward(lift.forward(z)), atol=1e-6 * np.abs(image).max())
    assert np.vdot(image, y) == pytest.approx(np.vdot(z, product.transpose(y)), rel=1e-9)


@pytest.mark.parametrize("name", CASES)
def test_the_curves_and_the_residual_are_those_of_the_picture(name):
    pipeline, recipe = Pipeline(), CASES[name]
    *_, curves = (event for event in pipeline.run(recipe, watch=True) if isinstance(event, StepCurves))
    report = pipeline.solve(recipe).report
    assert report.preconditioned
    assert curves.error[-1] == pytest.approx(report.error, rel=1e-3)
    assert np.linalg.norm(pipeline.residual(recipe).values) == pytest.approx(report.residual, rel=1e-3)


def test_a_replayed_basis_gives_the_stored_ones_picture():
    stored, replayed = (Pipeline().solve(BLUR.changed(basis=basis)).picture for basis in ("stored", "replayed"))
    np.testing.assert_allclose(replayed, stored, atol=1e-3)


@pytest.mark.parametrize(
    "typed",
    [
        {"steps": 9},
        {"iterations": 3},
        {"rule": "noise"},
        {"rule": "fixed", "alpha": 0.1},
        {"h": 0.1},
        {"start": "zero"},
        {"method": "iat"},
    ],
)
def test_typed_numbers_keep_their_meaning(typed):
    left_open, off, on = (Pipeline().solve(BLUR.changed(**typed, precondition=each)) for each in ("auto", "off", "on"))
    assert np.array_equal(left_open.picture, off.picture)
    assert (left_open.report.preconditioned, on.report.preconditioned) == (False, True)


def test_the_papers_examples_old_projects_and_own_operators_stay_plain():
    assert not any(example_recipe(name).is_preconditioned for name in ("speckle", "shake", "motion", "tomography"))
    assert open_project(Path(__file__).parents[1] / "fixtures" / "version-1.igkt").recipe.precondition == "off"
    assert not igkt_gui.solve([[2, 0], [0, 1]], [2, 1], delta=0.01).preconditioned


def test_whatever_types_the_choices_in_keeps_the_picture():
    result = Pipeline().solve(BLUR)
    for recipe in (held(result), BLUR.changed(**choices_of(result)), own_recipe(result)):
        np.testing.assert_allclose(Pipeline().solve(recipe).picture, result.picture, atol=1e-5)
    assert "preconditioner" in methods_paragraphs([("", result)])[0]


def test_the_plain_rival_is_the_method_with_the_switch_off():
    *_, rival = (
        each
        for each in Pipeline().results(BLUR.changed(compare="unpreconditioned"))
        if hasattr(each, "report") and each.method != "igkt"
    )
    assert np.array_equal(rival.picture, Pipeline().solve(BLUR.changed(precondition="off")).picture)
    assert np.array_equal(rival.picture, Pipeline().solve(own_recipe(rival)).picture)


@pytest.mark.parametrize("recipe", [BLUR, SCAN], ids=["blur", "scan"])
def test_a_mask_is_honoured_in_few_steps(recipe, tmp_path):
    prepared = Pipeline().prepared(recipe.changed(scene_size=96))
    mask = np.random.default_rng(0).random(prepared.observed.shape[:2]) < 0.1
    for name, values in (("mask", mask), ("truth", prepared.truth), ("data", (prepared.observed.T + 50 * mask.T).T)):
        np.save(tmp_path / f"{name}.npy", values)
    files = {"source": "data", "mask": "mask", "truth": "truth"}
    recipe = recipe.changed(simulate=False, **{key: str(tmp_path / f"{name}.npy") for key, name in files.items()})
    recipe = recipe.changed(size=len(prepared.truth))
    quick, plain = (Pipeline().solve(recipe.changed(precondition=each)).report for each in ("on", "off"))
    assert quick.error < 1.08 * plain.error
    assert quick.steps < 0.7 * plain.steps


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_the_units_do_not_matter(scale, tmp_path):
    observed = Pipeline().prepared(BLUR).observed.astype(float)
    results = []
    for factor in (1, scale):
        np.save(tmp_path / "data.npy", observed * factor)
        results.append(igkt_gui.reconstruct(tmp_path / "data.npy", psf=BLUR.psf, precision="double").x / factor)
    np.testing.assert_allclose(*results, atol=1e-4)


def blurred_file(folder, truth, noise):
    clean = gaussian_filter(truth, 2)
    np.save(folder / "data.npy", clean + noise * np.random.default_rng(1).standard_normal(truth.shape))
    return lambda **settings: np.linalg.norm(
        igkt_gui.reconstruct(folder / "data.npy", kind="blur", psf="gaussian:sigma=2", **settings).x - truth
    )


ROWS, COLUMNS = np.indices((128, 128))
SCENES = {
    "fringes": (0.5 + 0.3 * np.sin(0.5 * COLUMNS + 0.3 * ROWS), 0.01),
    "an offset": (1e4 + scene("harbour-grey", 128), 0.005),
    "nothing": (np.full((128, 128), 0.3), 0.005),
}


@pytest.mark.parametrize("name", SCENES)
def test_scenes_that_follow_no_power_law_are_restored_too(name, tmp_path):
    error = blurred_file(tmp_path, *SCENES[name])
    assert error() < 1.3 * error(precondition="off")


def test_refining_adds_no_blobs_under_heavy_noise(tmp_path):
    error = blurred_file(tmp_path, scene("harbour-grey", 128), 1)
    assert error(refine="auto") < 1.06 * error()


def test_clustered_views_get_the_steps_that_they_need(tmp_path):
    angles = np.r_[np.arange(100) / 5, np.arange(20, 180, 10)]
    np.savetxt(tmp_path / "angles.txt", angles)
    sinogram, truth = scanned(64, angles)
    np.save(tmp_path / "scan.npy", sinogram)
    settings = {"kind": "tomography", "angles": tmp_path / "angles.txt", "size": 64}
    quick, plain = (
        igkt_gui.reconstruct(tmp_path / "scan.npy", **settings, precondition=each) for each in ("on", "off")
    )
    assert np.linalg.norm(quick.x - truth) < 1.1 * np.linalg.norm(plain.x - truth)


@pytest.mark.parametrize("fall", [0, 2.5])
def test_the_law_is_read_through_the_blur_and_the_noise(fall):
    radius = radii((200, 200))
    passed, level = np.exp(-60 * radius**2), 3000 * 0.05**fall
    expected = passed * level * (radius**2 + 1e-4) ** (-fall / 2) + 1
    law = fitted_law(expected * np.random.default_rng(0).exponential(size=radius.shape), passed, radius)
    assert (law.fall, law.level) == (fall, pytest.approx(level, rel=0.15))


@pytest.mark.slow
def test_the_family_is_solved_as_well_in_under_two_thirds_of_the_steps():
    plain, quick, gains = np.transpose([beside_plain(kind, seed) for kind in KINDS for seed in (500, 501)])
    assert quick.sum() < 0.66 * plain.sum()
    assert gains.mean() > -0.1
    assert gains.min() > -2.5
