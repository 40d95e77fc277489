"""A real X server of the test's own, worked from outside with xdotool."""

import os
import shutil
import subprocess
import time
from contextlib import contextmanager

import numpy as np
import pytest
from PIL import ImageGrab

from igkt_gui.gui.system_libraries import missing


class Screen:
    def __init__(self, display):
        self.display = display
        self.environment = {**os.environ, "DISPLAY": display, "QT_QPA_PLATFORM": "xcb"}

    def do(self, *words):
        return subprocess.run(
            ["xdotool", *map(str, words)], env=self.environment, capture_output=True, text=True
        ).stdout

    def pixels(self):
        return np.asarray(ImageGrab.grab(xdisplay=self.display)).astype(float)

    def wait(self, condition, seconds=60):
        deadline = time.monotonic() + seconds
        while not (found := condition()):
            assert time.monotonic() < deadline, "the screen never showed what was expected"
            time.sleep(0.1)
        return found


@contextmanager
def x_server():
    if not (shutil.which("Xvfb") and shutil.which("xdotool")) or missing(for_x11=True):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Xvfb, xdotool and Qt's xcb libraries")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield Screen(":" + server.stdout.readline().strip())
        finally:
            server.terminate()


def click_the_harbour_and_wait(screen):
    """Until the result is on the screen, in colour and sharper than the data. The window then has the keyboard."""

    def warm_pixels():
        return np.argwhere(np.diff(screen.pixels()[..., ::-2])[..., 0] > 90).tolist()

    def detail(left):
        return np.abs(np.diff(screen.pixels()[250:420, left : left + 300], axis=1)).mean()

    # The harbour's is the first of the two thumbnails in warm colours.
    row, column = np.quantile(screen.wait(warm_pixels), 0.25, axis=0).astype(int)
    screen.do("mousemove", column, row, "click", 1)
    screen.wait(lambda: (np.ptp(screen.pixels(), axis=2) > 60)[120:500, 850:1200].mean() > 0.3)
    screen.wait(lambda: detail(860) > 1.5 * detail(380))
    screen.do("search", "--name", "Harbour", "windowfocus", "--sync")
