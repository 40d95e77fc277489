"""The menus and the tool bar."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QCheckBox, QMenu, QMessageBox, QToolBar, QToolButton

from igkt_gui import __version__
from igkt_gui.examples.catalogue import examples
from igkt_gui.gui.views.display import COLOUR_MAPS, Display
from igkt_gui.gui.widgets.basics import ComboBox, holding, label, row, set_tip

if TYPE_CHECKING:
    from igkt_gui.gui.main_window import MainWindow

_ABOUT = f"""<h3>iGKT {__version__}</h3>
<p>The method is from D. Bianchi, M. Donatelli, D. Furchì and L. Reichel,
<i>The iterated Golub-Kahan-Tikhonov method</i>.</p>
<p>On a picture: scroll to zoom, drag to pan, double-click to fit, and hold <b>O</b> to see the original.</p>"""


class Commands:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self.actions: dict[str, QAction] = {}
        self._build_menus()
        self._build_tool_bar()
        window.session.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        session = self._window.session
        self.actions["export"].setEnabled(session.result is not None)
        self.actions["stop"].setEnabled(session.is_running)
        self.actions["run"].setEnabled(session.loaded is not None and session.status not in ("running", "done"))
        self.tool_bar.setVisible(session.loaded is not None)
        self.colour_map.setEnabled(not (session.result and session.result.picture.ndim == 3))

    def _add(self, menu: QMenu, name: str, text: str, run: Callable[[], object], *keys: str) -> QAction:
        action = self.actions[name] = QAction(text, self._window)
        action.triggered.connect(lambda: run())
        action.setShortcuts([QKeySequence(key) for key in keys])
        menu.addAction(action)
        return action

    def _add_options(self, menu: QMenu, options: Mapping[str, str], chosen: str, choose: Callable[[str], None]) -> None:
        group = QActionGroup(menu)
        for value, text in options.items():
            action = group.addAction(self._add(menu, value, text, partial(choose, value)))
            action.setCheckable(True)
            action.setChecked(value == chosen)

    def _build_menus(self) -> None:
        window, bar = self._window, self._window.menuBar()
        file = bar.addMenu("&File")
        self._add(file, "open", "&Open…", window.documents.choose_data, "Ctrl+O")
        self.recent = file.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._list_recent)
        self._add(file, "export", "&Export…", window.exporter.export, "Ctrl+E")
        file.addSeparator()
        self._add(file, "quit", "&Quit", window.close, "Ctrl+Q")

        solve = bar.addMenu("&Solve")
        self._add(solve, "run", "&Run", window.session.run, "F5")
        self._add(solve, "stop", "&Stop", window.session.stop, "Esc")

        view = bar.addMenu("&View")
        self._add(view, "zoom in", "Zoom &in", partial(window.pictures.zoom, 1.5), "Ctrl++", "Ctrl+=")
        self._add(view, "zoom out", "Zoom &out", partial(window.pictures.zoom, 1 / 1.5), "Ctrl+-")
        self._add(view, "fit", "&Fit", window.pictures.fit, "Ctrl+0")
        themes = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}
        self._add_options(
            view.addMenu("&Theme"), themes, window.preferences.text("theme", "system"), window.choose_theme
        )

        menu = bar.addMenu("E&xamples")
        for name, example in examples().items():
            self._add(menu, f"example {name}", example.title, partial(window.documents.open_example, name))

        self._add(
            bar.addMenu("&Help"),
            "about",
            "&About iGKT",
            partial(QMessageBox.about, window, "About iGKT", _ABOUT),
        )

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._window.preferences.recent_files():
            text = f"{Path(path).name}   ({Path(path).parent})".replace("&", "&&")
            self.recent.addAction(text, partial(self._window.documents.open_path, path))
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)

    def _build_tool_bar(self) -> None:
        window = self._window
        self.buttons = {name: QToolButton() for name in ("open", "export", "run", "stop", "fit")}
        for name, button in self.buttons.items():
            button.setDefaultAction(self.actions[name])
        self.live = QCheckBox("Live")
        self.live.setChecked(True)
        self.live.toggled.connect(window.session.set_live)
        set_tip(self.live, "Solve as soon as a setting changes. Turn it off to change several, then press Run.")
        self.colour_map = ComboBox()
        self.colour_map.setAccessibleName("Colour map")
        self.colour_map.addItems(list(COLOUR_MAPS.values()))
        self.colour_map.currentIndexChanged.connect(
            lambda index: window.pictures.set_display(Display(list(COLOUR_MAPS)[index], window.pictures.display.levels))
        )
        open_, export, run, stop, fit = self.buttons.values()
        self.tool_bar = QToolBar("Tools", movable=False)
        self.tool_bar.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        colours = label("Colours", "muted")
        self.tool_bar.addWidget(
            holding(row(open_, export, None, self.live, run, stop, None, colours, self.colour_map, fit))
        )
        window.addToolBar(self.tool_bar)
