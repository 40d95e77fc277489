import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from igkt_gui.examples.simulation import add_noise, blur_and_crop
from igkt_gui.kinds.scan.geometry.angles import in_degrees
from igkt_gui.kinds.scan.geometry.axis import find_axis
from igkt_gui.kinds.scan.recognition import looks_like_sinogram
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.psf_models import MODELS, model_psf
from igkt_gui.prepare.noise import blur_noise, denoised, sinogram_noise
from tests.support.problems import blurred, scanned, scene


@pytest.mark.parametrize("noise", [0.01, 0.1])
@pytest.mark.parametrize("psf", MODELS)
def test_noise_of_a_blurred_picture(psf, noise):
    data, _, delta = blurred("planet", 256, psf, noise)
    assert blur_noise(data, model_psf(psf)) == pytest.approx(delta, rel=0.15)


@pytest.mark.parametrize("noise", [0.003, 0.03])
def test_noise_of_a_sinogram(noise):
    angles = np.arange(180.0)
    sinogram = scanned(128, angles, noise=noise)[0]
    found = sinogram_noise(sinogram, Geometry(tuple(angles), 128, 63.5, 128))
    assert found == pytest.approx(noise * np.linalg.norm(sinogram), rel=0.15)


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


@pytest.mark.parametrize(
    "angles",
    [np.arange(0, 180, 4.0), np.arange(0, 60, 0.5), np.sort(np.random.default_rng(0).uniform(0, 180, 60))],
    ids=["few", "limited", "uneven"],
)
def test_noise_of_a_sinogram_with_awkward_angles(angles):
    sinogram = scanned(128, angles, noise=0.01)[0]
    found = sinogram_noise(sinogram, Geometry(tuple(angles), 128, 63.5, 128))
    assert found == pytest.approx(0.01 * np.linalg.norm(sinogram), rel=0.2)


@pytest.mark.parametrize("source", [150, 400])
def test_noise_of_a_fan_of_discs(source):
    turn, across = np.radians(np.arange(360.0))[:, None], np.arange(128) - 63.5
    tilt = np.arctan(across / source)
    clean = np.zeros((360, 128))
    for x, y, radius in [(0, 0, 55), (40, 10, 9), (-20, -35, 12)]:
        miss = x * np.cos(turn + tilt) + y * np.sin(turn + tilt) - source * np.sin(tilt)
        clean += 2 * np.sqrt(np.maximum(radius**2 - miss**2, 0))
    noise = 0.5 * np.random.default_rng(0).standard_normal(clean.shape)
    found = sinogram_noise(clean + noise, Geometry(tuple(range(360)), 128, 63.5, 128))
    assert found == pytest.approx(np.linalg.norm(noise), rel=0.15)


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (2, 2), (9, 1), (5, 3), (40, 4)])
def test_tiny_data_have_a_finite_noise(shape):
    data = np.random.default_rng(0).random(shape)
    assert np.isfinite(blur_noise(data, model_psf("gaussian")))
    assert np.isfinite(sinogram_noise(data, Geometry(tuple(range(shape[0])), shape[1], (shape[1] - 1) / 2, 4)))


@pytest.mark.parametrize("axis", [61.3, 79.5, 95.8])
@pytest.mark.parametrize("angles", [np.arange(180.0), np.linspace(-90, 90, 91), np.arange(0, 360, 1.7)])
def test_the_axis_is_found(angles, axis):
    guess = find_axis(scanned(120, angles, axis, 160, noise=0.01)[0], angles)
    assert guess.column == pytest.approx(axis, abs=0.3)
    assert not guess.doubtful


def test_an_axis_from_noise_is_doubtful():
    assert find_axis(np.random.default_rng(0).random((180, 100)), np.arange(180.0)).doubtful


def test_sinograms_are_told_from_pictures():
    sinogram = scanned()[0]
    assert looks_like_sinogram(sinogram)
    assert looks_like_sinogram(1000 * np.exp(-sinogram / 20))
    assert not any(looks_like_sinogram(scene(name, 128)) for name in ("tram", "planet", "chart", "gear", "shepp-logan"))


@pytest.mark.parametrize(
    ("angles", "are_radians"),
    [
        (np.linspace(0, 4 * np.pi, 400, endpoint=False), True),
        (np.linspace(0, 6 * np.pi, 361), True),
        (np.linspace(-10, 10, 201), False),
        (np.arange(0, 60.5, 0.5), False),
    ],
)
def test_radians_are_recognised_over_several_turns(angles, are_radians):
    assert in_degrees(angles)[1] == are_radians
