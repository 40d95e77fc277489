"""Hyperstacks, saved results, and other people's projects, in the window."""

from dataclasses import replace

import numpy as np
import pytest
from astropy.io import fits

from igkt_gui.gui.widgets.dialogs import Button
from igkt_gui.kinds.blur import preparation
from igkt_gui.projects import inputs
from igkt_gui.projects.archive import Project, save_project
from igkt_gui.workflow.recipe import Recipe
from tests.support.problems import blurred
from tests.support.stacks import hyperstack


def test_time_channel_and_z_each_have_a_selector(app, tmp_path):
    values = hyperstack(tmp_path / "stack.tif")
    app.drop(tmp_path / "stack.tif")
    app.settle()

    def assert_shows(expected):
        np.testing.assert_allclose(app.settle().prepared.observed, expected, rtol=1e-5)

    app.type("time", "0")
    app.type("slice", "2")
    app.choose("channel", "1")
    assert_shows(values[0, 2, 1])
    app.click(app.control("only channel"))
    assert_shows(values[0, 2, 1])
    assert (app.session.recipe.channel, app.session.loaded.slices) == (1, 6)
    app.type("time", "1")
    app.choose("channel", "0")
    assert_shows(values[1, 2, 0])
    app.click(app.control("sum_slices"))
    assert_shows(values[1, :, 0].sum(axis=0))


def test_three_planes_become_colour_with_the_banners_button(app, tmp_path):
    fits.writeto(tmp_path / "cube.fits", np.stack([blurred(size=44)[0]] * 3))
    app.drop(tmp_path / "cube.fits")
    assert app.settle().picture.ndim == 2
    app.click(app.window.banner.fix)
    assert app.settle().picture.shape[2] == 3


def test_an_export_opens_as_a_result_until_it_is_taken_as_data(app, igkt, picture, tmp_path):
    igkt("deblur", picture, "--psf", "gaussian", "--pixel-size", 0.25, "-o", "out.tif")
    app.drop(tmp_path / "out.tif")
    assert app.settle() is None
    assert (app.pane().picture.title, app.pane().picture.scale) == ("Saved result", (0.25, "mm"))
    assert not app.window.workspace.operator_panel.isVisible()
    app.assert_shows(app.session.loaded.values)
    app.click(app.window.banner.fix)
    assert "itself a result" in " ".join(app.settle().report.warnings)
    app.trigger("undo")
    assert app.session.result is None


@pytest.mark.parametrize("document", ["a.igkt", "lesson.toml"])
@pytest.mark.parametrize("reply", [Button.No, Button.Yes])
def test_it_asks_before_reading_outside_the_folder(app, picture, tmp_path, replies, monkeypatch, document, reply):
    monkeypatch.setattr(inputs, "LARGEST_EMBEDDED", 0)
    (tmp_path / "sent").mkdir()
    save_project(tmp_path / "sent/a.igkt", Project(Recipe(str(picture), kind="blur")))
    lesson = 'title = "A"\n[[step]]\ntitle = "B"\ntext = "C"\nset = { source = "../picture.npy" }\n'
    (tmp_path / "sent/lesson.toml").write_text(lesson)
    replies.planned.append(reply)
    app.drop(tmp_path / "sent" / document)
    assert (app.settle() is not None) == (reply == Button.Yes)
    assert [str(picture) in question for question in replies.questions] == [True]


def test_a_project_reopens_the_same_after_an_estimator_changes(solved, answer, tmp_path, monkeypatch):
    first = solved.session.result
    answer(tmp_path / "a.igkt")
    solved.trigger("save")
    estimate = preparation.noise_readings

    def doubled(*inputs):
        found = estimate(*inputs)
        return replace(found, with_psf=2 * found.with_psf, without_psf=2 * found.without_psf)

    monkeypatch.setattr(preparation, "noise_readings", doubled)
    (tmp_path / "picture.npy").unlink()  # so that it is read again, from the project
    solved.drop(tmp_path / "a.igkt")
    np.testing.assert_allclose(solved.settle().picture, first.picture, atol=1e-5)
    solved.click(solved.window.banner.fix)
    assert solved.settle().report.delta == pytest.approx(2 * first.report.delta)
