import numpy as np
import pytest
from scipy import signal

from igkt_gui.operators.boundaries import BOUNDARIES
from igkt_gui.operators.volume import transform
from igkt_gui.operators.volume.blur import VolumeBlur, VolumePsf
from igkt_gui.operators.volume.transform import Filter, place_of

PADDING = {
    "reflective": {"mode": "symmetric"},
    "antireflective": {"mode": "reflect", "reflect_type": "odd"},
    "periodic": {"mode": "wrap"},
    "zero": {},
}


def random_cases(count=40):
    """Shapes and reaches, with sides of one and PSFs larger than the stack among them."""
    random = np.random.default_rng(0)
    return [(tuple(random.integers(1, 10, 3).tolist()), tuple(random.integers(0, 7, 3))) for _ in range(count)]


def lopsided(reach):
    return VolumePsf(np.random.default_rng(1).random([2 * each + 1 for each in reach]) ** 4)


def assert_transposed(operator):
    random = np.random.default_rng(2)
    x, y = random.standard_normal(operator.domain_shape), random.standard_normal(operator.range_shape)
    forward, back = operator.forward(x), operator.transpose(y)
    assert (forward.shape, back.shape) == (y.shape, x.shape)
    assert abs(np.vdot(forward, y) - np.vdot(x, back)) <= 1e-11 * np.linalg.norm(forward) * np.linalg.norm(y)


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_the_transpose_is_exact(boundary):
    for shape, reach in random_cases():
        assert_transposed(VolumeBlur(lopsided(reach), shape, boundary))


@pytest.mark.parametrize(("shape", "reach"), random_cases(12))
def test_a_scaled_filters_transpose_is_exact(shape, reach):
    blur = VolumeBlur(lopsided(reach), shape, "unknown")
    scaling = np.random.default_rng(3).random(blur.grid)
    assert_transposed(Filter(blur.transform, place_of(blur.grid), blur.transfer(scaling.dtype), blur.seen, scaling))


@pytest.mark.parametrize("boundary", PADDING)
def test_it_is_the_convolution_of_the_extended_volume(boundary):
    psf, x = lopsided((2, 3, 1)), np.random.default_rng(0).random((6, 7, 9))
    extended = np.pad(x, [(each, each) for each in psf.reach], **PADDING[boundary])
    expected = signal.convolve(extended, psf.values, "valid")
    np.testing.assert_allclose(VolumeBlur(psf, x.shape, boundary).forward(x), expected, atol=1e-10)


def test_light_from_beyond_the_stack_is_seen_and_none_wraps_round_it():
    halo = np.full((13, 13, 13), 1e-3)
    halo[6, 6, 6] = 1
    blur = VolumeBlur(VolumePsf(halo), (10, 10, 10), "unknown")
    x = np.zeros(blur.domain_shape)
    x[blur.frame] = inside = np.random.default_rng(0).random((10, 10, 10))
    np.testing.assert_allclose(blur.forward(x), signal.convolve(inside, halo, "same"), atol=1e-10)
    x[:] = 0
    x[blur.frame[0].start - 1, 8, 8] = 1
    assert blur.forward(x)[0].max() == pytest.approx(1e-3)
    assert blur.domain_shape == (16, 16, 16)


def test_pieces_on_threads_give_the_same_in_single_precision(monkeypatch):
    blur = VolumeBlur(lopsided((2, 3, 3)), (7, 12, 11), "unknown")
    x = np.random.default_rng(0).random(blur.domain_shape)
    expected = blur.transpose(blur.forward(x))
    monkeypatch.setattr(transform, "_PIECE_VALUES", 300)
    monkeypatch.setattr(transform, "fft_workers", lambda _: 2)
    found = blur.transpose(blur.forward(np.float32(x)))
    assert found.dtype == np.float32
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-5 * expected.max())
