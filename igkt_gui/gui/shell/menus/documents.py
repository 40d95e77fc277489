"""The File and Edit menus."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QMenu

from igkt_gui.gui.shell.menus.builder import MenuBuilder
from igkt_gui.gui.shell.menus.exports import add_exports
from igkt_gui.gui.widgets.basics import shortened


def add_file(menus: MenuBuilder, menu: QMenu) -> None:
    parts = menus.parts
    menus.add(menu, "open", "&Open…", parts.documents.choose_data, "Ctrl+O")
    menus.add(menu, "open folder", "Open a &folder of projections…", parts.documents.choose_folder, "Ctrl+Shift+O")
    menus.add(menu, "open matrix", "Open a &matrix and its data…", parts.documents.choose_matrix_problem)
    menus.recent = menu.addMenu("Open &recent")
    menus.recent.setToolTipsVisible(True)
    menus.recent.aboutToShow.connect(partial(_list_recent, menus))
    menu.addSeparator()
    menus.add(menu, "save", "&Save project", parts.keeper.save, "Ctrl+S", enabled=lambda: menus.session.loaded)
    menus.add(
        menu,
        "save as",
        "Save project &as…",
        parts.keeper.save_as,
        "Ctrl+Shift+S",
        enabled=lambda: menus.session.loaded,
    )
    menu.addSeparator()
    add_exports(menus, menu)
    menu.addSeparator()
    menus.add(menu, "quit", "&Quit", menus.window.close, "Ctrl+Q")


def add_edit(menus: MenuBuilder, menu: QMenu) -> None:
    history, parts = menus.parts.history, menus.parts
    menus.add(menu, "undo", "&Undo", history.undo, "Ctrl+Z", enabled=lambda: history.can_undo)
    menus.add(menu, "redo", "&Redo", history.redo, "Ctrl+Shift+Z", "Ctrl+Y", enabled=lambda: history.can_redo)
    menu.addSeparator()
    menus.add(
        menu,
        "copy picture",
        "Copy the &picture",
        lambda: parts.workspace().exporter.copy_picture(),
        "Ctrl+C",
        enabled=lambda: menus.session.result,
    )
    menus.add(
        menu,
        "copy command",
        "Copy as &command",
        lambda: parts.workspace().exporter.copy_command(),
        enabled=lambda: menus.session.result,
    )
    menus.add(
        menu,
        "copy python",
        "Copy as P&ython",
        lambda: parts.workspace().exporter.copy_python(),
        enabled=lambda: menus.session.result,
    )


def _list_recent(menus: MenuBuilder) -> None:
    menus.recent.clear()
    for path in menus.parts.preferences.recent_files():
        name, folder = (shortened(menus.recent, part, 50) for part in (Path(path).name, str(Path(path).parent)))
        text = f"{name}   ({folder})".replace("&", "&&")
        menus.recent.addAction(text, partial(menus.parts.documents.open_path, path)).setToolTip(path)
    if menus.recent.isEmpty():
        menus.recent.addAction("Nothing yet").setEnabled(False)
