"""Seeded actions, most of them made while the worker is busy. After each, the window must be true and legible.

IGKT_RANDOM_ACTIONS sets how many there are, and IGKT_RANDOM_SEED which.
"""

import gc
import os
import random
import time

import numpy as np
import psutil
import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox

from igkt_gui.gui.widgets.numbers import NumberSlider, TextBox
from igkt_gui.kinds.blur.settings import AUTO, PLAIN_PSF
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import example_recipe
from tests.support.driver import CTRL
from tests.support.inspection import clipped_texts, stale_controls
from tests.support.problems import blurred, scanned, scene
from tests.support.sky import star_field

TOGGLES = ("panes", "plots ", "compare", "pin", "unpin", "fit", "zoom", "usual plots")
TOGGLES += ("fold", "stretch", "limits", "measure")
ACTIONS = int(os.environ.get("IGKT_RANDOM_ACTIONS", "240"))
TYPED = ("2", "3", "0.5", "12", "1,5", "", "-", "1e", "0", "x")
KEYS = (Qt.Key.Key_Tab, Qt.Key.Key_Backtab, Qt.Key.Key_Escape, Qt.Key.Key_Return, Qt.Key.Key_Left, Qt.Key.Key_Down)


class Monkey:
    def __init__(self, app, folder, answer, seed):
        self.app, self.folder, self.answer, self.random = app, folder, answer, random.Random(seed)
        sinogram = scanned(32, np.arange(0, 180, 6.0))[0]
        arrays = {
            "grey": blurred(size=48)[0],
            "colour": scene("harbour", 32),
            "scan": sinogram,
            "sky": star_field(64, [(16, 16, 1), (18, 46, 0.7), (46, 30, 0.5)]),
            "a_name_as_long_as_a_beamline_gives_them_2031_04_17_sample_0042_dark_corrected": np.ones((5, 5)),
            "zero": np.zeros((9, 9)),
        }
        for name, array in (arrays | {"stack": np.stack([arrays["grey"]] * 5)}).items():
            np.save(folder / f"{name}.npy", array)
        (folder / "bad.png").write_text("no picture")
        self.files = sorted(folder.iterdir())
        self.was_on_trial = False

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

    def drop_on_operator(self):
        self.app.drop(self.random.choice(self.files), self.app.window.workspace.operator_panel)

    def half_type(self):
        if box := self.visible(TextBox):
            self.app.half_type(box, self.random.choice(TYPED))

    def type(self):
        self.half_type()
        self.app.press(self.random.choice([Qt.Key.Key_Return, Qt.Key.Key_Tab]))

    def interrupt_typing(self):
        self.half_type()
        self.random.choice([self.load, self.drop_on_operator, self.undo, self.save, self.click, self.peek])()

    def press(self):
        if control := self.visible(self.random.choice([TextBox, QComboBox, NumberSlider])):
            self.app.focus(getattr(control, "slider", control))
            self.app.press(self.random.choice(KEYS))

    def peek(self):
        window, recipe = self.app.window, self.app.session.recipe
        if shown := window.workspace.pictures.shown:
            QTest.mouseMove(shown[0].canvas.viewport())
            self.app.hold(Qt.Key.Key_O)
            self.app.release(Qt.Key.Key_O)
            assert self.app.session.recipe == recipe or self.was_on_trial

    def drag(self):
        if control := self.visible(NumberSlider):
            # The far ends of some sliders are merely slow.
            self.app.drag(
                control.slider,
                *(QPoint(round(self.random.uniform(0, 0.6) * control.slider.width()), 8) for _ in range(2)),
            )

    def choose(self):
        if (combo := self.visible(QComboBox)) and combo.count():
            self.app.focus(combo)
            if combo.isVisible():  # leaving a box may have changed the panel
                self.app.choose(combo, combo.itemText(self.random.randrange(combo.count())))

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
        self.app.press(self.random.choice([Qt.Key.Key_Z, Qt.Key.Key_Z, Qt.Key.Key_Y]), CTRL)

    def save(self):
        self.answer(self.folder / "work.igkt")
        self.app.press(Qt.Key.Key_S, CTRL)

    def remedy(self):
        self.app.session.apply_fix()

    def act(self):
        actions = {self.load: 6, self.drag: 14, self.choose: 12, self.click: 12, self.point: 4, self.switch: 12}
        actions |= {self.stop: 8, self.undo: 12, self.save: 3, self.remedy: 5}
        actions |= {self.type: 8, self.half_type: 3, self.interrupt_typing: 10, self.press: 8, self.peek: 3}
        actions |= {self.drop_on_operator: 3}
        self.answer(self.random.choice(self.files))
        self.app.activate()  # keys reach only an active window
        self.was_on_trial = self.app.session.is_on_trial
        action = self.random.choices(list(actions), list(actions.values()))[0]
        action()
        time.sleep(self.random.choice([0, 0, 0.002, 0.01]))
        QApplication.processEvents()
        return action.__name__


class VolumeMonkey(Monkey):
    """It keeps to a small z-stack and a small cone, and works the controls round the pictures too."""

    RECIPES = example_recipe("cells").changed(scene_size=32), example_recipe("cone").changed(scene_size=20, views=16)

    def load(self):
        self.app.session.open(self.random.choice(self.RECIPES).changed(steps=2, precondition="on"))

    def visible(self, kind):
        self.app.session.notify()
        found = [each for each in self.app.window.workspace.pictures.findChildren(kind) if each.isVisible()]
        return self.random.choice(found) if found and self.random.random() < 0.5 else super().visible(kind)


def resident_bytes():
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    return psutil.Process().memory_info().rss


@pytest.mark.parametrize("opening_psf", [PLAIN_PSF, AUTO])
def test_no_exception_hang_stale_control_clipped_text_or_growth(app, answer, tmp_path):
    seed = int(os.environ.get("IGKT_RANDOM_SEED", "1"))
    monkey, session, checked, memory = Monkey(app, tmp_path, answer, seed), app.session, 0, []
    for count in range(1, 3 * ACTIONS + 1):
        action = monkey.act()
        assert not stale_controls(app.window), (count, action)
        assert not clipped_texts(app.window), (count, action)
        if count % 12 == 0:
            app.settle()
            if session.status == "done" and session.loaded and not session.is_viewing:
                assert session.is_result_current
                shown = app.pane().picture.values
                assert shown is session.result.picture
                expected = Pipeline().solve(session.recipe.changed(h=session.result.report.h)).picture
                np.testing.assert_allclose(shown, expected, atol=1e-4 * np.abs(expected).max())
                checked += 1
        if count % (ACTIONS // 4) == 0 and count <= ACTIONS:
            memory.append(resident_bytes())
        # A run that dwells on unsolvable settings goes on until it has had enough results to check.
        if count >= ACTIONS and checked >= ACTIONS // 60:
            break
    assert checked >= ACTIONS // 60
    assert memory[-1] - memory[1] < 60e6


@pytest.mark.slow
def test_no_exception_or_stale_cut_with_volumes(app, answer, tmp_path):
    monkey = VolumeMonkey(app, tmp_path, answer, int(os.environ.get("IGKT_RANDOM_SEED", "1")))
    checked = 0
    for count in range(ACTIONS):
        if count % 20 == 0:
            monkey.load()
            app.settle()
        action = monkey.act()
        # Until other data have loaded, the panel is still that of the last.
        assert app.session.is_on_trial or not stale_controls(app.window), (count, action)
        assert not clipped_texts(app.window), (count, action)
        bar = app.window.workspace.pictures.volume
        if (shown := bar.live_picture) and bar.planes.isVisible() and not bar.planes.maximum.isChecked():
            np.testing.assert_array_equal(bar.planes.panes[1].values, shown.volume[:, bar.planes.place[1]])
            checked += 1
    assert checked
