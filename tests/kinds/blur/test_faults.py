"""Faulty values in pictures are found, counted and kept from the result; sound pictures have none."""

import numpy as np
import pytest
from astropy.io import fits
from scipy import ndimage

from igkt_gui.errors import IgktError
from igkt_gui.files.readers import read
from igkt_gui.kinds.blur.faults.levels import marked
from igkt_gui.kinds.blur.faults.search import find_faults
from igkt_gui.measurement import Measurement
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe

PSF = "gaussian:sigma=1.8"
ROWS, COLUMNS = np.indices((96, 96))


def star(row, column, flux, sigma):
    return flux * np.exp(-((ROWS - row) ** 2 + (COLUMNS - column) ** 2) / (2 * sigma**2)) / (2 * np.pi * sigma**2)


def sky(sigma=2.0, seed=0):
    random = np.random.default_rng(seed)
    stars = sum(star(*random.uniform(4, 92, 2), 10 ** random.uniform(3.5, 4.8), sigma) for _ in range(25))
    return 300 + star(50, 40, 4e5, 15) + stars


def shot(scene, seed=0):
    return np.random.default_rng(seed).poisson(scene).clip(0, 65535).astype(np.uint16)


def counts(values, **stated):
    return dict(find_faults(values, [values], Measurement.plain("x", values, values.ndim == 3, **stated)).counts)


@pytest.fixture
def solve(tmp_path):
    def solved(values, **settings):
        np.save(tmp_path / "data.npy", values)
        return Pipeline().solve(Recipe(str(tmp_path / "data.npy"), kind="blur", **{"psf": PSF, **settings}))

    return solved


def apart(first, second, where=...):
    return np.linalg.norm((first - second)[where]) / np.linalg.norm(second[where])


@pytest.mark.parametrize("sigma", [0.4, 0.5, 0.7, 1, 2, 4])
def test_stars_of_any_width_are_not_faults(sigma):
    assert [counts(shot(sky(sigma, seed), seed)) for seed in range(5)] == [{}] * 5


def test_trailed_stars_are_not_cosmic_rays():
    for trail in (np.ones((1, 9)), np.eye(9)):
        assert counts(shot(ndimage.convolve(sky(0.45), trail / 9))) == {}


@pytest.mark.parametrize("noise", [0, 2])
def test_a_sharp_drawing_on_a_white_page_has_no_faults(noise):
    page = np.full((96, 96), 255.0)
    page[10:30, 10:40] = page[50, 5:80] = page[40:90, 70] = page[60:80:6, 10:40:7] = 20
    page[np.hypot(ROWS - 22, COLUMNS - 70) < 12] = 120
    page += np.random.default_rng(0).normal(0, noise, page.shape)
    assert counts(page.clip(0, 255).astype(np.uint8)) == counts(page) == counts(255 - page) == {}


def test_sparse_counts_and_noise_about_zero_have_no_faults():
    assert counts(shot(sky() / 2000)) == counts(shot(sky() / 300).astype(np.int32) - 2) == {}


def test_a_blown_sky_stays_in_a_photograph(solve):
    scene = ndimage.gaussian_filter(np.where(ROWS < 14, 400.0, 60 + 50 * (COLUMNS // 12 % 2)), 1.8)
    photograph = (scene + np.random.default_rng(0).normal(0, 1.5, scene.shape)).clip(0, 255).astype(np.uint8)
    prepared = solve(photograph).prepared
    assert prepared.unweighted is None
    assert not prepared.findings


def test_each_kind_is_counted_and_kept_from_the_result(solve):
    clean = shot(sky())
    faulty = clean.copy()
    faulty[[7, 33, 0], [9, 61, 50]] = 30000, 65535, 9000
    faulty[70, 12] = 0
    faulty[:, 85] += 400
    faulty[np.arange(75, 87), np.arange(40, 52)] += 6000
    found = counts(faulty)
    assert 12 <= found.pop("rays") <= 6 * 12
    assert found == {"hot": 3, "dead": 1, "lines": 96}
    result, wanted = solve(faulty), solve(clean)
    assert wanted.prepared.unweighted is None
    assert "3 hot pixels, 1 dead pixel, 96 bad row" in result.prepared.findings[0].sentence
    assert result.prepared.left_out_map[faulty != clean].all()
    assert result.prepared.delta == pytest.approx(wanted.prepared.delta, rel=0.06)
    assert apart(result.picture, wanted.picture) < 0.06
    assert apart(solve(faulty, method="wiener").picture, solve(clean, method="wiener").picture) < 0.1
    assert solve(faulty, outliers="off", steps=3).prepared.left_out == 0


@pytest.mark.parametrize(
    ("dtype", "code"), [("u4", 2**32 - 1), ("i4", -1), ("i4", -2), ("u2", 65535), ("u2", 0), ("f4", -9999)]
)
def test_a_detectors_gap_is_left_out(dtype, code):
    picture = shot(sky()).astype(dtype)
    picture[40:45] = code
    assert counts(picture) == {"marked": 5 * 96}


@pytest.mark.parametrize("level", [65535, 40000])
def test_a_clipped_star_stays_bright_and_does_not_ring(solve, level):
    picture = np.minimum(shot(sky()).astype(int) + shot(star(30.3, 64.6, 2e7, 2)), level).astype(np.uint16)
    result, wanted = solve(picture), solve(shot(sky()))
    assert result.prepared.left_out == np.sum(picture == level)
    assert result.prepared.delta == pytest.approx(wanted.prepared.delta, rel=0.15)
    assert apart(result.picture, wanted.picture, np.hypot(ROWS - 30, COLUMNS - 65) > 13) < 0.1
    assert result.picture[30, 65] > level
    with pytest.raises(IgktError, match="31,63 is clipped"):
        solve(picture, stars=[(31, 63)])


def test_a_stated_level_needs_no_pile():
    picture = shot(sky())
    assert counts(picture, saturation=float(picture.max())) == {"clipped": 1}


def test_faults_are_found_in_one_colour_and_in_one_picture_of_a_sum(solve):
    stack = np.stack([shot(sky(), seed) for seed in range(4)]).astype(np.int32)
    stack[1, 20, 20] = 20000
    assert counts(np.moveaxis(stack[:3], 0, -1)) == {"hot": 1}
    stack[2, :, 30] = -1
    assert solve(stack, sum_slices=True, steps=3).prepared.left_out == 97


def test_a_mosaic_is_recognised_and_does_not_ripple(solve, tmp_path):
    mosaic = shot(sky() * np.tile([[0.5, 1], [1, 0.7]], (48, 48)))
    mosaic[21, 40] = 30000
    result = solve(mosaic)
    assert result.prepared.left_out == 1
    assert "mosaic" in result.prepared.findings[0].sentence
    assert apart(result.picture, 0.8 * sky(0.87)) < 0.9 * apart(0.8 * sky(), 0.8 * sky(0.87))
    fits.writeto(tmp_path / "stated.fits", mosaic, fits.Header({"BAYERPAT": "RGGB"}))
    assert Pipeline().prepared(Recipe(str(tmp_path / "stated.fits"), psf=PSF)).left_out == 1


def test_a_file_of_beads_gives_its_psf_despite_faults(solve, tmp_path):
    beads = 200 + sum(star(row, column, 3e5, 1.8) for row in (20, 70) for column in (20, 48, 76))
    faulty = shot(beads + star(45, 34, 4e6, 1.8))
    faulty[22, 23] = 60000
    np.save(tmp_path / "clean.npy", shot(beads))
    np.save(tmp_path / "faulty.npy", faulty)
    wanted, found = (solve(shot(sky()), psf=str(tmp_path / name), steps=2) for name in ("clean.npy", "faulty.npy"))
    assert found.prepared.psf.values.max() == pytest.approx(wanted.prepared.psf.values.max(), rel=0.03)
    assert [each.sentence for each in found.prepared.findings] == [
        "Filled in 1 hot pixel in the picture of the PSF.",
        f"Left the beads with {np.sum(faulty == 65535)} clipped values out of the PSF.",
    ]


def test_real_instruments(data):
    def solved(name, psf):
        return Pipeline().solve(Recipe(str(data / "measured" / name), psf=psf))

    rays = solved("gemini/fits_gmos_cosmic_rays.fits", "gaussian:sigma=1")
    assert rays.picture.min() > -50
    assert rays.picture.max() < 400
    assert solved("panoptes/fits_stars_saturated.fits", "gaussian:sigma=1").picture.min() > 1500
    assert marked(read(str(data / "vendor/h5_bitshuffle_lz4.h5")).values[:]).sum() == 251_302
