"""Works the real window with the mouse and the keyboard, and reads its pixels."""

import threading
import time

import numpy as np
from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QColor, QDragEnterEvent, QDropEvent, QImage, QKeyEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit, QToolButton, QWidget

LEFT = Qt.MouseButton.LeftButton
CTRL = Qt.KeyboardModifier.ControlModifier
NO_KEY = Qt.KeyboardModifier.NoModifier
PATIENCE = 60_000


def pixels(widget):
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(float)


def count_colour(widget, colour):
    return int((np.abs(pixels(widget) - QColor(colour).getRgb()[:3]).max(axis=2) < 45).sum())


def likeness(first, second):
    return np.corrcoef(np.ravel(first), np.ravel(second))[0, 1]


class Gate:
    """Holds the worker inside a product with Tᵀ, so that "mid-run" does not depend on timing."""

    def __init__(self):
        self.passed = 0
        self.is_holding = False
        self._allowed = float("inf")
        self._changed = threading.Condition()

    def allow(self, count=float("inf")):
        with self._changed:
            self._allowed, self.is_holding = self.passed + count, False
            self._changed.notify_all()

    def wait(self):
        with self._changed:
            self.is_holding = self.passed >= self._allowed
            assert self._changed.wait_for(lambda: self.passed < self._allowed, PATIENCE / 1000)
            self.passed += 1


class Driver:
    def __init__(self, window):
        self.window, self.session = window, window.session

    def wait(self, condition):
        # Qt's own wait holds the interpreter's lock, which starves the worker.
        deadline = time.monotonic() + PATIENCE / 1000
        while not condition():
            assert time.monotonic() < deadline, "the window never reached the state expected"
            time.sleep(0.005)
            QApplication.processEvents()
        self.session.notify()

    def settle(self):
        self.wait(lambda: not self.session.is_running)
        if self.session.result and not self.window.workspace.plots.shown:
            self.window.workspace.plots.refresh()  # a quick solve ends before the plots have taken their room
        QApplication.processEvents()
        return self.session.result

    def control(self, name, kind=QWidget):
        """The named control, after unfolding whatever hides it."""
        self.session.notify()  # a person takes longer than the panels do to catch up
        for unfold in (False, True):
            for fold in self.window.findChildren(QToolButton, "fold") * unfold:
                if fold.isVisible() and not fold.isChecked():
                    self.click(fold)
            QApplication.processEvents()
            for found in self.window.findChildren(kind, name):
                if found.isVisible():
                    return found
        raise AssertionError(f"no visible control named {name}")

    def trigger(self, *names):
        for name in names:
            self.session.notify()
            assert self.window.menus.actions[name].isEnabled(), name
            self.window.menus.actions[name].trigger()
            self.settle()

    def click(self, widget, at=None):
        self.session.notify()
        assert widget.isVisible()
        assert widget.isEnabled()
        at = at or QPoint(min(widget.width() // 2, 12), widget.height() // 2)
        QTest.mouseClick(widget, LEFT, NO_KEY, at)

    def drag(self, widget, *points):
        QTest.mousePress(widget, LEFT, NO_KEY, points[0])
        for point in points[1:]:
            time.sleep(0.012)  # pyqtgraph drops moves that come too fast
            QApplication.processEvents()
            QTest.mouseMove(widget, point)
        QTest.mouseRelease(widget, LEFT, NO_KEY, points[-1])

    def slide(self, name, *shares):
        slider = self.control(name).slider
        self.drag(slider, *(QPoint(round(share * slider.width()), slider.height() // 2) for share in shares))

    def activate(self):
        """Off screen, a list that has closed stays the active window, which no desktop allows."""
        if not self.window.isActiveWindow():
            self.window.activateWindow()
            self.wait(self.window.isActiveWindow)

    def focus(self, widget):
        self.activate()
        widget.setFocus()

    def press(self, key, modifiers=NO_KEY):
        """As a keyboard does: to whatever has the focus, by way of the shortcuts."""
        QTest.keyClick(self.window.focusWidget() or self.window, key, modifiers)

    def hold(self, key, repeats=3):
        QTest.keyPress(self.window.focusWidget() or self.window, key)
        for kind in (QEvent.Type.KeyRelease, QEvent.Type.KeyPress) * repeats:
            event = QKeyEvent(kind, key, NO_KEY, chr(key).lower(), True)
            QApplication.sendEvent(self.window.focusWidget() or self.window, event)

    def release(self, key):
        QTest.keyRelease(self.window.focusWidget() or self.window, key)

    def half_type(self, name, text):
        control = self.control(name) if isinstance(name, str) else name
        box = control if isinstance(control, QLineEdit) else control.box
        self.focus(box)
        box.selectAll()
        QTest.keyClick(box, Qt.Key.Key_Delete)
        QTest.keyClicks(box, text)
        return box

    def type(self, name, text):
        QTest.keyClick(self.half_type(name, text), Qt.Key.Key_Return)

    def choose(self, combo, text):
        combo = combo if isinstance(combo, QComboBox) else self.control(combo, QComboBox)
        index = combo.findText(text, Qt.MatchFlag.MatchStartsWith)
        assert index >= 0
        combo.showPopup()
        combo.view().setCurrentIndex(combo.model().index(index, 0))
        QTest.keyClick(combo.view(), Qt.Key.Key_Return)

    def drop(self, path, onto=None):
        content = QMimeData()
        content.setUrls([QUrl.fromLocalFile(str(path))])
        at = onto.mapTo(self.window, onto.rect().center()) if onto else QPoint(700, 300)
        copy = Qt.DropAction.CopyAction
        QApplication.sendEvent(self.window, QDragEnterEvent(QPointF(at), copy, content, LEFT, NO_KEY))
        QApplication.sendEvent(self.window, QDropEvent(QPointF(at), copy, content, LEFT, NO_KEY))
        QApplication.processEvents()

    def scroll(self, widget, notches):
        at = QPointF(widget.width() / 3, widget.height() / 3)
        turn, phase = QPoint(0, 120 * notches), Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(at, widget.mapToGlobal(at), QPoint(), turn, Qt.MouseButton.NoButton, NO_KEY, phase, False)
        QApplication.sendEvent(widget, event)

    def pane(self, key="result"):
        return self.window.workspace.pictures.panes[key]

    def point(self, key, row, column):
        """Where a pixel's middle is in its pane."""
        pane = self.pane(key)
        return pane.canvas.mapFromScene(pane.view.mapViewToScene(QPointF(column + 0.5, row + 0.5)))

    def painted(self, key="result"):
        """The screen's colour at the middle of each of the picture's pixels."""
        QApplication.processEvents()
        pane = self.pane(key)
        screen = pixels(pane.canvas.viewport())
        height, width = pane.picture.values.shape[:2]
        first, last = (pane.view.mapViewToScene(QPointF(*at)) for at in ((0.5, 0.5), (width - 0.5, height - 0.5)))
        rows = np.linspace(first.y(), last.y(), height).astype(int).clip(0, screen.shape[0] - 1)
        columns = np.linspace(first.x(), last.x(), width).astype(int).clip(0, screen.shape[1] - 1)
        seen = screen[np.ix_(rows, columns)]
        return seen if pane.picture.values.ndim == 3 else seen.mean(axis=2)

    def assert_shows(self, picture, key="result"):
        low, high = self.window.workspace.pictures.levels
        expected = 255 * np.clip((picture - low) / (high - low), 0, 1)
        # A small pane blends neighbouring pixels, which shows at sharp edges.
        miss = np.abs(self.painted(key) - expected).mean()
        blending = np.abs(np.diff(expected, axis=1)).mean()
        assert miss < 2 + 0.3 * blending, (miss, blending)

    def chart(self, name):
        self.window.workspace.plots.refresh()
        QApplication.processEvents()
        return self.window.workspace.plots.views[name]
