"""Drawings, tiny pictures, mosaics and imperfect lenses get a true verdict and a useful result."""

import numpy as np
import pytest
from astropy.io import fits
from scipy import ndimage

from igkt_gui.examples.simulation import add_noise, blur_and_crop
from igkt_gui.kinds.blur.mosaic import looks_like_mosaic
from igkt_gui.operators.blur import Blur
from igkt_gui.operators.psf_models import model_psf
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.problems import relative_error, scene

ROWS, COLUMNS = np.indices((112, 112))
SQUARE = 240.0 * ((abs(ROWS - 50) < 10) & (abs(COLUMNS - 60) < 10))
DISC = 180.0 * (np.hypot(ROWS - 55, COLUMNS - 52) < 13)
BALANCED = np.tile([[1.4, 1], [1, 0.6]], (56, 56))


def blurred(picture, psf):
    return Blur(model_psf(psf), picture.shape, "reflective").forward(picture)


def noise(deviation, shape=ROWS.shape):
    return np.random.default_rng(0).normal(0, deviation, shape)


@pytest.fixture
def solve(tmp_path):
    def solved(values, psf, cards=None, **settings):
        fits.writeto(tmp_path / "in.fits", values, fits.Header(cards or {}), overwrite=True)
        return Pipeline().solve(Recipe(str(tmp_path / "in.fits"), kind="blur", psf=psf, **settings))

    return solved


@pytest.mark.parametrize("truth", [SQUARE, DISC])
@pytest.mark.parametrize(("sigma", "stored"), [(1.5, np.rint), (3, np.rint), (2, np.asarray)])
def test_a_drawing_with_no_noise_is_restored_without_a_warning(solve, truth, sigma, stored):
    data = stored(blurred(truth, psf := f"gaussian:sigma={sigma}"))
    result = solve(data, psf)
    assert result.report.warnings == []
    assert relative_error(result.picture, truth) < 0.8 * relative_error(data, truth)


def test_a_drawing_does_not_excuse_a_wrong_psf(solve):
    assert solve(np.rint(blurred(SQUARE, "gaussian:sigma=1.5")), "gaussian:sigma=2.2").report.verdict != "good"


def test_tiny_pictures_that_come_out_wild_are_not_good(solve):
    assert solve(np.tile([-9.0, 1, 0, 8], (8, 2)), "gaussian:sigma=1.5").report.verdict == "poor"
    data = blurred(SQUARE, "gaussian:sigma=2")[36:44, 46:54]
    data, truth = data + noise(1, data.shape), SQUARE[36:44, 46:54]
    assert "too small" in solve(data, "gaussian:sigma=2", precondition="off").report.warnings[0]
    assert relative_error(solve(data, "gaussian:sigma=2").picture, truth) < relative_error(data, truth)


def test_a_mosaic_with_no_chequer_is_recognised_and_a_slope_is_not():
    assert looks_like_mosaic((500 + blurred(DISC, "gaussian:sigma=2")) * BALANCED + noise(2))
    for slope in (ROWS + COLUMNS, ROWS - COLUMNS, (ROWS + COLUMNS) ** 2, 9 * (COLUMNS % 2) + ROWS + COLUMNS):
        assert not looks_like_mosaic(slope + noise(0.1))


def test_a_crowded_mosaic_reads_its_noise_and_is_poor_as_grey(solve):
    points = 2e4 * (np.random.default_rng(1).random(ROWS.shape) < 0.02)
    mosaic = (2000 + blurred(points, "gaussian:sigma=1.5")) * BALANCED + noise(2)
    result = solve(mosaic, "gaussian:sigma=1.5", {"BAYERPAT": "RGGB"})
    assert 0.5 < result.prepared.plain.misfit.noise / (2 * np.sqrt(3 * mosaic.size)) < 1.6
    grey = solve(mosaic, "gaussian:sigma=1.5", {"BAYERPAT": "RGGB"}, colour="off")
    assert (grey.report.verdict, grey.findings[0].fix.changes) == ("poor", {"colour": "auto"})


@pytest.mark.parametrize("method", ["wiener", "richardson-lucy"])
def test_baselines_leave_no_rings_or_holes_in_a_clipped_star(solve, method):
    stars = 2e4 * (np.random.default_rng(1).random(ROWS.shape) < 0.002)
    stars[50, 60] = 3e7
    counts = np.random.default_rng(0).poisson(300 + ndimage.gaussian_filter(stars, 2)).clip(max=65535)
    picture = solve(counts.astype(np.uint16), "gaussian:sigma=2", method=method).picture
    assert picture.min() > -1000
    assert picture[50, 60] == picture.max()


def test_a_lens_that_fills_the_gaps_of_its_disc_is_still_deblurred(solve):
    clean, truth = blur_and_crop(scene("harbour-grey", 256), model_psf("defocus:radius=6"))
    data = add_noise(0.93 * clean + 0.07 * ndimage.gaussian_filter(truth, 1.5), 0.002, 0)[0]
    result = solve(data, "defocus:radius=6")
    assert not result.prepared.problem.misfit.is_gross
    assert relative_error(result.picture, truth) < 0.8 * relative_error(data, truth)
