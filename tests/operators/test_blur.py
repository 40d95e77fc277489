from itertools import product

import numpy as np
import pytest
from scipy.signal import convolve2d

from igkt_gui.errors import IgktError
from igkt_gui.operators.blur import Blur, Psf
from igkt_gui.operators.boundaries import BOUNDARIES
from igkt_gui.operators.psf_models import MODELS, model_psf
from tests.support.problems import dense

PADDING = {
    "reflective": {"mode": "symmetric"},
    "antireflective": {"mode": "reflect", "reflect_type": "odd"},
    "periodic": {"mode": "wrap"},
    "zero": {"mode": "constant"},
}
SHAPES = [(7, 9), (8, 6), (7, 8), (1, 6), (3, 4, 5)]
PSF_SHAPES = [(3, 5), (4, 2), (1, 4), (8, 9), (19, 22)]


def random_cases(seed):
    random = np.random.default_rng(seed)
    for shape, psf_shape in product(SHAPES, PSF_SHAPES):
        yield random, shape, Psf(random.random(psf_shape) + 0.1, tuple(int(at) for at in random.integers(psf_shape)))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_transpose_is_exact(boundary, seed):
    for random, shape, psf in random_cases(seed):
        blur = Blur(psf, shape, boundary)
        x, y = random.standard_normal(blur.domain_shape), random.standard_normal(shape)
        assert np.vdot(blur.forward(x), y) == pytest.approx(np.vdot(x, blur.transpose(y)), rel=1e-10)


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_transpose_entry_by_entry(boundary):
    blur = Blur(model_psf("motion:length=4,angle=40,offset=1"), (6, 7), boundary)
    np.testing.assert_allclose(dense(blur.transpose, (6, 7)), dense(blur.forward, blur.domain_shape).T, atol=1e-14)


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_forward_is_convolution_of_the_padded_picture(boundary):
    for random, shape, psf in random_cases(5):
        blur = Blur(psf, shape, boundary)
        x = random.standard_normal(blur.domain_shape)
        margins = [(side - 1 - at, at) for side, at in zip(psf.values.shape, psf.centre, strict=True)]
        for channel in np.ndindex(shape[:-2]):
            padded = x[channel] if boundary == "unknown" else np.pad(x[channel], margins, **PADDING[boundary])
            np.testing.assert_allclose(blur.forward(x)[channel], convolve2d(padded, psf.values, "valid"), atol=1e-9)


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_a_point_at_the_centre_shifts_nothing(boundary):
    for random, shape, psf in random_cases(6):
        point = np.zeros(psf.values.shape)
        point[psf.centre] = 1
        blur = Blur(Psf(point, psf.centre), shape, boundary)
        x = random.random(blur.domain_shape)
        np.testing.assert_allclose(blur.forward(x), x[blur.frame], atol=1e-12)


def test_precision_and_arguments_are_kept():
    blur = Blur(model_psf("shake:size=5"), (9, 8), "antireflective")
    x = np.ones((9, 8), np.float32)
    assert blur.forward(x).dtype == blur.transpose(x).dtype == np.float32
    assert (x == 1).all()


@pytest.mark.parametrize("name", MODELS)
def test_models_are_distributions_over_their_whole_range(name):
    default = model_psf(name).values
    for parameter in MODELS[name].parameters:
        for value in (parameter.low, parameter.high, parameter.default + 1):
            values = model_psf(f"{name}:{parameter.name}={value}").values
            assert values.min() >= 0
            assert values.sum() == pytest.approx(1)
        assert not np.array_equal(values, default)


def test_models_have_their_stated_sizes():
    def variance(text):
        psf = model_psf(text)
        return psf.values.sum(axis=0) @ (np.arange(len(psf.values)) - psf.centre[1]) ** 2

    def profile(text):
        psf = model_psf(text)
        return psf.values[psf.centre[0], psf.centre[1] :] / psf.values[psf.centre]

    assert variance("gaussian:sigma=3") == pytest.approx(9, rel=0.005)
    assert variance("defocus:radius=10") == pytest.approx(25, rel=0.01)
    assert variance("motion:length=30") == pytest.approx(75, rel=0.01)
    assert profile("moffat:fwhm=8,beta=3")[4] == pytest.approx(0.5)
    assert profile("airy:radius=6")[6] == pytest.approx(0, abs=1e-9)


def test_motion_turns_anticlockwise():
    psf = model_psf("motion:length=6,angle=90,offset=1")
    rows, columns = np.nonzero(psf.values)
    assert (rows.max(), set(columns)) == (psf.centre[0], {psf.centre[1]})


@pytest.mark.parametrize("text", ["gaussian:sigma=0", "gaussian:sigma=nan", "gaussian:width=2", "airy:radius"])
def test_bad_model_text_is_refused(text):
    with pytest.raises(IgktError, match=text.partition(":")[0]):
        model_psf(text)
