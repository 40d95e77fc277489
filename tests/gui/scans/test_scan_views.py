import threading

import numpy as np
import pytest
import tifffile
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from igkt_gui.gui.batches.batching import BatchOptions
from igkt_gui.gui.scans import axis_montage
from igkt_gui.gui.scans.axis_montage import AxisMontage
from igkt_gui.gui.scans.projections import ProjectionsDialog
from igkt_gui.gui.scans.trials import trial_axes, trial_slice
from igkt_gui.gui.widgets.task_dialog import TaskDialog
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.driver import Gate, likeness
from tests.support.problems import scanned

AXIS = 25.5


def click_pixel(app, pane, row, column):
    at = pane.canvas.mapFromScene(pane.view.mapViewToScene(QPointF(column + 0.5, row + 0.5)))
    app.click(pane.canvas.viewport(), at)


@pytest.fixture
def scan(app, tmp_path):
    """Stored out of order, under an uneven beam. Returns the transmission in order of angle, and the slice."""
    import h5py

    sinogram, truth = scanned(48, axis=AXIS, detectors=56, noise=0.001)
    through = np.exp(-np.stack([sinogram * (0.02 + row / 500) for row in range(6)], axis=1))
    random = np.random.default_rng(0)
    beam, order = random.uniform(2000, 4000, (6, 56)), random.permutation(90)
    with h5py.File(tmp_path / "scan.h5", "w") as file:
        file["exchange/data"] = np.float32(100 + beam * through[order])
        file["exchange/data_white"] = np.float32(100 + beam * [[[0.99]], [[1.01]]])
        file["exchange/data_dark"] = np.full((2, 6, 56), 100, np.float32)
        file["exchange/theta"] = 2.0 * order
    app.drop(tmp_path / "scan.h5")
    app.settle()
    return through, truth


def test_projections_are_flat_corrected_and_a_click_solves_that_row(app, scan, picture):
    app.click(app.control("projections"))
    dialog = app.window.findChild(ProjectionsDialog)
    dialog.views.box.selectAll()
    QTest.keyClicks(dialog.views.box, "30")
    QTest.keyClick(dialog.views.box, Qt.Key.Key_Return)
    app.wait(lambda: "at 60°" in dialog.pane.title.text())
    np.testing.assert_allclose(dialog.pane.values, scan[0][30], atol=1e-4)
    assert dialog.pane.lines[0].value() == 3.5
    click_pixel(app, dialog.pane, 1, 20)
    assert app.settle().prepared.loaded.slice == 1
    assert dialog.pane.lines[0].value() == 1.5
    closed = []
    dialog.rejected.connect(lambda: closed.append(True))
    app.drop(picture)
    app.settle()
    assert closed
    assert not app.window.menus.actions["projections"].isEnabled()


def test_the_true_axis_has_the_best_trial_and_a_click_uses_it(app, scan):
    app.type("axis", f"{AXIS + 4}")
    app.settle()
    app.click(app.control("trial axes"))
    montage = app.window.findChild(AxisMontage)
    app.wait(lambda: not montage.errands.is_busy)

    def inner(values):
        margin = (len(values) - 48) // 2
        return values[margin : margin + 48, margin : margin + 48]

    best = int(np.argmax([likeness(inner(tile.values), scan[1]) for tile in montage.tiles]))
    assert montage.axes[best] == AXIS
    trials = list(montage.axes)
    click_pixel(app, montage.tiles[best], 24, 24)
    assert app.settle().recipe.axis == AXIS
    assert (montage.axes, montage.uses[best].text()) == (trials, "In use")
    app.click(montage.finer)
    assert montage.axes == [AXIS + step for step in range(-4, 4)]


def test_trials_run_off_the_windows_thread_and_can_be_stopped(app, scan, monkeypatch):
    gate, threads = Gate(), set()
    gate.allow(2)

    def held(*arguments):
        threads.add(threading.get_ident())
        gate.wait()
        return trial_slice(*arguments)

    monkeypatch.setattr(axis_montage, "trial_slice", held)
    app.trigger("trial axes")
    montage = app.window.findChild(AxisMontage)
    app.wait(lambda: gate.is_holding)
    app.click(montage.stop)
    gate.allow()
    app.wait(lambda: not montage.errands.is_busy)
    assert gate.passed == 3
    assert threading.get_ident() not in threads
    app.click(montage.stop)
    app.wait(lambda: all(tile.values is not None for tile in montage.tiles))


@pytest.mark.parametrize("changes", [{}, {"binning": 2}, {"region": (0, 4, 90, 90)}])
def test_a_trial_is_the_slice_about_that_detector_column(tmp_path, monkeypatch, changes):
    monkeypatch.setattr("igkt_gui.gui.scans.trials._ENOUGH_PIXELS", 20)
    np.save(tmp_path / "s.npy", scanned(80, axis=50.5, detectors=96)[0])
    recipe = Recipe(str(tmp_path / "s.npy"), kind="tomography", angles="0:180", size=80, method="fbp", **changes)
    right = Pipeline().solve(recipe.changed(axis=50.5)).picture
    wrong = Pipeline().prepared(recipe.changed(axis=46))
    for spacing in (0.5, 4):
        trials = [trial_slice(wrong, axis, spacing) for axis in (49, 50.5, 52)]
        side = len(trials[0])
        small = right.reshape(side, -1, side, len(right) // side).mean(axis=(1, 3))
        assert np.argmin([np.abs(each - small).mean() for each in trials]) == 1
    assert side < len(right)


def test_trial_axes_stay_on_the_detector():
    assert trial_axes(1, 2, 4, 20) == [1, 3, 5, 7]


def test_the_batch_dialog_takes_a_range(app, scan, answer, monkeypatch, tmp_path):
    def choose(dialog):
        assert (dialog.first.value(), dialog.last.value()) == (0, 5)
        dialog.first.setValue(2)
        dialog.last.setValue(4)
        return 1

    monkeypatch.setattr(BatchOptions, "exec", choose)
    answer(tmp_path / "part")
    tuned = app.session.result.picture
    app.trigger("all slices")
    app.wait(lambda: app.window.findChild(TaskDialog).sequel.isVisible())
    written = tifffile.imread(tmp_path / "part.tif")
    assert len(written) == 3
    np.testing.assert_allclose(written[1], tuned, atol=1e-3 * tuned.max())
    assert app.session.recipe.rows is None
