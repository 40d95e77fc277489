"""The View menu."""

from functools import partial

from PySide6.QtWidgets import QMenu

from igkt_gui.gui.shell.menus.builder import MenuBuilder
from igkt_gui.gui.views.plots.charts import PLOTS
from igkt_gui.session.view import PANES, View


def add_view(menus: MenuBuilder, menu: QMenu) -> None:
    parts = menus.parts
    menus.pictures, menus.plots = menu.addMenu("&Pictures"), menu.addMenu("P&lots")
    for name, text in PANES.items():
        menus.toggle(menus.pictures, "panes", name, text, name in ("truth", "errors"))
    menus.add(
        menus.pictures,
        "left out",
        "Mark what is &left out",
        lambda: menus.session.change_view(marks_left_out=not menus.session.view.marks_left_out),
        checked=lambda: menus.session.view.marks_left_out,
    )
    for name, plot in PLOTS.items():
        menus.toggle(menus.plots, "plots", name, plot.title, plot.needs_truth)
    menus.plots.addSeparator()
    menus.add(menus.plots, "no plots", "None", partial(menus.session.change_view, plots=()))
    menus.add(menus.plots, "usual plots", "The usual ones", partial(menus.session.change_view, plots=View().plots))
    menu.addSeparator()
    menus.add(menu, "zoom in", "Zoom &in", lambda: parts.workspace().pictures.zoom(1.5), "Ctrl++", "Ctrl+=")
    menus.add(menu, "zoom out", "Zoom &out", lambda: parts.workspace().pictures.zoom(1 / 1.5), "Ctrl+-")
    menus.add(menu, "fit", "&Fit", lambda: parts.workspace().pictures.fit(), "Ctrl+0")
    menu.addSeparator()
    menus.add(
        menu,
        "present",
        "P&resentation",
        lambda: parts.appearance.present(not parts.appearance.is_presenting),
        "F11",
        checked=lambda: parts.appearance.is_presenting,
    )
    themes = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}
    menus.options(
        menu.addMenu("&Theme"), "theme", themes, lambda: parts.appearance.theme_name, parts.appearance.choose_theme
    )
