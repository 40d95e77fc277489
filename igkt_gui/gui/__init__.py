"""The window: the only package that imports Qt."""

import os

# pyqtgraph would take PyQt6 if both were installed.
os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
