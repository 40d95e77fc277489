"""What real PSFs look like, each with a known answer."""

import numpy as np
import pytest
from scipy.ndimage import shift
from scipy.signal import fftconvolve

from igkt_gui.errors import IgktError
from igkt_gui.kinds.blur.psf import measured_psf, reshaped
from igkt_gui.kinds.blur.settings import PLAIN_PSF
from igkt_gui.operators.psf_models import MODELS, model_psf
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.problems import blurred, relative_error, scene

GAUSSIAN = model_psf("gaussian:sigma=1.5").values
RANDOM = np.random.default_rng(0)


@pytest.fixture
def solve(tmp_path):
    def run(picture, psf=None, **settings):
        np.save(tmp_path / "picture.npy", picture)
        if psf is not None:
            np.save(tmp_path / "psf.npy", psf)
            settings["psf"] = str(tmp_path / "psf.npy")
        return Pipeline().solve(Recipe(str(tmp_path / "picture.npy"), kind="blur", **{"psf": PLAIN_PSF} | settings))

    return run


def placed(shape, centre):
    psf = np.zeros(shape)
    psf[centre[0] - 6 : centre[0] + 7, centre[1] - 6 : centre[1] + 7] = GAUSSIAN
    return psf


@pytest.mark.parametrize("picture_size", [60, 61])
@pytest.mark.parametrize(
    "psf",
    [
        placed((20, 21), (10, 10)),
        placed((20, 20), (9, 9)),
        placed((48, 48), (24, 24)),
        placed((31, 40), (9, 28)),
        np.roll(placed((32, 33), (16, 16)), (-16, -16), (0, 1)),
    ],
)
def test_no_shift_however_the_psf_is_stored(solve, picture_size, psf):
    data = blurred(size=picture_size)[0]
    settings = {"steps": 10, "rule": "fixed", "alpha": 0.1}
    assert relative_error(solve(data, psf, **settings).picture, solve(data, **settings).picture) < 1e-4


def test_a_raw_bead_on_a_camera_offset():
    raw = RANDOM.poisson(300 + 60_000 * placed((41, 36), (15, 21))).astype(np.uint16)
    psf, notes = measured_psf(raw, None, "auto")
    assert psf.centre == (15, 21)
    assert relative_error(psf.values, placed((41, 36), (15, 21))) < 0.07
    assert "background" in notes[0]


@pytest.mark.parametrize(
    "kernel", [*(model_psf(name).values for name in MODELS), np.ones((9, 9)), np.ones((1, 15)), np.eye(11)]
)
def test_a_clean_kernel_is_left_as_it_is(kernel):
    psf, notes = measured_psf(kernel, None, "auto")
    np.testing.assert_allclose(psf.values, kernel / kernel.sum())
    assert (psf.centre, notes) == (tuple(side // 2 for side in kernel.shape), ())


@pytest.mark.parametrize("psf", [np.zeros((5, 5)), -GAUSSIAN, GAUSSIAN * np.nan])
def test_a_psf_with_no_light_is_refused(psf):
    with pytest.raises(IgktError, match="PSF"):
        measured_psf(psf, None, "auto")


def test_a_correlation_kernel_is_cured_by_the_flip(solve):
    data, truth, _ = blurred(psf="shake:size=9")
    kernel = model_psf("shake:size=9").values[::-1, ::-1]
    flipped, unflipped = (relative_error(solve(data, kernel, flip_psf=flip).picture, truth) for flip in (True, False))
    assert flipped < 0.5 * min(relative_error(data, truth), unflipped)


def test_rotation_and_crop():
    turned = reshaped(model_psf("motion:length=8,offset=1"), 90, None).trimmed()
    expected = model_psf("motion:length=8,offset=1,angle=90").trimmed()
    bright = [np.argwhere(psf.values > 1e-6) - psf.centre for psf in (turned, expected)]
    np.testing.assert_array_equal(*bright)
    cut = reshaped(model_psf("gaussian:sigma=3"), 0, 2).trimmed()
    assert (cut.shape, cut.values.sum()) == ((5, 5), pytest.approx(1))


def test_stars_clicked_roughly_give_the_psf(solve):
    sky = np.full((120, 120), 500.0)
    for (row, column), flux in (((30.3, 40.2), 9e4), ((80.4, 85.7), 5e4), ((90, 20.4), 7e4)):
        sky += flux * shift(placed(sky.shape, (60, 60)), (row - 60, column - 60))
    result = solve(RANDOM.poisson(sky), stars=[(32, 38), (78, 87), (90, 23)], star_radius=9)
    assert relative_error(result.prepared.psf.values, placed((19, 19), (9, 9))) < 0.06
    assert result.picture.max() - 500 > 1.8 * (sky.max() - 500)


@pytest.mark.parametrize("is_colour", [True, False])
def test_one_psf_for_each_channel_or_slice(solve, is_colour):
    truth = np.moveaxis(scene("harbour", 96), 2, 0)
    psfs = np.array([reshaped(model_psf("motion:length=7"), angle, None).values for angle in (1, 60, 120)])
    data = np.array(
        [
            fftconvolve(np.pad(plane, len(psf) // 2, "edge"), psf, "valid")
            for plane, psf in zip(truth, psfs, strict=True)
        ]
    )
    data += 0.002 * RANDOM.standard_normal(data.shape)
    found = solve(np.moveaxis(data, 0, 2), psfs).picture[..., 2] if is_colour else solve(data, psfs, slice=2).picture
    assert relative_error(found, truth[2]) < 0.55 * relative_error(data[2], truth[2])


def test_a_region_looks_as_it_will_in_the_whole_picture(solve):
    data = blurred(size=160)[0]
    settings = {"steps": 30, "rule": "fixed", "alpha": 0.3}
    part = solve(data, region=(40, 30, 60, 70), **settings).picture
    assert relative_error(part[8:-8, 8:-8], solve(data, **settings).picture[48:92, 38:92]) < 0.02


def test_noise_from_a_rectangle_of_sloping_background(solve):
    picture = np.linspace(0, 50, 90) + 2 * RANDOM.standard_normal((90, 90))
    assert solve(picture, noise_region=(5, 5, 30, 40)).report.delta == pytest.approx(2 * 90, rel=0.06)


def test_the_sum_of_a_stack(solve):
    data = blurred()[0]
    summed = solve(np.stack([data * share for share in (0.1, 0.2, 0.3, 0.15, 0.25)]), sum_slices=True)
    assert relative_error(summed.picture, solve(data).picture) < 1e-4


def test_no_ringing_at_the_edges_by_default(solve):
    data, truth, _ = blurred("harbour-grey", 200, "motion:length=11,angle=30")
    miss = solve(data, psf=model_psf("motion:length=11,angle=30").values).picture - truth
    edge = np.ones(miss.shape, bool)
    edge[12:-12, 12:-12] = False
    assert miss[edge].std() < 1.3 * miss[~edge].std()
