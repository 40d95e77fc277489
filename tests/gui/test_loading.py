import subprocess
import sys

import imageio.v3 as iio
import numpy as np
import pytest
import tifffile

from igkt_gui.gui.main_window import MainWindow
from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.widgets.curtain import Curtain
from tests.support.driver import count_colour, likeness
from tests.support.problems import blurred, psnr, scanned


def test_one_click_on_an_example_paints_a_reconstruction_and_its_curves(app):
    app.click(app.window.welcome.tiles["speckle"])
    result = app.settle()
    truth = result.prepared.truth
    assert likeness(app.painted(), truth) > likeness(app.painted("observed"), truth) + 0.02
    for name in ("alpha", "h", "residual", "error"):
        assert count_colour(app.chart(name).canvas, app.window.appearance.theme.igkt) > 60
    assert "Done: 40 steps" in app.window.status.activity.text()


def test_building_the_workspace_leaves_the_first_screen_in_place(qtbot, private_home):
    window = MainWindow(Preferences(private_home / "preferences.ini"))
    qtbot.addWidget(window)
    window.show()
    before = window.welcome.geometry()
    assert not window.workspace.sidebar.isVisible()
    assert window.welcome.geometry() == before


def test_the_dialog_a_drop_and_the_recent_list_all_load(app, picture, answer, tmp_path):
    answer(picture)
    app.click(app.window.welcome.open_button)
    app.assert_shows(app.settle().picture)
    app.assert_shows(blurred()[0], "observed")

    sinogram, truth = scanned()
    tifffile.imwrite(tmp_path / "scan.tif", sinogram)
    app.drop(tmp_path / "scan.tif")
    app.settle()
    assert likeness(app.painted(), truth) > 0.98

    recent = app.window.menus.recent
    recent.aboutToShow.emit()
    recent.actions()[1].trigger()
    assert app.settle().recipe.source == str(picture)


@pytest.mark.parametrize("onto_operator", [False, True])
def test_a_bad_file_leaves_the_open_work_untouched(solved, tmp_path, onto_operator):
    recipe, before = solved.session.recipe, solved.session.result.picture
    (tmp_path / "<b>bad.png").write_bytes(b"nonsense")
    solved.drop(tmp_path / "<b>bad.png", solved.window.workspace.operator_panel if onto_operator else None)
    solved.settle()
    assert solved.window.banner.isVisible()
    assert "<b>bad.png is truncated" in solved.window.banner.message.text()
    assert solved.session.recipe == recipe
    solved.assert_shows(before)
    solved.slide("iterations", 0.1)
    solved.settle()
    assert not solved.window.banner.isVisible()


def test_a_bad_file_on_the_first_screen(app, tmp_path):
    app.drop(tmp_path / "absent.tif")
    app.settle()
    assert app.window.welcome.isVisible()
    assert "does not exist" in app.window.banner.message.text()


@pytest.mark.parametrize("values", [np.zeros((9, 9)), np.full((9, 9), 1e6), np.full((9, 9), np.nan), np.eye(9) > 0])
def test_degenerate_pictures_are_shown_with_working_levels(app, tmp_path, values):
    np.save(tmp_path / "odd.npy", values)
    app.drop(tmp_path / "odd.npy")
    app.settle()
    low, high = app.window.workspace.pictures.levels
    assert -np.inf < low < high < np.inf
    assert app.painted("observed").shape == (9, 9)


def test_the_photograph_with_the_mouse_alone(app, data, answer, tmp_path):
    folder = data / "reference" / "photo"
    answer(folder / "observed.png")
    app.click(app.window.welcome.open_button)
    app.settle()
    answer(folder / "psf.png")
    app.click(app.control("psf file"))
    app.settle()
    truth = iio.imread(folder / "truth.png")
    assert psnr(app.painted(), truth) > psnr(app.painted("observed"), truth) + 4
    answer(tmp_path / "sharp", "as displayed, PNG")
    app.click(app.window.tool_bar.buttons["export"])
    assert psnr(iio.imread(tmp_path / "sharp.png"), truth) >= 27.5


def test_the_tooth_with_the_mouse_alone(app, data):
    app.drop(data / "measured" / "tooth" / "tooth.h5")
    sharp = app.settle()
    assert sharp.report.axis == pytest.approx(295.8, abs=0.5)
    seen = app.painted()
    assert 0.07 < np.mean(seen > 100) < 0.14
    app.type("axis", "305")
    # A wrong axis smears the edges into arcs, which swing negative.
    assert np.minimum(app.settle().picture, 0).sum() < 1.5 * np.minimum(sharp.picture, 0).sum()


def test_the_first_screen_loads_no_heavy_library_and_reads_no_lesson(private_home):
    code = """
import os, sys
from PySide6.QtWidgets import QApplication
from igkt_gui.gui.lessons.reading import built_in_lesson
from igkt_gui.gui.start import main

def report(_):
    heavy = {"scipy", "pyqtgraph", "h5py", "finufft", "tifffile", "PIL", "imageio", "astropy", "threadpoolctl"}
    late = {"igkt_gui.gui.workspace", "igkt_gui.gui.shell.manual"}
    print(sorted((heavy | late) & set(sys.modules)), built_in_lesson.cache_info().currsize, flush=True)
    os._exit(0)

QApplication.exec = report
from igkt_gui.gui.worker import Worker
Worker.start = lambda _: None  # it loads SciPy while the first screen is being read
main([])
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True, timeout=60).strip() == "[] 0"


def test_the_first_file_uncovers_every_part_while_it_is_still_being_solved(app, picture, gate):
    gate.allow(0)
    app.drop(picture)
    workspace = app.window.workspace
    app.wait(lambda: workspace.sidebar.isVisible())
    assert workspace.plots.isVisible()  # from the start, or the pictures would shrink a moment later
    app.wait(lambda: not any(each.isVisible() for each in app.window.findChildren(Curtain)))
    app.wait(lambda: all(workspace.plots.views[name].isVisible() for name in workspace.plots.shown))
    assert app.session.is_running
    app.assert_shows(blurred()[0], "observed")
