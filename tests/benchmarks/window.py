"""Each measurement runs in a process of its own, on the real display."""

import compileall
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import igkt_gui
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.benchmarks.common import Row, blur_case, in_new_process, timed, timing, within

_UNTIL_PAINTED = """
from PySide6.QtCore import QEvent, QObject, QTimer
import os
class Painted(QObject):
    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            QTimer.singleShot(0, lambda: os._exit(0))
        return False
from PySide6.QtWidgets import QApplication
run = QApplication.exec
def watched_run(application):
    application.installEventFilter(Painted(application))
    return run()
QApplication.exec = watched_run
"""
_EMPTY = (
    "import pyqtgraph as pg; application = pg.mkQApp(); w = pg.GraphicsLayoutWidget(); w.show(); application.exec()"
)
_OURS = "from igkt_gui.gui.start import main; main([])"


def _window():
    from PySide6.QtWidgets import QApplication

    from igkt_gui.gui.main_window import MainWindow
    from igkt_gui.gui.preferences import Preferences

    QApplication([])
    window = MainWindow(Preferences(Path(tempfile.mkdtemp(), "preferences.ini")))
    window.keeper.may_discard = lambda: True
    window.resize(1366, 740)
    window.show()
    _rest(3)
    return window


def _rest(seconds):
    from PySide6.QtCore import QEventLoop, QTimer

    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def _until(condition):
    from PySide6.QtCore import QCoreApplication, QEventLoop

    while not condition():
        QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def _recipe(source, psf):
    return Recipe(source, kind="blur", psf=psf, psf_center=(15, 15), steps=30)


def slider_latency(source, psf):
    import pyqtgraph as pg

    window = _window()
    session = window.session
    session.open(_recipe(source, psf).changed(rule="noise"))
    _until(lambda: not session.is_running)
    pane, painted = window.workspace.pictures.panes["result"], []
    paint = pane.image.paint
    pane.image.paint = lambda *arguments: (
        paint(*arguments),
        painted.append((session.result.recipe, time.perf_counter())),
    )
    changes = [
        {"iterations": 3},
        {"rule": "auto"},
        {"steps": 29},
        {"rule": "fixed", "alpha": 0.1},
        {"steps": 30, "rule": "noise", "alpha": None},
    ]
    times = []
    for round_, change in ((round_, change) for round_ in range(5) for change in changes):
        _rest(0.4)
        began = time.perf_counter()
        session.change(**{"iterations": 10 + round_, **change})
        _until(lambda: painted and painted[-1][0] == session.recipe)
        times.append(next(at for recipe, at in painted if recipe == session.recipe) - began)
        painted.clear()
    side = len(session.result.picture)
    bare = pg.GraphicsView()
    view, image = pg.ViewBox(lockAspect=True), pg.ImageItem(axisOrder="row-major", autoDownsample=True)
    bare.setCentralItem(view)
    view.addItem(image)
    bare.resize(pane.canvas.size())
    window.close()
    bare.show()
    basis, weights = np.random.default_rng(0).random((30, side * side), np.float32), np.full(30, 1 / 30, np.float32)

    def floor():
        _rest(0.1)
        began = time.perf_counter()
        image.setImage((weights @ basis).reshape(side, side), levels=(0, 1))
        bare.viewport().repaint()
        return time.perf_counter() - began

    return float(np.median(times)), float(np.median([floor() for _ in range(15)]))


def responsiveness(source, psf):
    from PySide6.QtCore import Qt, QTimer

    window = _window()
    session, ticks = window.session, []
    timer = QTimer(timerType=Qt.TimerType.PreciseTimer, interval=5)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    session.open(_recipe(source, psf))
    _until(lambda: not session.is_running)
    timer.stop()

    def solve(start):
        session.change(start=start)
        _until(lambda: session.is_result_current)
        session.stop()
        _until(lambda: not session.is_running)

    streamed = min(timed(lambda start=start: solve(start))[0] for start in ("zero", "data", "zero", "data"))
    step = session.result.report.seconds / 30
    session.change(start="zero")
    _until(lambda: session.progress and session.progress.done >= 10)
    _rest(step / 3)
    stopping = timed(lambda: (session.stop(), _until(lambda: not session.is_running)))[0]
    window.close()
    pipeline = Pipeline()
    quiet = min(
        timed(lambda s=start: pipeline.solve(_recipe(source, psf).changed(start=s)))[0]
        for start in ("data", "zero", "data", "zero")
    )
    return float(np.diff(ticks).max()) - 0.005, stopping, step, streamed, quiet


def rows(folder):
    for side, aim in ((512, 16), (2048, 60)):
        recipe = blur_case(folder, side)[0]
        ours, floor = in_new_process("window", "slider_latency", recipe.source, recipe.psf)
        yield within(
            f"Slider to painted picture at {side}² (aim: about {aim} ms)",
            ("", ours),
            ("product and bare repaint", floor),
            2,
        )
    stall, stopping, step, streamed, quiet = in_new_process("window", "responsiveness", recipe.source, recipe.psf)
    yield Row(
        "Longest event-loop stall while 2048² loads and solves", timing("", stall), "", "", "50 ms", stall <= 0.05
    )
    yield within("Stop, at 2048²", ("", stopping), ("one step", step), 1)
    yield within("A solve at 2048² while streaming", ("", streamed), ("with no window", quiet), 1.15)


def start_rows(folder):
    compileall.compile_dir(Path(igkt_gui.__file__).parent, quiet=1)  # as installing does

    def seconds(code):
        return timed(lambda: subprocess.run([sys.executable, "-c", _UNTIL_PAINTED + code], check=True), 7)[0]

    yield within("Start to first window", ("", seconds(_OURS)), ("empty pyqtgraph window", seconds(_EMPTY)), 1.5)
