"""Photograph the real window for the manual: python docs/tools/screenshots.py"""

import tempfile
from pathlib import Path

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from igkt_gui.gui.main_window import MainWindow
from igkt_gui.gui.preferences import Preferences

IMAGES = Path(__file__).resolve().parents[1] / "images"

application = QApplication([])
with tempfile.TemporaryDirectory() as folder:
    window = MainWindow(Preferences(Path(folder, "preferences.ini")))
    window.resize(1366, 740)
    window.show()
    window.documents.open_example("harbour")
    while window.session.is_running:
        QTest.qWait(50)
    QTest.qWait(400)
    window.grab().save(str(IMAGES / "window.png"))
    window.close()
