"""The classical methods against scikit-image, and at the edges where they are usually treated unfairly."""

import numpy as np
import pytest
from skimage import restoration, transform

from igkt_gui.errors import IgktError
from igkt_gui.kinds.scan.fbp import FILTERS
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.projectors import PROJECTORS
from igkt_gui.operators.psf_models import model_psf
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.problems import blurred, relative_error, scanned, scene

PSF = "shake:size=7"


@pytest.fixture
def recipe(tmp_path):
    def make(values, **settings):
        np.save(tmp_path / "data.npy", values)
        return Recipe(str(tmp_path / "data.npy"), psf=PSF, **settings)

    return make


def picture(recipe):
    return Pipeline().solve(recipe).picture


@pytest.mark.parametrize("name", FILTERS)
def test_fbp_agrees_with_scikit_image(recipe, name):
    angles = np.arange(180.0)
    sinogram = scanned(129, angles, name="planet", detectors=183)[0]
    expected = transform.iradon(sinogram.T, angles, 129, name, "cubic", circle=False)
    assert (
        relative_error(
            picture(recipe(sinogram, kind="tomography", method="fbp", fbp_filter=name, size=129, axis=91)), expected
        )
        < 0.03
    )


@pytest.mark.parametrize(
    ("angles", "axis", "source"),
    [
        (np.arange(0, 360, 1.0), 69.5, None),
        (np.r_[np.arange(0, 90, 0.5), np.arange(90, 180, 1.5)], 69.5, None),
        (np.arange(0, 360, 1.0), 20.3, None),
        (np.arange(0, 360, 1.0), 73.2, 200),
        (np.arange(0, 225, 1.0), 69.5, 200),
    ],
)
def test_fbp_is_right_for_any_complete_scan(recipe, tmp_path, angles, axis, source):
    truth = scene("planet", 96)
    sinogram = PROJECTORS["fast"].build(Geometry(tuple(angles), 140, axis, 96, source, 0.25)).forward(truth)
    np.savetxt(tmp_path / "angles.txt", angles)
    optics = {"source_distance": 50, "detector_distance": 100, "pixel_size": 0.5} if source else {"pixel_size": 0.25}
    found = picture(
        recipe(
            sinogram, kind="tomography", method="fbp", angles=str(tmp_path / "angles.txt"), axis=axis, size=96, **optics
        )
    )
    assert relative_error(found, truth) < 0.2
    assert found[40:56, 40:56].mean() == pytest.approx(truth[40:56, 40:56].mean(), rel=0.01)


def test_wiener_agrees_with_scikit_image(recipe):
    data = blurred(psf=PSF)[0]
    expected = restoration.wiener(data, model_psf(PSF).values, 0.02, clip=False)
    assert (
        relative_error(picture(recipe(data, kind="blur", method="wiener", balance=0.02, boundary="periodic")), expected)
        < 1e-6
    )


def test_richardson_lucy_agrees_with_scikit_image_away_from_the_edges(recipe):
    data = np.pad(np.abs(blurred(psf=PSF)[0]), 30)
    expected = restoration.richardson_lucy(data, model_psf(PSF).values, 15, clip=False)
    assert (
        relative_error(
            picture(recipe(data, kind="blur", method="richardson-lucy", rounds=15, boundary="zero", outliers="off")),
            expected,
        )
        < 1e-4
    )


@pytest.mark.parametrize("method", ["wiener", "richardson-lucy"])
def test_automatic_settings_sharpen_without_ringing_at_the_edges(recipe, method):
    data, truth, _ = blurred("harbour-grey", 160, PSF)
    miss = picture(recipe(data - 0.3, kind="blur", method=method)) - (truth - 0.3)
    assert miss.std() < 0.6 * (data - truth).std()
    assert np.r_[miss[:6].ravel(), miss[:, -6:].ravel()].std() < 1.5 * miss.std()


def test_fewer_rounds_after_more_give_the_same_picture(recipe):
    pipeline, lucy = Pipeline(), recipe(blurred(psf=PSF)[0], kind="blur", method="richardson-lucy")
    for rounds in (9, 4, None, 6):
        np.testing.assert_array_equal(
            pipeline.solve(lucy.changed(rounds=rounds)).picture, picture(lucy.changed(rounds=rounds))
        )


@pytest.mark.parametrize("settings", [{"method": "fbp"}, {"method": "wiener", "refine": "tv"}])
def test_a_method_that_does_not_apply_says_so(recipe, settings):
    with pytest.raises(IgktError, match=r"tomography only|no refined"):
        picture(recipe(blurred()[0], kind="blur", **settings))
