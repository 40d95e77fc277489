import math

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage, signal

from igkt_gui.errors import IgktError
from igkt_gui.kinds.blur.finding import search
from igkt_gui.kinds.blur.finding.border import inside_border
from igkt_gui.kinds.blur.finding.parts import Part
from igkt_gui.kinds.blur.finding.points import from_stars
from igkt_gui.kinds.blur.finding.records import NO_BLUR
from igkt_gui.operators.psf_models import model_psf, parse_model
from tests.support.problems import blurred, scene
from tests.support.shaken import finished, photograph, shaken


def found(picture, **hints):
    return finished(search.find_blur(picture, **hints))


def spoilt(name, model, side=256, noise=0.01):
    clean = signal.fftconvolve(photograph(name), model_psf(model).values, "same")[40 : 40 + side, 90 : 90 + side]
    return clean + noise * np.random.default_rng(0).standard_normal(clean.shape)


def assert_close(candidate, model):
    (name, values), (true_name, true) = parse_model(candidate.model), parse_model(model)
    size = next(iter(true))
    assert name == true_name
    assert values[size] == pytest.approx(true[size], rel=0.1)
    assert abs(math.remainder(values.get("angle", 0) - true.get("angle", 0), 180)) <= 3


def severities(blur):
    return [finding.severity for finding in blur.findings]


@pytest.fixture
def no_free_kernel(monkeypatch):
    monkeypatch.setattr(search, "free_kernel", lambda *_: pytest.fail("a free kernel was sought"))


@pytest.mark.parametrize(
    "model", ["motion:length=9,angle=155", "motion:length=18,angle=40", "defocus:radius=3.5", "defocus:radius=8"]
)
def test_a_clear_model_is_measured_with_no_free_kernel(model, no_free_kernel):
    blur = found(spoilt("gravel.png", model))
    assert_close(blur.candidates[0], model)
    assert NO_BLUR in blur.candidates[1:]
    assert not blur.findings


def test_a_small_soft_picture_gets_a_gaussian_with_no_free_kernel(no_free_kernel):
    name, values = parse_model(found(blurred(psf="gaussian:sigma=2")[0]).candidates[0].model)
    assert (name, values["sigma"]) == ("gaussian", pytest.approx(2, rel=0.25))


def test_a_bent_path_gets_the_free_kernel():
    assert found(spoilt("coins.png", "shake:size=15,seed=15", 200)).candidates[0].label == "Camera shake"


@pytest.mark.parametrize("picture", [lambda: photograph("coins.png"), lambda: scene("chart", 200)])
def test_a_sharp_picture_is_left_alone(picture):
    blur = found(picture())
    assert blur.is_sharp
    assert severities(blur) == ["note"]


def test_a_chequerboard_is_not_taken_for_a_streak():
    assert found(ndimage.gaussian_filter((np.indices((150, 150)) // 25).sum(axis=0) % 2 * 1.0, 0.6)).is_sharp


def test_stars_give_their_own_shape():
    random, sky = np.random.default_rng(1), np.zeros((200, 200))
    rows, columns = np.mgrid[25:200:50, 25:200:50] + random.integers(-8, 9, (2, 4, 4))
    sky[rows, columns] = random.uniform(20, 60, (4, 4))
    picture = ndimage.gaussian_filter(sky, (1.4, 2.2)) + 0.005 * random.standard_normal(sky.shape)
    best = found(picture).candidates[0]
    offsets = np.indices(best.psf.shape) - np.reshape(best.psf.centre, (2, 1, 1))
    assert "stars" in best.label
    assert np.sqrt(np.sum(best.psf.values * offsets**2, axis=(1, 2))) == pytest.approx((1.4, 2.2), rel=0.1)


@pytest.mark.slow
def test_a_half_sharp_picture_is_left_alone_until_a_region_is_given():
    model = "defocus:radius=5"
    picture = np.hstack([spoilt("gravel.png", "gaussian:sigma=0.1", 200), 1.5 * spoilt("gravel.png", model, 200)])
    blur = found(picture[:, 50:])
    assert blur.is_sharp
    assert severities(blur) == ["doubtful"]
    assert_close(found(picture, region=(0, 200, 200, 200)).candidates[0], model)


@pytest.mark.slow
def test_two_blurs_in_one_frame_are_doubted():
    halves = [spoilt("gravel.png", f"motion:length=13,angle={angle}", 150) for angle in (20, 110)]
    assert severities(found(np.hstack(halves))) == ["doubtful"]


def test_a_roughly_drawn_streak_is_measured_and_a_false_one_doubted():
    model = "motion:length=21,angle=30"
    picture = spoilt("gravel.png", model, 200)
    blur = found(picture, streak=((100, 100), (89, 122)))
    assert_close(blur.candidates[0], model)
    assert not blur.findings
    blur = found(picture, streak=((100, 100), (130, 100)))
    assert_close(blur.candidates[0], "motion:length=30,angle=90")
    assert severities(blur) == ["doubtful"]


def test_the_best_part_has_detail_and_no_clipped_light():
    picture, usable = np.zeros((600, 1500)), np.ones((600, 1500), bool)
    picture[:300, :300], picture[300:, 1100:1400] = (
        2 * photograph("gravel.png")[:300, :300],
        photograph("gravel.png")[:300, :300],
    )
    usable[:300, :300] = False
    part = Part.of(picture, usable, None).best(256)
    assert part.usable.all()
    assert np.mean(part.grey > 0) > 0.95


@pytest.mark.parametrize("picture", [np.ones((64, 64)), np.full((64, 64), np.nan), np.eye(8), np.ones((3, 1, 500))])
def test_a_picture_that_shows_nothing_is_doubted(picture):
    blur = found(picture)
    assert blur.is_sharp
    assert severities(blur) == ["doubtful"]


def test_a_region_outside_the_picture_is_refused():
    with pytest.raises(IgktError, match="outside"):
        found(np.eye(64), region=(70, 0, 40, 40))


@pytest.mark.slow
def test_a_real_page_out_of_focus(data):
    page = np.asarray(Image.open(data / "photos" / "opencv_text_defocus.jpg"), np.float32)
    assert_close(found(page.transpose(2, 0, 1), is_photograph=True).candidates[0], "defocus:radius=9.5")


def test_a_picture_enlarged_by_repeating_pixels_is_left_alone():
    blur = found(np.kron(photograph("coins.png")[:100, :100], np.ones((3, 3))))
    assert blur.is_sharp
    assert "repeating" in blur.findings[0].sentence


@pytest.mark.parametrize(
    ("margins", "value"), [(((12, 12), (12, 12)), 1), (((20, 20), (0, 0)), 0), (((0, 0), (2, 0)), 1)]
)
def test_a_plain_border_is_left_out_of_the_search(margins, value):
    blur = found(np.pad(spoilt("grass.png", "defocus:radius=4", 150), margins, constant_values=value))
    assert_close(blur.candidates[0], "defocus:radius=4")
    assert blur.inside == pytest.approx((margins[0][0], margins[1][0], 150, 150), abs=2)


def test_a_plain_background_is_no_border():
    assert inside_border(ndimage.gaussian_filter(np.pad(photograph("grass.png")[:100, :100], 30), 2)) is None
    horizon = np.vstack([np.ones((40, 150)), spoilt("grass.png", "motion:length=9,angle=0", 150)])
    assert inside_border(horizon + 0.005 * np.random.default_rng(0).standard_normal(horizon.shape)) is None


def test_a_sharp_caption_does_not_make_a_shaken_picture_sharp():
    picture = shaken(0, ("camera.png",)).observed
    picture[225:245, 100:250][photograph("page.png")[12:32, :150] < 0.4] = 1
    assert severities(found(picture)) == ["doubtful"]


def test_a_zone_plate_is_not_taken_for_defocus():
    assert found(np.rint(128 + 102 * np.cos(((np.indices((240, 240)) - 120) ** 2).sum(axis=0) / 150))).is_sharp


def test_the_bright_end_of_a_trail_is_not_taken_for_the_star():
    sky, trail = np.zeros((300, 300)), np.zeros((41, 41))
    sky[40:300:70, 40:300:70], trail[20, 20:], trail[20, 20] = 1, 0.1, 1
    picture = ndimage.gaussian_filter(signal.fftconvolve(sky, trail, "same"), 1.2)
    stars = from_stars(Part.of(picture + 1e-4 * np.random.default_rng(0).standard_normal(sky.shape), None, None))
    assert stars is None or stars.psf.shape[1] > 20
