"""What the refinement reaches with nothing given. docs/tools/refinement_figures.py reports the same measures."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from skimage.filters import threshold_otsu

from igkt_gui.arrays import channels_first
from igkt_gui.kinds.blur.wiener import wiener
from igkt_gui.kinds.scan.fbp import filtered_back_projection
from igkt_gui.operators.fourier_projector import FourierProjector
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.records import Solution
from igkt_gui.solvers.refine.refinement import Refinement
from igkt_gui.solvers.solver import Solver
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.family import KINDS, Case, draw_case
from tests.support.problems import psnr, relative_error
from tests.support.reference import bare_recipe
from tests.support.special_scenes import draw_special


def last(records):
    *_, record = records
    return record


def solved(recipe):
    return last(record for record in Pipeline().run(recipe) if isinstance(record, Solution))


def solved_case(case):
    return last(Solver(case.problem, "igkt", "single").run(Recipe().for_solver(case.estimated_noise())))


def refined(solution, kind="tv"):
    return last(Refinement(solution, kind).run()).picture


def gain(picture, solution):
    """In dB, over the plain solution."""
    truth = solution.problem.truth
    return 20 * np.log10(relative_error(solution.x(), truth) / relative_error(picture, truth))


def error_over_wiener(picture, case):
    baseline = last(wiener(case.problem.data, case.model, False, None)).picture
    return relative_error(picture, case.problem.truth) / relative_error(baseline, case.problem.truth)


def known_problem(data, name):
    """The plain solution, and the function that scores a picture."""
    if name == "htc2022":
        folder = data / "measured" / name
        solid = np.asarray(Image.open(next(folder.glob("*_seg.png"))).convert("L")) > 0
        solution = solved(Recipe(source=str(folder / "htc2022_ta_sparse_example.mat"), size=512))
        # Between two binary pictures, Pearson's correlation is Matthews's.
        return solution, lambda x: np.corrcoef((x > threshold_otsu(x)).ravel(), solid.ravel())[0, 1]
    folder = data / "reference" / name
    if name == "photo":
        truth = channels_first(np.asarray(Image.open(folder / "truth.png"), float))
        solution = solved(Recipe(source=str(folder / "observed.png"), kind="blur", psf=str(folder / "psf.png")))
        return solution, lambda x: psnr(x, truth)
    return solved(bare_recipe(folder).changed(truth=None)), lambda x: relative_error(x, np.load(folder / "truth.npy"))


def sparse_tooth(data):
    """Slices from every fourth angle, and the filtered back-projection of all angles."""
    whole = solved(Recipe(source=str(data / "measured" / "tooth" / "tooth.h5"), outliers="off")).problem
    geometry = whole.operator.geometry
    few = replace(geometry, angles=geometry.angles[::4])
    problem = Problem(FourierProjector(few), np.ascontiguousarray(whole.data[::4]), frame=whole.frame)
    solution = solved_case(Case("tooth", problem, few, np.nan))
    slices = {
        "FBP": filtered_back_projection(problem, few, "ramp", 1.0).picture,
        "FBP, Hann": filtered_back_projection(problem, few, "hann", 1.0).picture,
        "iGKT": solution.x(),
        "TV": refined(solution),
    }
    return slices, filtered_back_projection(whole, geometry, "ramp", 1.0).picture


def distance_in_disc(picture, reference):
    """Only where every view sees the slice."""
    offsets = np.arange(len(picture)) - (len(picture) - 1) / 2
    disc = np.hypot(offsets[:, None], offsets) < 0.45 * len(picture)
    return relative_error(picture[disc], reference[disc])


@pytest.mark.parametrize(
    ("name", "most"), [("speckle", 0.14), ("shake", 0.09), ("motion", 0.083), ("tomography", 0.07)]
)
def test_reference_errors(data, name, most):
    solution, score = known_problem(data, name)
    assert score(refined(solution)) <= most


@pytest.mark.parametrize(("name", "least"), [("photo", 31.5), ("htc2022", 0.7)])
def test_photo_and_limited_angle_scan(data, name, least):
    solution, score = known_problem(data, name)
    assert score(refined(solution)) >= least


@pytest.mark.parametrize(
    ("name", "most"), [("speckle", 0.118), ("shake", 0.072), ("motion", 0.078), ("tomography", 0.046)]
)
def test_automatic_reference_errors_in_few_rounds(data, name, most):
    solution, score = known_problem(data, name)
    result = last(Refinement(solution, "auto").run())
    assert score(result.picture) <= most
    assert result.rounds <= 46


def test_automatic_photo(data):
    solution, score = known_problem(data, "photo")
    assert score(refined(solution, "auto")) >= 33.6


@pytest.mark.slow
def test_few_angles_come_closer_than_back_projection(data):
    slices, reference = sparse_tooth(data)
    distances = {name: distance_in_disc(picture, reference) for name, picture in slices.items()}
    assert distances["TV"] < 0.7 * min(distances["FBP"], distances["FBP, Hann"])


@pytest.mark.slow
def test_family_gains_and_the_automatic_choice_never_loses():
    solutions = [solved_case(draw_case(kind, 200 + seed)) for seed, kind in enumerate(KINDS)]
    variation = [gain(refined(solution), solution) for solution in solutions]
    assert np.mean(variation) > 1.2
    assert sum(decibels < -0.5 for decibels in variation) <= 2
    automatic = [gain(refined(solution, "auto"), solution) for solution in solutions]
    assert np.mean(automatic) > np.mean(variation)
    assert min(automatic) > -0.5
    assert min(gain(refined(solution, "nonnegative"), solution) for solution in solutions) > -0.2


@pytest.mark.parametrize("seed", [3, 4])
def test_non_negativity_sharpens_beads_and_stars(seed):
    solution = solved_case(draw_case("points", seed))
    assert gain(refined(solution, "nonnegative"), solution) > 3


@pytest.mark.parametrize("seed", [2, 7, 57, 200, 201, 202])
def test_smooth_scenes_come_as_close_as_wiener(seed):
    case = draw_special("smooth", seed)
    result = last(Refinement(solved_case(case), "auto").run())
    assert result.kind == "spectrum"
    assert error_over_wiener(result.picture, case) < 1.05


@pytest.mark.parametrize(
    ("kind", "seed", "key"),
    [
        ("flat", 200, "edges"),
        ("object", 200, "detail"),
        ("sparse", 201, "points"),
        ("dim", 201, "detail-photons"),
        ("signed", 202, "spectrum-signed"),
        ("fringes", 35, "spectrum"),
        ("hollow", 0, "detail-signed"),
    ],
)
def test_the_choice_suits_the_scene_and_typing_it_gives_the_same_numbers(kind, seed, key):
    solution = solved_case(draw_special(kind, seed))
    automatic, typed = Refinement(solution, "auto"), Refinement(solution, key)
    for strength in (0, 2):
        chosen, same = last(automatic.run(strength)), last(typed.run(strength))
        assert (chosen.kind, chosen.control) == (key, same.control)
        assert np.array_equal(chosen.picture, same.picture)
    assert gain(last(automatic.run()).picture, solution) > 1


@pytest.mark.parametrize("seed", [53, 79], ids=["taken for noise", "nearly removed by the blur"])
def test_fringes_get_their_contrast_back(seed):
    solution = solved_case(draw_special("fringes", seed))
    assert gain(refined(solution, "auto"), solution) > 6


def test_a_wrong_model_gets_a_blend_whose_residual_is_its_own():
    solution = solved_case(draw_case("reflective", 103))
    kept, problem = Refinement(solution, "auto"), solution.problem
    result = last(kept.run())
    assert last(kept.run(1)).unrefined_share == result.unrefined_share / 2 > 0
    assert relative_error(result.unexplained, problem.data - problem.operator.forward(result.picture)) < 0.01


def test_a_missing_wedge_gets_more_rounds():
    limited, whole = (
        last(Refinement(solved_case(draw_case(kind, 200)), "auto").run()) for kind in ("limited", "views")
    )
    assert limited.rounds > whole.rounds
