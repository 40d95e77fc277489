import numpy as np
import pytest
import tifffile
from PySide6.QtCore import Qt

from tests.support.problems import blurred, scanned


def roughness(result):
    return np.abs(np.diff(result.picture)).mean()


@pytest.mark.parametrize(
    "changes",
    [
        {"refine": "tv"},
        {"refine": "nonnegative"},
        {"refine": "tv", "refine_weight": 0.001},
        {"rule": "fixed", "alpha": 0.01},
        {"rule": "gcv"},
        {"method": "wiener"},
        {"method": "richardson-lucy"},
        {"method": "fbp"},
    ],
    ids=str,
)
def test_one_slider_goes_from_smoother_to_sharper_whatever_is_on(app, picture, changes):
    np.save(picture, scanned(32, np.arange(0, 180, 6.0))[0] if "fbp" in changes.values() else blurred(size=40)[0])
    app.drop(picture)
    app.settle()
    app.session.change(**changes)
    app.settle()
    found = []
    for share in (0.2, 0.5, 0.8):
        app.slide("sharpness", share)
        found.append(roughness(app.settle()))
    assert found[0] < found[1] < found[2]


def test_arrow_keys_get_past_positions_that_round_alike(solved):
    solved.session.change(method="richardson-lucy", rounds=1)
    solved.focus(solved.control("sharpness").slider)
    for _ in range(6):
        solved.press(Qt.Key.Key_Right)
    assert solved.session.recipe.rounds == 2


@pytest.mark.parametrize("offset", [0, -0.5])
def test_cleaning_up_comes_nearer_the_truth_and_keeps_real_negative_values(app, picture, offset):
    data, truth, _ = blurred("shepp-logan", 64, noise=0.02)
    np.save(picture, data + offset)
    app.drop(picture)
    plain = app.settle()
    app.click(app.control("clean"))
    clean = app.settle()
    assert clean.recipe.refine == "auto"
    assert clean.report.guesses["refine"] == clean.report.refine
    assert ("signed" in clean.report.refine) == (offset < 0)
    assert "edges" in app.control("clean").text()
    assert np.linalg.norm(clean.picture - offset - truth) < np.linalg.norm(plain.picture - offset - truth)
    app.click(app.control("clean"))
    assert app.settle().recipe == plain.recipe


def test_random_blurs_are_offered_for_a_simulation_only(solved):
    assert solved.control("psf").findText("Camera shake") < 0
    solved.click(solved.control("simulate"))
    solved.choose("psf", "Camera shake")
    assert solved.settle().recipe.psf.startswith("shake")


def test_a_hyperstack_leaves_the_solvers_controls_in_sight(app, tmp_path):
    values = np.broadcast_to(blurred(size=40)[0], (2, 3, 2, *blurred(size=40)[0].shape)).astype(np.float32)
    metadata = {"axes": "TZCYX", "unit": "um"}
    tifffile.imwrite(tmp_path / "stack.tif", values, imagej=True, resolution=(8, 8), metadata=metadata)
    app.drop(tmp_path / "stack.tif")
    app.settle()
    for name in ("time", "clean", "sharpness", "steps", "iterations", "rule"):
        control = app.control(name)
        assert control.visibleRegion().boundingRect() == control.rect(), name
