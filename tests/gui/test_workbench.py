"""Choosing things on the picture, datasets, slices and matrices."""

import numpy as np
import pytest
from scipy import io
from scipy.ndimage import gaussian_filter

from igkt_gui.gui.views.drawing.scale_bar import round_length
from tests.support.driver import count_colour, likeness
from tests.support.problems import blurred, ill_posed, scanned


def test_clicking_stars_makes_the_psf_and_clicking_again_drops_one(app, tmp_path):
    sky = np.zeros((90, 90))
    sky[20, 30], sky[60, 70] = 5e4, 3e4
    np.save(tmp_path / "sky.npy", np.random.default_rng(0).poisson(100 + gaussian_filter(sky, (3, 1.2))))
    app.drop(tmp_path / "sky.npy")
    app.settle()
    app.click(app.control("stars"))
    for star, count in (((21, 29), 1), ((60, 71), 2), ((20, 30), 1)):
        app.click(app.pane("observed").canvas.viewport(), app.point("observed", *star))
        psf = app.settle().prepared.psf.values
        assert len(app.session.recipe.stars) == count
        assert psf[15, 12] / psf[12, 12] == pytest.approx(np.exp(-0.5), abs=0.1)
    assert count_colour(app.pane("observed").canvas, "#ffd23f") > 50


def test_try_a_region_then_apply_to_the_whole(solved):
    solved.click(solved.control("region"))
    solved.drag(
        solved.pane("observed").canvas.viewport(), solved.point("observed", 50, 60), solved.point("observed", 11, 21)
    )
    assert solved.settle().picture.shape == (40, 40)
    solved.assert_shows(blurred()[0][11:51, 21:61], "observed")
    solved.slide("sharpness", 0.2)
    solved.click(solved.control("whole"))
    assert solved.settle().picture.shape == blurred()[0].shape
    assert solved.session.result.recipe.sharpness < -1


def test_the_sharpness_slider_goes_both_ways(solved):
    def detail():
        solved.settle()
        return np.abs(np.diff(solved.painted())).mean()

    middle = detail()
    solved.slide("sharpness", 0.1)
    smoother = detail()
    solved.slide("sharpness", 0.9)
    assert smoother < middle < detail()


def test_measuring_the_noise_in_a_rectangle(app, tmp_path):
    data, _, delta = blurred("shepp-logan", 128, noise=0.05)
    np.save(tmp_path / "head.npy", data)
    app.drop(tmp_path / "head.npy")
    app.settle()
    app.click(app.control("noise_region"))
    app.drag(app.pane("observed").canvas.viewport(), app.point("observed", 1, 1), app.point("observed", 110, 5))
    assert app.settle().recipe.noise_region == (1, 1, 110, 5)
    assert app.session.result.report.delta == pytest.approx(delta, rel=0.1)


def test_the_dataset_picker_the_slice_slider_and_the_sum(app, tmp_path):
    data = blurred()[0]
    stack = np.stack([data, data.T, data[::-1], data, data[:, ::-1]])
    np.savez(tmp_path / "both.npz", small=data[:30], stack=stack)
    app.drop(tmp_path / "both.npz")
    app.settle()
    app.slide("slice", 0.99)
    app.settle()
    app.assert_shows(stack[4], "observed")
    app.click(app.control("sum_slices"))
    app.settle()
    app.assert_shows(stack.sum(axis=0), "observed")
    app.choose("part", "small")
    assert app.settle().picture.shape == (30, 84)


def test_the_axis_slider_and_the_scale_bar(app, tmp_path):
    sinogram, truth = scanned()
    np.save(tmp_path / "scan.npy", sinogram)
    app.drop(tmp_path / "scan.npy")
    app.settle()
    app.type("pixel_size", "0.01")
    app.settle()
    bar = app.pane().scale_bar
    screen_pixels = app.point("result", 0, 60).x() - app.point("result", 0, 0).x()
    assert (bar.text, bar.pixels) == ("100 µm", pytest.approx(screen_pixels / 6, abs=2))
    assert round_length(3000, "nm") == (2000, "2 µm")
    sharp = likeness(app.painted()[:50], truth[:50])
    app.slide("axis", 0.5, 0.6)
    assert app.settle().report.axis > 34
    assert likeness(app.painted()[:50], truth[:50]) < sharp - 0.1


def test_a_one_dimensional_solution_is_a_curve(app, tmp_path, answer):
    matrix, _, y, _ = ill_posed(60, 50)
    io.savemat(tmp_path / "problem.mat", {"A": matrix, "b": y})
    answer(tmp_path / "problem.mat")
    app.window.menus.actions["open matrix"].trigger()
    assert app.settle().picture.shape == (50,)
    assert count_colour(app.pane().curve, app.window.appearance.theme.igkt) > 300
    app.type("solution_shape", "5, 10")
    app.assert_shows(app.settle().picture)
