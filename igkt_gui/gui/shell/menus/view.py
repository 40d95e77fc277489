"""The View menu."""

from functools import partial

from PySide6.QtWidgets import QMenu

from igkt_gui.gui.folds import PARTS
from igkt_gui.gui.session import Session
from igkt_gui.gui.shell.menus.builder import MenuBuilder
from igkt_gui.gui.views.drawing.stretches import STRETCHES
from igkt_gui.gui.views.pictures.channels import channels_of
from igkt_gui.gui.views.pictures.levels import LIMITS
from igkt_gui.gui.views.plots.charts import PLOTS
from igkt_gui.session.view import PANES, View


def _add_levels(menus: MenuBuilder, menu: QMenu) -> None:
    session = menus.session
    stretches = {None: "&Suit the data"} | {name: f"{each.label}: {each.use}" for name, each in STRETCHES.items()}
    menus.options(
        menu, "stretch", stretches, lambda: session.view.stretch, lambda name: session.change_view(stretch=name)
    )
    menu.addSeparator()
    menus.options(
        menu,
        "limits",
        LIMITS,
        lambda: None if session.view.levels else session.view.limits,
        lambda name: session.change_view(limits=name, levels=None),
    )


def _add_room(menus: MenuBuilder, menu: QMenu) -> None:
    def fold(name: str) -> None:
        menus.parts.workspace().folds.toggle(name)

    def is_open() -> bool:
        return menus.session.loaded is not None

    folds = menu.addMenu("Fold or &unfold")
    for number, (name, text) in enumerate(PARTS.items(), 1):
        menus.add(folds, f"fold {name}", text, partial(fold, name), f"Ctrl+{number}", enabled=is_open)
    menus.add(
        menu,
        "fill",
        "Fill the &window with one picture or plot",
        lambda: menus.parts.workspace().fill_with_current(),
        "Ctrl+F",
        enabled=is_open,
    )


def _toggle_box(session: Session) -> None:
    """It starts in the middle of what is in sight."""
    left, top, width, height = session.view.sight or (0, 0, 1, 1)
    box = left + 0.375 * width, top + 0.375 * height, width / 4, height / 4
    session.change_view(box=None if session.view.box else box)


def add_view(menus: MenuBuilder, menu: QMenu) -> None:
    parts = menus.parts
    menus.pictures, menus.plots = menu.addMenu("&Pictures"), menu.addMenu("P&lots")
    for name, text in PANES.items():
        menus.toggle(menus.pictures, "panes", name, text, name in ("truth", "errors"))
    session = menus.session
    menus.conditions.append(
        (menus.actions["panes composite"].setEnabled, lambda: session.loaded and channels_of(session.loaded))
    )
    menus.add(
        menus.pictures,
        "left out",
        "Mark what is &left out",
        lambda: menus.session.change_view(marks_left_out=not menus.session.view.marks_left_out),
        checked=lambda: menus.session.view.marks_left_out,
    )
    menus.add(
        menus.pictures,
        "measure",
        "&Statistics of a region",
        partial(_toggle_box, menus.session),
        "Ctrl+R",
        checked=lambda: menus.session.view.box,
    )
    levels = menu.addMenu("L&evels")
    _add_levels(menus, levels)
    menus.pictures.addMenu(levels)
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
    _add_room(menus, menu)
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
