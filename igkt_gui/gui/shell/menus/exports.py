"""The File menu's exports."""

from functools import partial

from PySide6.QtWidgets import QMenu

from igkt_gui.gui.shell.menus.builder import MenuBuilder


def add_exports(menus: MenuBuilder, menu: QMenu) -> None:
    session, parts = menus.session, menus.parts
    menus.add(
        menu,
        "export",
        "&Export…",
        lambda: parts.workspace().exporter.result(),
        "Ctrl+E",
        enabled=lambda: session.result,
    )
    menus.actions["export"].setToolTip("Save the result, as data or as displayed")
    menus.add(
        menu,
        "figure",
        "Export a fi&gure…",
        lambda: parts.workspace().exporter.figure(),
        enabled=lambda: session.result,
    )
    menus.add(
        menu,
        "plots",
        "Export the &plots…",
        lambda: parts.workspace().exporter.plots(),
        enabled=lambda: session.result and parts.workspace().plots.shown,
    )
    menus.add(
        menu,
        "save psf",
        "Save the PS&F…",
        lambda: parts.workspace().exporter.psf(),
        enabled=lambda: session.result and session.result.prepared.loaded.kind == "blur",
    )
    animations = menu.addMenu("Export an a&nimation")
    for slider, symbol in (("steps", "ℓ"), ("iterations", "i"), ("alpha", "α")):
        run = partial(_animate, menus, slider)
        menus.add(
            animations,
            f"animate {slider}",
            f"Over {symbol}…",
            run,
            enabled=lambda: session.result and session.result.report.steps,
        )
    menus.add(
        menu,
        "report",
        "Export a repor&t…",
        lambda: parts.workspace().exporter.report(),
        enabled=lambda: session.result,
    )


def _animate(menus: MenuBuilder, slider: str) -> None:
    menus.parts.workspace().exporter.animation(slider)
