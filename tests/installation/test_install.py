"""A wheel and a git URL, installed away from the checkout. The libraries are borrowed, so no network is needed."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
OPEN_AN_EXAMPLE = """
import sys, igkt_gui
from PySide6.QtWidgets import QApplication, QLabel
from igkt_gui.gui.main_window import MainWindow
from igkt_gui.gui.preferences import Preferences
assert igkt_gui.__file__.startswith(sys.prefix), igkt_gui.__file__
application = QApplication([])
window = MainWindow(Preferences())
tile = window.welcome.tiles["motion"]
assert not tile.findChild(QLabel).pixmap().isNull() and not window.windowIcon().pixmap(16).isNull()
window.session.finished.connect(lambda *_: application.exit())
tile.click()
application.exec()
window.close()
print(window.session.status)
"""


def run(*command, cwd):
    ended = subprocess.run([str(word) for word in command], cwd=cwd, capture_output=True, text=True, timeout=240)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    return ended.stdout


def as_wheel(folder):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT, cwd=folder)
    return next(folder.glob("*.whl"))


def as_git_url(folder):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    copy = shutil.copytree(
        ROOT, folder / "copy", ignore=shutil.ignore_patterns(".git", ".venv", ".*_cache", "dist", "build")
    )
    for words in (["init"], ["add", "."], ["-c", "user.name=t", "-c", "user.email=t@t.example", "commit", "-m", "t"]):
        run("git", *words, cwd=copy)
    return f"git+{copy.as_uri()}"


@pytest.mark.parametrize("package", [as_wheel, as_git_url])
def test_installs_and_runs_an_example(package, tmp_path):
    environment = tmp_path / "environment"
    venv.create(environment)
    programs = environment / ("Scripts" if os.name == "nt" else "bin")
    site = run(programs / "python", "-c", "import sysconfig; print(sysconfig.get_path('purelib'))", cwd=tmp_path)
    Path(site.strip(), "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    run(programs / "python", "-m", "pip", "install", *offline, package(tmp_path), cwd=tmp_path)

    report = json.loads(run(programs / "igkt", "example", "motion", "-o", "out.png", "--json", cwd=tmp_path))
    assert report["error"] < 0.25
    assert run(programs / "python", "-c", OPEN_AN_EXAMPLE, cwd=tmp_path).strip() == "done"
