import numpy as np
import pytest

from igkt_gui.kinds.scan.geometry.angles import in_degrees
from igkt_gui.kinds.scan.geometry.axis import find_axis
from igkt_gui.kinds.scan.recognition import looks_like_sinogram
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.psf_models import model_psf
from igkt_gui.prepare.noise import blur_noise, sinogram_noise
from tests.support.problems import scanned, scene


@pytest.mark.parametrize("noise", [0.003, 0.03])
def test_noise_of_a_sinogram(noise):
    angles = np.arange(180.0)
    sinogram = scanned(128, angles, noise=noise)[0]
    found = sinogram_noise(sinogram, Geometry(tuple(angles), 128, 63.5, 128))
    assert found == pytest.approx(noise * np.linalg.norm(sinogram), rel=0.15)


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
