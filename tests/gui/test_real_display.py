"""The installed program under a real X server, where missing libraries and blank views show."""

import os
import subprocess
import sys

import pytest

from igkt_gui.gui import system_libraries
from tests.support.x_server import click_the_harbour_and_wait, x_server


def test_click_an_example_and_quit_mid_run():
    with x_server() as screen:
        program = subprocess.Popen([sys.executable, "-m", "igkt_gui"], env=screen.environment, stderr=subprocess.PIPE)
        try:
            click_the_harbour_and_wait(screen)
            screen.do("key", "F5", "ctrl+q")
            assert program.wait(60) == 0
            assert b"Traceback" not in program.stderr.read()
        finally:
            program.kill()
            program.communicate()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems ship what Qt needs")
def test_a_missing_library_is_named_with_its_command(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr(system_libraries, "_loads", lambda library: "cursor" not in library)
    monkeypatch.setattr(system_libraries.shutil, "which", lambda program: program == "apt-get")
    assert system_libraries.obstacle().endswith("sudo apt-get install -y libxcb-cursor0")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_no_display_is_explained():
    bare = {name: value for name, value in os.environ.items() if "DISPLAY" not in name and "QT_" not in name}
    ended = subprocess.run([sys.executable, "-m", "igkt_gui"], env=bare, capture_output=True, text=True)
    assert (ended.returncode, "no display" in ended.stderr) == (2, True)
