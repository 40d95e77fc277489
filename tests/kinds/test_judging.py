"""Each fault is named, and its remedy cures it."""

import numpy as np
import pytest
from scipy import ndimage

from igkt_gui.examples.simulation import add_noise, blur_and_crop
from igkt_gui.kinds.blur.settings import PLAIN_PSF
from igkt_gui.operators.blur import Blur
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.projectors import PROJECTORS
from igkt_gui.operators.psf_models import model_psf
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.problems import dense, ill_posed, relative_error, scene
from tests.support.spoilt import FAULTS, outcome

FAN = {"source_distance": 200.0, "detector_distance": 200.0}


def saved(folder, name, values):
    np.save(folder / name, values)
    return str(folder / name)


def scan(folder, span=180, is_fan=False, jitter=0.0):
    truth = np.roll(np.pad(scene("shepp-logan", 64), 8), (5, 4), (0, 1))
    geometry = Geometry(tuple(np.arange(120) * span / 120), 96, 49.0, 80, 200.0 if is_fan else None)
    views = PROJECTORS["fast"].build(geometry).forward(truth)
    shifts = jitter * np.random.default_rng(0).standard_normal(120)
    views = np.array([ndimage.shift(view, shift, order=1) for view, shift in zip(views, shifts, strict=True)])
    source = saved(folder, "scan.npy", add_noise(views, 0.01, 0)[0])
    return Recipe(source, kind="tomography", angles=f"0:{span}", size=80, **FAN if is_fan else {}), truth


def picture(folder, psf):
    clean, truth = blur_and_crop(scene("harbour-grey", 200), model_psf(psf))
    return Recipe(saved(folder, "picture.npy", add_noise(clean, 0.005, 0)[0]), kind="blur", psf=psf), truth


def assert_cured(recipe, truth, spoilt, words):
    assert Pipeline().solve(recipe).report.warnings == []
    wrong = Pipeline().solve(recipe.changed(**spoilt))
    assert wrong.report.verdict != "good"
    assert words in wrong.findings[0].sentence
    cured = Pipeline().solve(wrong.recipe.changed(**wrong.findings[0].fix.changes))
    assert relative_error(cured.picture, truth) < 0.75 * relative_error(wrong.picture, truth)
    assert cured.report.verdict == "good"


@pytest.mark.parametrize(
    ("span", "is_fan", "spoilt", "words"),
    [
        (180, False, {"axis": 52.0}, "axis at column 49,"),
        (180, False, {"axis": 53.0, "region": (0, 4, 120, 90)}, "axis at column 49,"),
        (180, False, {"angles": "0:360"}, "180°"),
        (180, False, {"angles": "0:150", "axis": 49.0}, "180°"),
        (360, False, {"angles": "0:180"}, "about 360°"),
        (360, True, {"reverse": True}, "the other way"),
    ],
)
def test_a_wrong_geometry_is_named_and_cured(tmp_path, span, is_fan, spoilt, words):
    assert_cured(*scan(tmp_path, span, is_fan), spoilt, words)


@pytest.mark.parametrize(
    ("psf", "spoilt", "words"),
    [
        ("shake:size=13,seed=4", {"flip_psf": True}, "flipped"),
        ("shake:size=13,seed=4", {"psf_rotation": 40.0}, "turned by -40°"),
        ("motion:length=13,angle=30", {"psf": PLAIN_PSF}, "only a small Gaussian"),
        ("defocus:radius=4", {"psf": "motion:length=9"}, "a disc"),
        ("gaussian:sigma=1.2", {"psf": "gaussian:sigma=2.6"}, "too wide"),
    ],
)
def test_a_wrong_psf_is_named_and_cured(tmp_path, psf, spoilt, words):
    assert_cured(*picture(tmp_path, psf), spoilt, words)


def test_clipped_stars_do_not_count_against_the_psf(tmp_path):
    random = np.random.default_rng(0)
    stars = (random.random((128, 128)) < 0.003) * random.uniform(2e3, 4e4, (128, 128))
    stars[40, 50] = stars[90, 70] = 3e7
    counts = random.poisson(200 + ndimage.gaussian_filter(stars, 2)).clip(max=65535).astype(np.uint16)
    recipe = Recipe(saved(tmp_path, "stars.npy", counts), kind="blur", psf="gaussian:sigma=2")
    assert Pipeline().solve(recipe).report.verdict == "good"


def test_unaligned_views_are_named(tmp_path):
    assert "not aligned" in Pipeline().solve(scan(tmp_path, jitter=1.5)[0]).report.warnings[0]


@pytest.mark.parametrize("changes", [{"method": "fbp"}, {"refine": "nonnegative"}, {"steps": 2}, {"sharpness": -1.0}])
def test_the_verdict_is_on_the_data_whatever_the_method(tmp_path, changes):
    recipe = scan(tmp_path)[0].changed(**changes)
    assert Pipeline().solve(recipe).report.verdict == "good"
    assert Pipeline().solve(recipe.changed(axis=53.0)).report.verdict == "poor"


def test_a_large_residual_counts_unless_it_was_asked_for(tmp_path):
    recipe = scan(tmp_path)[0].changed(size=40, extend="off")
    result = Pipeline().solve(recipe)
    assert "times the noise" in result.report.warnings[0]
    assert Pipeline().solve(recipe.changed(**result.findings[0].fix.changes)).report.verdict == "good"
    assert Pipeline().solve(recipe.changed(steps=3)).report.verdict == "good"


def test_data_that_do_not_belong_to_the_matrix(tmp_path):
    matrix, _, y, _ = ill_posed(120, 90)
    recipe = Recipe(saved(tmp_path, "y.npy", y), kind="matrix", matrix=saved(tmp_path, "T.npy", matrix))
    assert Pipeline().solve(recipe).report.verdict == "good"
    shuffled = saved(tmp_path, "shuffled.npy", np.random.default_rng(0).permutation(y - y.mean()))
    assert "belong together" in Pipeline().solve(recipe.changed(source=shuffled)).report.warnings[0]


def test_data_stacked_the_other_way(tmp_path):
    blur = Blur(model_psf("gaussian:sigma=2"), (16, 26), "zero")
    data = add_noise(blur.forward(scene("planet", 26)[5:21]), 0.005, 0)[0]
    matrix = saved(tmp_path, "T.npy", dense(blur.forward, (16, 26)))
    recipe = Recipe(saved(tmp_path, "y.npy", data), kind="matrix", matrix=matrix)
    assert Pipeline().solve(recipe).report.verdict == "good"
    assert Pipeline().solve(recipe.changed(column_major=True)).findings[0].fix.changes == {"column_major": False}


@pytest.mark.slow
def test_the_family_is_told_apart(tmp_path):
    """A small sample, with room for its chance; the manual's table is of the whole family."""
    outcomes = [outcome(fault, seed, tmp_path) for fault in FAULTS for seed in range(4)]
    assert np.mean([each.is_spoilt_flagged for each in outcomes if each.has_doubled]) >= 0.85
    assert np.mean([each.is_sound_flagged for each in outcomes]) <= 0.07


@pytest.mark.parametrize(
    ("source", "settings", "is_good"),
    [
        ("tooth/tooth.h5", {"binning": 2}, True),
        ("neutron360/sinogram_360_neutron_image.tif", {"kind": "tomography", "binning": 2}, True),
        ("diamond_stack", {"slice": 70}, True),
        ("subaru/Cut_HSC.fits", {"psf": "subaru/PSF_HSC.fits", "slice": 0}, True),
        ("hubble_wfc3/abell_2744_dwarf_galaxy_f105w.fits.gz", {"psf": "hubble_wfc3/f105w_psf.fits.gz"}, True),
        ("tilt_series/HAADF.mrc", {}, False),
    ],
)
def test_measured_data(data, source, settings, is_good):
    folder = data / "measured"
    files = {"psf": str(folder / settings["psf"])} if "psf" in settings else {}
    result = Pipeline().solve(Recipe(str(folder / source)).changed(**settings | files))
    assert (result.report.verdict == "good") == is_good
