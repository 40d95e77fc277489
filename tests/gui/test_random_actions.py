"""Two thousand seeded actions, most of them made while the worker is busy."""

import gc
import random
import time

import numpy as np
import psutil
import pytest
from PySide6.QtCore import QEvent, QPoint
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox

from igkt_gui.gui.widgets.numbers import NumberSlider
from igkt_gui.workflow.pipeline import Pipeline
from tests.support.problems import blurred, scanned, scene

TOGGLES = ("panes", "plots ", "compare", "pin", "unpin", "fit", "zoom", "usual plots")


class Monkey:
    def __init__(self, app, folder, answer, seed):
        self.app, self.folder, self.answer, self.random = app, folder, answer, random.Random(seed)
        sinogram = scanned(32, np.arange(0, 180, 6.0))[0]
        arrays = {
            "grey": blurred(size=48)[0],
            "colour": scene("harbour", 32),
            "scan": sinogram,
            "zero": np.zeros((9, 9)),
        }
        for name, array in (arrays | {"stack": np.stack([arrays["grey"]] * 5)}).items():
            np.save(folder / f"{name}.npy", array)
        (folder / "bad.png").write_text("no picture")
        self.files = sorted(folder.iterdir())

    def visible(self, kind):
        self.app.session.notify()
        found = [
            each
            for each in self.app.window.workspace.sidebar.findChildren(kind)
            if each.isVisible() and each.isEnabled()
        ]
        return self.random.choice(found) if found else None

    def trigger(self, name):
        self.app.session.notify()
        self.app.window.menus.actions[name].trigger()  # does nothing if it is disabled

    def load(self):
        self.app.drop(self.random.choice([*self.files, self.folder / "work.igkt"]))

    def drag(self):
        if control := self.visible(NumberSlider):
            # The far ends of some sliders are merely slow.
            self.app.drag(
                control.slider,
                *(QPoint(round(self.random.uniform(0, 0.6) * control.slider.width()), 8) for _ in range(2)),
            )

    def choose(self):
        if (combo := self.visible(QComboBox)) and combo.count():
            combo.activated.emit(self.random.randrange(combo.count()))

    def click(self):
        if button := self.visible(QAbstractButton):
            self.answer(self.random.choice(self.files))
            button.click()

    def point(self):
        if shown := self.app.window.workspace.pictures.shown:
            canvas = self.random.choice(shown).canvas.viewport()
            self.app.drag(
                canvas,
                *(
                    QPoint(self.random.randrange(canvas.width()), self.random.randrange(canvas.height()))
                    for _ in range(2)
                ),
            )

    def switch(self):
        self.trigger(self.random.choice([name for name in self.app.window.menus.actions if name.startswith(TOGGLES)]))

    def stop(self):
        self.trigger(self.random.choice(["stop", "run"]))

    def undo(self):
        self.trigger(self.random.choice(["undo", "undo", "redo"]))

    def save(self):
        self.answer(self.folder / "work.igkt")
        self.trigger("save")

    def remedy(self):
        self.app.session.apply_fix()

    def act(self):
        actions = {self.load: 6, self.drag: 22, self.choose: 12, self.click: 12, self.point: 4, self.switch: 12}
        actions |= {self.stop: 8, self.undo: 12, self.save: 3, self.remedy: 5}
        self.answer(self.random.choice(self.files))
        self.random.choices(list(actions), list(actions.values()))[0]()
        time.sleep(self.random.choice([0, 0, 0.002, 0.01]))
        QApplication.processEvents()


def resident_bytes():
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    return psutil.Process().memory_info().rss


@pytest.mark.parametrize("seed", [1])
def test_no_exception_hang_stale_picture_or_growth(app, answer, tmp_path, seed):
    monkey, session, checked, memory = Monkey(app, tmp_path, answer, seed), app.session, 0, []
    for count in range(1, 2001):
        monkey.act()
        if count % 25 == 0:
            app.settle()
            if session.status == "done" and session.loaded:
                assert session.is_result_current
                shown = app.pane().picture.values
                assert shown is session.result.picture
                expected = Pipeline().solve(session.recipe.changed(h=session.result.report.h)).picture
                np.testing.assert_allclose(shown, expected, atol=1e-4 * np.abs(expected).max())
                checked += 1
        if count % 500 == 0:
            memory.append(resident_bytes())
    assert checked >= 20
    assert memory[-1] - memory[1] < 60e6
