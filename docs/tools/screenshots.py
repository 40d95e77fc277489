"""Redraw the first screen's thumbnails, then photograph the real window: python docs/tools/screenshots.py"""

import os
import tempfile
import time
from pathlib import Path

import numpy as np
from PIL import Image
from PySide6.QtWidgets import QApplication

from igkt_gui.examples.catalogue import examples
from igkt_gui.gui.exports.drawing import as_pixels
from igkt_gui.gui.main_window import MainWindow
from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.views.drawing.display import as_displayed, automatic_levels
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import example_recipe

IMAGES = Path(__file__).resolve().parents[1] / "images"
THUMBNAIL = 300


def draw_thumbnails() -> None:
    """The data on the left, the result on the right."""

    def tile(picture: np.ndarray, white: float | None) -> np.ndarray:
        shown = as_displayed(picture, automatic_levels(picture, white), "grey")
        return np.array(Image.fromarray(shown).resize((THUMBNAIL, THUMBNAIL), Image.Resampling.LANCZOS))

    middle = THUMBNAIL // 2
    for name, example in examples().items():
        result = Pipeline().solve(example_recipe(name))
        prepared, split = result.prepared, tile(result.picture, result.prepared.white)
        split[:, :middle] = tile(prepared.observed, prepared.white if prepared.loaded.kind == "blur" else None)[
            :, :middle
        ]
        split[:, middle - 1 : middle + 1] = 255
        Image.fromarray(split).convert("RGB" if result.picture.ndim == 3 else "L").save(
            example.thumbnail, optimize=True
        )


def photograph(window: MainWindow) -> Image.Image:
    """Once the work is done and the plots have caught up."""
    quiet_since = time.monotonic()
    while time.monotonic() - quiet_since < 0.3:
        time.sleep(0.01)
        QApplication.processEvents()
        if window.session.is_running:
            quiet_since = time.monotonic()
    window.workspace.plots.refresh()
    QApplication.processEvents()
    return Image.fromarray(as_pixels(window.grab().toImage()))


def photograph_volumes(window: MainWindow) -> None:
    window.documents.open_example("cells")
    photograph(window).save(IMAGES / "cells.png", optimize=True)
    window.documents.open_example("cone")
    photograph(window)
    window.session.change(compare="fdk")
    window.session.change_view(three_planes=False, cut=1)
    photograph(window).save(IMAGES / "cone.png", optimize=True)


def photograph_all(window: MainWindow) -> None:
    photograph(window).save(IMAGES / "welcome.png", optimize=True)
    window.documents.open_example("harbour")
    frames = []
    for changes in (*({"steps": steps} for steps in (1, 2, 3, 5, 8, 14)), {"steps": None}, {"refine": "auto"}):
        window.session.change(**changes)
        frames.append(photograph(window).resize((1024, 555), Image.Resampling.LANCZOS))
    frames[0].save(
        IMAGES / "window.gif", save_all=True, append_images=frames[1:], duration=[900, *[350] * 5, 1600, 3000], loop=0
    )
    photograph_volumes(window)
    window.appearance.choose_theme("dark")
    window.documents.open_example("motion")
    photograph(window)
    window.workspace.sweep_panel.toggle()
    photograph(window).save(IMAGES / "comparison.png", optimize=True)


if __name__ == "__main__":
    draw_thumbnails()
    application = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_DATA_HOME"] = folder  # no autosave of the user's is offered
        main_window = MainWindow(Preferences(Path(folder, "preferences.ini")))
        main_window.resize(1366, 740)
        main_window.appearance.choose_theme("light")
        main_window.show()
        photograph_all(main_window)
        main_window.close()
