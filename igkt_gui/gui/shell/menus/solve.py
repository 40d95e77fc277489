"""The Solve menu."""

from functools import partial

from PySide6.QtWidgets import QMenu

from igkt_gui.examples.scenes import is_scene
from igkt_gui.gui.scans.opening import has_axis, has_projections, show_projections, show_trial_axes
from igkt_gui.gui.shell.menus.builder import MenuBuilder
from igkt_gui.kinds.table import BASELINES
from igkt_gui.workflow.methods import RIVALS


def add_solve(menus: MenuBuilder, menu: QMenu) -> None:
    session = menus.session
    menus.add(
        menu,
        "run",
        "&Run",
        session.run,
        "F5",
        enabled=lambda: session.loaded and session.status not in ("running", "done"),
    )
    menus.add(menu, "stop", "&Stop", session.stop, "Esc", enabled=lambda: session.is_running)
    menu.addSeparator()
    menus.compare = menu.addMenu("&Compare with")
    menus.conditions.append((menus.compare.setEnabled, lambda: session.loaded))
    menus.options(
        menus.compare,
        "compare",
        {None: "Nothing", **RIVALS, "unpreconditioned": "Plain, with no preconditioner"},
        lambda: session.recipe.compare,
        menus.compare_with,
    )
    for name in BASELINES:
        menus.conditions.append((menus.actions[f"compare {name}"].setEnabled, partial(_suits, menus, name)))
    menus.conditions.append((menus.actions["compare unrefined"].setEnabled, lambda: session.recipe.refine != "none"))
    menus.conditions.append((menus.actions["compare unpreconditioned"].setEnabled, lambda: session.is_preconditioned))
    menus.add(menu, "pin", "&Pin", session.pin, "Ctrl+P", enabled=lambda: session.result)
    menus.actions["pin"].setToolTip("Keep this result, to compare with the next")
    menus.add(menu, "unpin", "&Unpin all", lambda: session.unpin(*session.pins), enabled=lambda: session.pins)
    menus.add(
        menu,
        "sweep",
        "S&weep",
        lambda: menus.parts.workspace().sweep_panel.toggle(),
        "Ctrl+T",
        enabled=lambda: session.loaded,
        checked=lambda: session.view.sweep,
    )
    menus.actions["sweep"].setToolTip("Fill a table over ℓ, i, method and rule")
    menu.addSeparator()

    for name, text, show, suits in (
        ("projections", "Look at the pro&jections…", show_projections, has_projections),
        ("trial axes", "&Try other axes…", show_trial_axes, has_axis),
    ):
        menus.add(menu, name, text, partial(show, menus.window, session), enabled=partial(suits, session))
    menu.addSeparator()

    def is_tuned() -> bool:
        return session.is_result_current and not is_scene(session.recipe.source)

    menus.add(
        menu,
        "all slices",
        "Apply to &all slices…",
        lambda: menus.parts.workspace().batching.all_slices(),
        enabled=lambda: is_tuned() and session.loaded and (session.loaded.slices > 1 or session.is_volume),
    )

    def name_batch(is_volume: bool) -> None:
        menus.actions["all slices"].setText("Solve the whole &volume…" if is_volume else "Apply to &all slices…")

    menus.conditions.append((name_batch, lambda: session.is_volume))
    menus.add(
        menu,
        "all files",
        "Apply to a &folder of files…",
        lambda: menus.parts.workspace().batching.folder_of_files(),
        enabled=is_tuned,
    )


def _suits(menus: MenuBuilder, baseline: str) -> bool:
    kind = menus.session.acting_kind
    return kind is not None and baseline in kind.baselines
