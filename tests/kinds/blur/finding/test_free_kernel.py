import io

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage, signal

from igkt_gui.kinds.blur.finding.free_kernel import free_kernel
from igkt_gui.kinds.blur.finding.shake.polish import polished
from igkt_gui.kinds.blur.finding.shake.pyramid import pyramid
from igkt_gui.kinds.blur.finding.shake.whitening import is_blocky, whitened
from igkt_gui.operators.psf_models import shake
from tests.support.shaken import finished, photograph, shaken, shifted_psnr, wandering


def likeness(found, true):
    """The correlation at the best shift, forgiving the last pixel of detail."""
    found, true = (ndimage.gaussian_filter(np.pad(kernel, 3), 1) for kernel in (found, true))
    return signal.correlate(found, true).max() / np.linalg.norm(found) / np.linalg.norm(true)


@pytest.mark.parametrize("seed", [0, 1, 7])
@pytest.mark.slow
def test_shake_is_found_with_no_size_given(seed):
    case = shaken(seed, ("camera.png", "astronaut.png"))
    psf = finished(free_kernel(case.observed)).psf
    assert likeness(psf.values, case.kernel) > max(0.9, likeness(psf.values, case.kernel[::-1, ::-1]))
    assert psf.values.min() >= 0
    assert psf.values.sum() == pytest.approx(1)
    assert ndimage.center_of_mass(psf.values) == pytest.approx(psf.centre, abs=0.55)


@pytest.mark.slow
def test_shake_is_found_in_texture_with_no_edges():
    random = np.random.default_rng(0)
    grains = ndimage.gaussian_filter(random.standard_normal((280, 280)) * (random.random((280, 280)) < 0.2), 1)
    kernel = wandering(np.random.default_rng(5), 26)
    blurred = signal.fftconvolve(grains, kernel / kernel.sum(), "valid")
    found = finished(free_kernel(blurred + 0.03 * blurred.std() * random.standard_normal(blurred.shape)))
    assert likeness(found.psf.values, kernel) > max(0.95, likeness(found.psf.values, kernel[::-1, ::-1]))
    assert found.is_sure


@pytest.mark.slow
def test_gaussian_texture_cannot_show_which_way_round_the_path_runs():
    random = np.random.default_rng(0)
    kernel = wandering(np.random.default_rng(5), 26)
    blurred = signal.fftconvolve(ndimage.gaussian_filter(random.standard_normal((280, 280)), 1), kernel, "valid")
    assert not finished(free_kernel(blurred + 0.03 * blurred.std() * random.standard_normal(blurred.shape))).is_sure


def test_polishing_mends_a_kernel_with_gaps():
    case = shaken(1, ("camera.png", "astronaut.png"))
    level = whitened(pyramid(case.observed, np.ones(case.observed.shape, bool), 60)[-1])
    specks = case.kernel * (np.random.default_rng(0).random(case.kernel.shape) < 0.4)
    before, after = (1 - likeness(each, case.kernel) for each in (specks, finished(polished(specks, level))))
    assert after < 0.7 * before


@pytest.mark.parametrize("quality", [None, 70, 92])
def test_jpeg_is_known_by_its_blocks_wherever_it_is_cut(quality):
    file = io.BytesIO()
    picture = Image.fromarray(np.rint(255 * shaken(0, ("camera.png",)).observed).astype(np.uint8))
    picture.save(file, "JPEG" if quality else "PNG", quality=quality)
    assert is_blocky(np.asarray(Image.open(file), float)[3:, 5:]) == bool(quality)


@pytest.mark.slow
def test_shake_is_found_through_clipped_lights_and_jpeg():
    scene, kernel = photograph("astronaut.png")[:250, 80:330].copy(), shake(19, 3)
    for row, column in np.random.default_rng(0).integers(20, 220, (4, 2)):
        scene[row : row + 5, column : column + 5] = 12
    blurred, file = np.clip(signal.fftconvolve(scene, kernel / kernel.sum(), "valid"), 0, 1), io.BytesIO()
    Image.fromarray(np.rint(255 * blurred).astype(np.uint8)).save(file, "JPEG", quality=80)
    grey = np.asarray(Image.open(file)) / 255
    assert likeness(finished(free_kernel(grey, None, grey < 0.97)).psf.values, kernel) > 0.85


def test_every_kernel_keeps_to_the_bound_and_a_second_search_agrees():
    grey = shaken(0, ("camera.png",), 96).observed
    first, second = (list(free_kernel(grey, 9)) for _ in range(2))
    assert max(first[-1].shape) <= 9
    assert np.array_equal(first[-1].values, second[-1].values)


@pytest.mark.parametrize("grey", [np.ones((64, 64)), np.eye(8), np.full((64, 64), np.nan)])
def test_a_picture_that_shows_nothing_gives_a_point(grey):
    assert finished(free_kernel(grey)).psf.shape == (1, 1)


@pytest.mark.parametrize("shape", [(16, 16), (17, 300), (60, 41)])
@pytest.mark.parametrize("largest", [None, 3])
def test_noise_with_gaps_gives_a_valid_kernel(shape, largest):
    grey = np.random.default_rng(0).random(shape)
    grey[3:6, 4:9] = np.nan
    assert finished(free_kernel(grey, largest)).psf.values.sum() == pytest.approx(1)


def test_the_score_forgives_a_shift_but_not_a_blur():
    truth = ndimage.gaussian_filter(photograph("camera.png")[100:228, 200:328], 1)
    assert shifted_psnr(ndimage.shift(truth, (3.4, -1.7), mode="nearest"), truth) > 50
    assert shifted_psnr(ndimage.gaussian_filter(truth, 2), truth) < 35
