import numpy as np
import pytest

from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.psf_models import MODELS, model_psf
from igkt_gui.prepare.axis import find_axis
from igkt_gui.prepare.noise import blur_noise, sinogram_noise
from igkt_gui.prepare.recognition import looks_like_sinogram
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
