import re

import numpy as np
import pytest
from PySide6.QtWidgets import QLabel

from tests.support.sky import FWHM, blob, star_field

ALONE = [(20, 20, 1), (22, 70, 0.6), (70, 24, 0.8), (120, 120, 0.4), (118, 30, 0.5)]
PAIR = [(70, 70, 2), (70, 77, 1)]
CLIPPED, AT_THE_EDGE = (24, 118, 60), (2, 45, 2)


def opened(app, folder, values):
    np.save(folder / "sky.npy", values)
    app.drop(folder / "sky.npy")
    app.session.change(steps=12)
    app.settle()


def find(app):
    app.click(app.control("find stars"))
    app.wait(lambda: app.session.recipe.stars or app.session.error)
    return app.settle()


def shown(app, name):
    label = app.window.findChild(QLabel, name)
    app.wait(label.isVisible)
    return label.text()


def test_one_click_finds_the_lone_unclipped_stars_and_measures_them(app, tmp_path):
    sky = star_field(144, [*ALONE, *PAIR, CLIPPED, AT_THE_EDGE], others=2 * blob(144, 72, 118, 2.5, 4))
    sky[118, 75] = 30_000
    opened(app, tmp_path, sky)
    assert set(find(app).recipe.stars) == {star[:2] for star in ALONE}
    before, after = map(float, re.findall(r"\d+\.\d", shown(app, "star widths")))
    assert before == pytest.approx(FWHM, abs=0.15)
    assert after < 0.85 * before
    assert "neighbour" not in app.window.banner.message.text()

    app.session.change(stars=[*app.session.recipe.stars, PAIR[0][:2]])
    assert any("x 70, y 70 has a neighbour" in each for each in app.settle().report.warnings)
    assert "x 70, y 70 has a neighbour" in app.window.banner.message.text()
    app.click(app.window.banner.fix)
    assert len(app.settle().recipe.stars) == len(ALONE)


def test_stars_found_in_a_region_count_in_the_whole_picture(app, tmp_path):
    opened(app, tmp_path, star_field(144, ALONE))
    app.session.change(region=(95, 10, 48, 130))
    app.settle()
    assert set(find(app).recipe.stars) == {(120, 120), (118, 30)}
    assert "only 2 points" in app.window.banner.message.text()


@pytest.mark.parametrize(
    ("others", "cause"),
    [(np.zeros((96, 96)), "No star"), (blob(96, 25, 25, 2, 3) + blob(96, 65, 65, 3, 2), "differ in shape")],
)
def test_empty_sky_and_galaxies_are_refused(app, tmp_path, others, cause):
    opened(app, tmp_path, star_field(96, [], others))
    assert not find(app).recipe.stars
    assert cause in app.window.banner.message.text()


def test_another_dataset_keeps_the_stars_of_the_first(app, tmp_path):
    sky = star_field(144, ALONE)
    np.savez(tmp_path / "both.npz", first=sky, second=sky[::-1][:100])
    app.drop(tmp_path / "both.npz")
    app.session.change(steps=2)
    app.settle()
    psf = find(app).prepared.psf.values
    app.choose("part", "second")
    assert app.settle().picture.shape == (100, 144)
    np.testing.assert_allclose(app.session.prepared.psf.values, psf, atol=1e-5)
