import threading
import tracemalloc

import numpy as np
import pytest
from PySide6.QtCore import QPointF

from igkt_gui.errors import IgktError
from igkt_gui.gui.views.pictures.volume import volume as volumes
from igkt_gui.gui.views.pictures.volume.three_planes import ThreePlanes
from igkt_gui.gui.views.pictures.volume.volume import Volume
from igkt_gui.measurement import Axis, Measurement
from tests.support.driver import Gate

VALUES = np.random.default_rng(0).random((6, 2, 20, 30), np.float32)
AXES = Axis("z", 6, 2.0), Axis("channel", 2), Axis("y", 20, 0.5), Axis("x", 30, 0.5)


class Watched:
    def __init__(self):
        self.shape, self.gate, self.threads, self.is_gone = (12, 20, 30), Gate(), set(), False

    def __getitem__(self, index):
        self.threads.add(threading.get_ident())
        self.gate.wait()
        if self.is_gone:
            raise IgktError("It has gone", "put it back")
        return VALUES.reshape(self.shape)[index]


@pytest.fixture
def planes(app):
    made = ThreePlanes(app.window.appearance.theme)
    made.resize(800, 600)
    made.show()
    made.show_measurement(Measurement("cells", Watched(), AXES), plane=7)
    app.wait(lambda: not made.is_busy)
    yield made
    made.close()
    made.deleteLater()


def on_screen(pane, row, column):
    return pane.view.mapViewToScene(QPointF(column, row))


def test_a_click_in_one_cut_moves_the_others(app, planes):
    chosen, side = [], planes.panes[2]
    planes.plane_chosen.connect(chosen.append)
    app.click(side.canvas.viewport(), side.canvas.mapFromScene(on_screen(side, 4.5, 1.5)))
    app.wait(lambda: not planes.is_busy)
    assert (planes.place, chosen) == ([1, 4, 15], [3])
    for pane, cut in zip(planes.panes, (VALUES[1, 1], VALUES[:, 1, 4], VALUES[:, 1, :, 15].T), strict=True):
        np.testing.assert_array_equal(pane.values, cut)
    assert [[line.value() for line in pane.lines] for pane in planes.panes] == [[4.5, 15.5], [1.5, 15.5], [4.5, 1.5]]
    assert threading.get_ident() not in planes.volume.measurement.values.threads


@pytest.mark.parametrize("notches", [0, 3])
def test_all_cuts_have_one_scale(app, planes, notches):
    app.scroll(planes.panes[1].canvas.viewport(), notches)
    steps = [on_screen(pane, 1, 1) - on_screen(pane, 0, 0) for pane in planes.panes]
    sizes = np.array([(step.y(), step.x()) for step in steps]) / steps[0].x()
    np.testing.assert_allclose(sizes, [(1, 1), (4, 1), (1, 4)], rtol=0.01)
    assert (planes.panes[0].view.viewRect().width() < 30) == bool(notches)


def test_maximum_projections_come_from_one_reading(app, planes):
    gate = planes.volume.measurement.values.gate
    before = gate.passed
    app.click(planes.maximum)
    app.wait(lambda: not planes.is_busy)
    for pane, maximum in zip(
        planes.panes, (VALUES[:, 1].max(0), VALUES[:, 1].max(1), VALUES[:, 1].max(2).T), strict=True
    ):
        np.testing.assert_array_equal(pane.values, maximum)
    assert gate.passed - before <= 7


def test_a_title_names_what_is_drawn_and_a_failure_clears_it(app, planes):
    source, pane = planes.volume.measurement.values, planes.panes[0]
    source.gate.allow(0)
    planes.sliders[0].entered.emit(99)
    app.wait(lambda: source.gate.is_holding)
    assert (pane.title.text(), planes.read_out.text()) == ("XY at z = 3", "")
    source.is_gone = True
    source.gate.allow()
    app.wait(lambda: not planes.is_busy)
    assert pane.values is None
    assert "It has gone" in pane.caption.text()


def test_a_volume_is_never_held_whole(monkeypatch):
    class Ramp:
        shape = 200, 200, 200

        def __getitem__(self, index):
            plane, *inside = index if isinstance(index, tuple) else (index,)
            return (plane + np.zeros((200, 1)) + np.arange(200) / 1000)[tuple(inside)]

    monkeypatch.setattr(volumes, "_BAND_VALUES", 3 * 200**2)
    volume = Volume(Measurement.plain("ramp", Ramp()), 0)
    tracemalloc.start()
    side, maxima = volume.cut(2, 199, lambda *_: None), volume.maxima(lambda *_: None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(side[:, 0], np.arange(200) + 0.199)
    np.testing.assert_array_equal(maxima[2], side)
    assert peak < 8 * 200**3 / 10
