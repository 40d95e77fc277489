"""pytest-qt fails a test on an exception in a slot; these fixtures add leaked threads and worker faults."""

import logging
import sys
import threading
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QThread, qInstallMessageHandler
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from igkt_gui.gui.documents import opening
from igkt_gui.gui.main_window import MainWindow
from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.widgets.dialogs import Button
from igkt_gui.kinds.blur.settings import PLAIN_PSF
from igkt_gui.operators.blur import Blur
from igkt_gui.operators.spectral import Synthesis
from igkt_gui.solvers.krylov import GolubKahan
from igkt_gui.workflow.recipe import Recipe
from tests.support.driver import Driver, Gate
from tests.support.problems import blurred


def _tell_unless_about_the_platform(kind, context, message):
    """The offscreen platform has no window manager to take size hints or grabs, and says so each time."""
    if not message.startswith("This plugin does not support"):
        print(message, file=sys.__stderr__)


@pytest.fixture(scope="session", autouse=True)
def quiet_offscreen_platform():
    qInstallMessageHandler(_tell_unless_about_the_platform)
    yield
    qInstallMessageHandler(None)


@pytest.fixture
def replies(monkeypatch):
    """The questions asked so far. Unless buttons are ``planned``, work is discarded and nothing is replaced."""
    asked = SimpleNamespace(questions=[], planned=[])

    def reply(box):
        asked.questions.append(box.text())
        return asked.planned.pop(0) if asked.planned else Button.Discard if box.button(Button.Discard) else Button.No

    monkeypatch.setattr(QMessageBox, "exec", reply)
    return asked


@pytest.fixture
def opening_psf():
    """The PSF that a dropped picture gets. Tests of the search for the blur replace this with auto."""
    return PLAIN_PSF


@pytest.fixture
def app(qtbot, private_home, caplog, replies, opening_psf, monkeypatch):
    monkeypatch.setattr(opening, "Recipe", partial(Recipe, psf=opening_psf))
    threads_before = set(threading.enumerate())
    window = MainWindow(Preferences(private_home / "preferences.ini"))
    window.resize(1366, 740)
    window.show()
    qtbot.waitExposed(window)
    yield Driver(window)
    assert window.close()
    assert not [thread for thread in window.findChildren(QThread) if thread.isRunning()]
    # Python keeps a stand-in for a Qt thread after it has ended.
    assert not [each for each in set(threading.enumerate()) - threads_before if not each.name.startswith("Dummy")]
    assert not [record for record in caplog.get_records("call") if record.levelno >= logging.ERROR]
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def gate(app, monkeypatch):
    gate, transpose = Gate(), Blur.transpose
    monkeypatch.setattr(Blur, "transpose", lambda self, y: gate.wait() or transpose(self, y))
    extend = GolubKahan.extend  # a preconditioned step has no product with the blur itself
    monkeypatch.setattr(
        GolubKahan, "extend", lambda self: (isinstance(self.operator, Synthesis) and gate.wait()) or extend(self)
    )
    yield gate
    gate.allow()


@pytest.fixture
def picture(tmp_path):
    np.save(tmp_path / "picture.npy", blurred()[0])
    return tmp_path / "picture.npy"


@pytest.fixture
def solved(app, picture):
    app.drop(picture)
    app.settle()
    return app


@pytest.fixture
def answer(monkeypatch):
    """Sets what the next file dialog returns."""

    def set_answer(path, choice=""):
        def save(parent, title, start, filters, **options):
            return str(path), next(each for each in filters.split(";;") if choice in each)

        monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_, **options: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_, **options: str(path))
        monkeypatch.setattr(QFileDialog, "getSaveFileName", save)

    return set_answer
