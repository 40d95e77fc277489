import io

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter

from igkt_gui.examples.simulation import add_noise, blur_and_crop
from igkt_gui.operators.psf_models import MODELS, model_psf
from igkt_gui.prepare.noise import blur_noise, denoised, noise_readings
from tests.support.problems import blurred, scene

WRONG = ["gaussian:sigma=4", "defocus:radius=8", "motion:length=25,angle=60", "gaussian:sigma=0.6"]


@pytest.mark.parametrize("noise", [0.01, 0.1])
@pytest.mark.parametrize("psf", MODELS)
def test_noise_of_a_blurred_picture(psf, noise):
    data, _, delta = blurred("planet", 256, psf, noise)
    assert blur_noise(data, model_psf(psf)) == pytest.approx(delta, rel=0.15)


@pytest.mark.parametrize("psf", ["gaussian:sigma=2.5", "defocus:radius=5"])
def test_correlated_noise_is_not_missed(psf):
    clean = blurred("planet", 256, psf, 0)[0]
    noise = gaussian_filter(np.random.default_rng(0).standard_normal(clean.shape), 0.8)
    delta = 0.02 * np.linalg.norm(clean)
    found = blur_noise(clean + noise * delta / np.linalg.norm(noise), model_psf(psf))
    assert 0.8 < found / delta < 2.8  # 2.8 at the frequency zero


@pytest.mark.parametrize("psf", ["gaussian:sigma=1.5", "moffat", "airy"])
def test_stars_are_not_taken_for_noise(psf):
    stars = 1.0 * (np.random.default_rng(0).random((256, 256)) < 0.002)
    data, delta = add_noise(blur_and_crop(stars, model_psf(psf))[0], 0.02, 0)
    assert blur_noise(data, model_psf(psf)) == pytest.approx(delta, rel=0.2)


def test_denoising_leaves_the_blurred_picture():
    clean = blurred(noise=0)[0]
    data, _, delta = blurred(noise=0.1)
    assert np.linalg.norm(denoised(data, delta) - clean) < 0.6 * delta
    np.testing.assert_allclose(denoised(data[None], 0)[0], data, atol=1e-12)


@pytest.mark.parametrize("name", ["tram", "planet", "harbour-grey"])
def test_the_psf_hardly_moves_delta(name):
    data, _, delta = blurred(name, 256, "defocus:radius=2.5", 0.005)
    assert [blur_noise(data, model_psf(psf)) for psf in WRONG] == pytest.approx([delta] * 4, rel=0.25)


def test_the_readings_disagree_only_under_a_wrong_psf():
    data = blurred("tram", 256, "defocus:radius=2.5", 0.005)[0]
    assert noise_readings(data, model_psf("defocus:radius=2.5")).disagreement < 1.3
    assert noise_readings(data, model_psf("gaussian:sigma=4")).disagreement > 2


def test_a_sharp_jpeg_is_not_read_as_noise():
    sharp = 255 * scene("tram", 256)
    file = io.BytesIO()
    Image.fromarray(add_noise(sharp, 0.01, 0)[0].clip(0, 255).astype(np.uint8)).save(file, "JPEG", quality=92)
    data = np.asarray(Image.open(file), float)
    assert blur_noise(data, model_psf("gaussian:sigma=3")) < 1.5 * np.linalg.norm(data - sharp)


@pytest.mark.parametrize("psf", ["gaussian:sigma=1.5", "moffat"])
@pytest.mark.parametrize("fault", ["hot pixels", "clipped star"])
def test_faults_move_neither_reading(fault, psf):
    random, psf = np.random.default_rng(5), model_psf(psf)
    stars = 0.05 + (random.random((200, 200)) < 0.002) * random.uniform(1, 10, (200, 200))
    clean = blur_and_crop(stars, psf)[0]
    noise = 0.005 * random.standard_normal(clean.shape)
    if fault == "hot pixels":
        data = clean + noise
        data.flat[random.choice(data.size, 12)] = random.uniform(1, 50, 12)
    else:
        stars[90, 110] = 500
        data = np.minimum(blur_and_crop(stars, psf)[0] + noise, 2)
    found = noise_readings(data, psf)
    assert [found.with_psf, found.without_psf] == pytest.approx([np.linalg.norm(noise)] * 2, rel=0.15)


def test_one_real_photograph_reads_the_same_under_any_psf(data):
    for name, low, high in [("reference/photo/observed.png", 0.45, 0.65), ("photos/106_NIKON-D3400-35MM_S.JPG", 1, 3)]:
        planes = np.moveaxis(np.asarray(Image.open(data / name), float), 2, 0)
        found = [100 * blur_noise(planes, model_psf(psf)) / np.linalg.norm(planes) for psf in WRONG]
        assert low < min(found) <= max(found) < min(high, 1.2 * min(found))


def test_a_noisier_half_is_not_held_against_the_psf():
    clean = blurred("tram", 200, "gaussian", 0)[0]
    noise = np.random.default_rng(3).standard_normal(clean.shape) * np.where(np.arange(len(clean)) < 90, 0.003, 0.03)
    readings = noise_readings(clean + noise, model_psf("gaussian"))
    assert readings.delta == pytest.approx(np.linalg.norm(noise), rel=0.25)
    assert readings.disagreement < 1.4
