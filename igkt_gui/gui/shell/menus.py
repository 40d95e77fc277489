"""The menus, and the actions that the tool bar shares with them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QMessageBox

from igkt_gui.examples.catalogue import examples
from igkt_gui.examples.scenes import PREFIX, SCENES, is_scene
from igkt_gui.gui.appearance import Appearance
from igkt_gui.gui.documents.history import History
from igkt_gui.gui.documents.opening import Documents
from igkt_gui.gui.documents.project_keeper import ProjectKeeper
from igkt_gui.gui.lessons.bar import LessonBar
from igkt_gui.gui.lessons.reading import built_in_lessons
from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.session import Session
from igkt_gui.gui.shell.manual import Manual
from igkt_gui.gui.views.plots.charts import PLOTS
from igkt_gui.kinds.table import BASELINES, KINDS
from igkt_gui.session.view import PANES, View
from igkt_gui.version import __version__
from igkt_gui.workflow.methods import RIVALS

if TYPE_CHECKING:
    from igkt_gui.gui.workspace import Workspace

_ABOUT = f"""<h3>iGKT {__version__}</h3>
<p>The method is from D. Bianchi, M. Donatelli, D. Furchì and L. Reichel,
<i>The iterated Golub-Kahan-Tikhonov method</i>.</p>
<p>On a picture: scroll to zoom, drag to pan, double-click to fit, and hold <b>O</b> to see the original.</p>"""

Condition = Callable[[], object]


@dataclass(frozen=True)
class Commanded:
    """The parts that the menus act on."""

    documents: Documents
    keeper: ProjectKeeper
    history: History
    lesson_bar: LessonBar
    appearance: Appearance
    preferences: Preferences
    workspace: Callable[[], "Workspace"]
    """Builds it, the first time."""


class Menus:
    def __init__(self, window: QMainWindow, session: Session, parts: Commanded) -> None:
        self._window, self._session, self._parts = window, session, parts
        self.actions: dict[str, QAction] = {}
        self._conditions: list[tuple[Callable[[bool], None], Condition]] = []
        bar = window.menuBar()
        self._file(bar.addMenu("&File"))
        self._edit(bar.addMenu("&Edit"))
        self._solve(bar.addMenu("&Solve"))
        self._view(bar.addMenu("&View"))
        self._examples(bar.addMenu("E&xamples"))
        self._lessons(bar.addMenu("&Lessons"))
        self._help(bar.addMenu("&Help"))
        self._session.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        for apply, condition in self._conditions:
            apply(bool(condition()))

    def compare_with(self, rival: str | None) -> None:
        method = self._session.recipe.method
        self._session.attempt(
            compare=rival, method=("iat" if rival == "igkt" else "igkt") if rival == method else method
        )

    def _suits(self, baseline: str) -> bool:
        return self._session.kind is not None and baseline in KINDS[self._session.kind].baselines

    def _add(
        self,
        menu: QMenu,
        name: str,
        text: str,
        run: Callable[[], object],
        *keys: str,
        enabled: Condition | None = None,
        checked: Condition | None = None,
    ) -> None:
        action = self.actions[name] = QAction(text, self._window, checkable=checked is not None)
        action.triggered.connect(lambda: run())
        action.triggered.connect(lambda: self.refresh())
        action.setShortcuts([QKeySequence(key) for key in keys])
        menu.addAction(action)
        self._conditions += [
            (apply, when) for apply, when in ((action.setEnabled, enabled), (action.setChecked, checked)) if when
        ]

    def _options(
        self, menu: QMenu, prefix: str, options: Mapping[Any, str], chosen: Condition, choose: Callable[[Any], None]
    ) -> None:
        def is_chosen(value: object) -> bool:
            return chosen() == value

        for value, text in options.items():
            self._add(menu, f"{prefix} {value}", text, partial(choose, value), checked=partial(is_chosen, value))

    def _toggle(self, menu: QMenu, field: str, name: str, text: str, needs_truth: bool) -> None:
        session = self._session

        def flip() -> None:
            shown = getattr(session.view, field)
            session.change_view(
                **{field: tuple(each for each in shown if each != name) if name in shown else (*shown, name)}
            )

        self._add(
            menu,
            f"{field} {name}",
            text,
            flip,
            enabled=lambda: session.has_truth or not needs_truth,
            checked=lambda: name in getattr(session.view, field),
        )

    def _file(self, menu: QMenu) -> None:
        parts = self._parts
        self._add(menu, "open", "&Open…", parts.documents.choose_data, "Ctrl+O")
        self._add(menu, "open folder", "Open a &folder of projections…", parts.documents.choose_folder, "Ctrl+Shift+O")
        self._add(menu, "open matrix", "Open a &matrix and its data…", parts.documents.choose_matrix_problem)
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._list_recent)
        menu.addSeparator()
        self._add(menu, "save", "&Save project", parts.keeper.save, "Ctrl+S", enabled=lambda: self._session.loaded)
        self._add(
            menu,
            "save as",
            "Save project &as…",
            parts.keeper.save_as,
            "Ctrl+Shift+S",
            enabled=lambda: self._session.loaded,
        )
        menu.addSeparator()
        self._exports(menu)
        menu.addSeparator()
        self._add(menu, "quit", "&Quit", self._window.close, "Ctrl+Q")

    def _exports(self, menu: QMenu) -> None:
        session, parts = self._session, self._parts
        self._add(
            menu,
            "export",
            "&Export…",
            lambda: parts.workspace().exporter.result(),
            "Ctrl+E",
            enabled=lambda: session.result,
        )
        self.actions["export"].setToolTip("Save the result, as data or as displayed")
        self._add(
            menu,
            "figure",
            "Export a fi&gure…",
            lambda: parts.workspace().exporter.figure(),
            enabled=lambda: session.result,
        )
        self._add(
            menu,
            "plots",
            "Export the &plots…",
            lambda: parts.workspace().exporter.plots(),
            enabled=lambda: session.result and parts.workspace().plots.shown,
        )
        animations = menu.addMenu("Export an a&nimation")
        for slider, symbol in (("steps", "ℓ"), ("iterations", "i"), ("alpha", "α")):
            run = partial(self._animate, slider)
            self._add(
                animations,
                f"animate {slider}",
                f"Over {symbol}…",
                run,
                enabled=lambda: session.result and session.result.report.steps,
            )
        self._add(
            menu,
            "report",
            "Export a repor&t…",
            lambda: parts.workspace().exporter.report(),
            enabled=lambda: session.result,
        )

    def _animate(self, slider: str) -> None:
        self._parts.workspace().exporter.animation(slider)

    def _edit(self, menu: QMenu) -> None:
        history, parts = self._parts.history, self._parts
        self._add(menu, "undo", "&Undo", history.undo, "Ctrl+Z", enabled=lambda: history.can_undo)
        self._add(menu, "redo", "&Redo", history.redo, "Ctrl+Shift+Z", "Ctrl+Y", enabled=lambda: history.can_redo)
        menu.addSeparator()
        self._add(
            menu,
            "copy picture",
            "Copy the &picture",
            lambda: parts.workspace().exporter.copy_picture(),
            "Ctrl+C",
            enabled=lambda: self._session.result,
        )
        self._add(
            menu,
            "copy command",
            "Copy as &command",
            lambda: parts.workspace().exporter.copy_command(),
            enabled=lambda: self._session.result,
        )
        self._add(
            menu,
            "copy python",
            "Copy as P&ython",
            lambda: parts.workspace().exporter.copy_python(),
            enabled=lambda: self._session.result,
        )

    def _help(self, menu: QMenu) -> None:
        self._add(menu, "manual", "&Manual", partial(Manual, self._window), "F1")
        self._add(menu, "about", "&About iGKT", partial(QMessageBox.about, self._window, "About iGKT", _ABOUT))

    def _solve(self, menu: QMenu) -> None:
        session = self._session
        self._add(
            menu,
            "run",
            "&Run",
            session.run,
            "F5",
            enabled=lambda: session.loaded and session.status not in ("running", "done"),
        )
        self._add(menu, "stop", "&Stop", session.stop, "Esc", enabled=lambda: session.is_running)
        menu.addSeparator()
        self.compare = menu.addMenu("&Compare with")
        self._conditions.append((self.compare.setEnabled, lambda: session.loaded))
        self._options(
            self.compare, "compare", {None: "Nothing", **RIVALS}, lambda: session.recipe.compare, self.compare_with
        )
        for name in BASELINES:
            self._conditions.append((self.actions[f"compare {name}"].setEnabled, partial(self._suits, name)))
        self._conditions.append((self.actions["compare unrefined"].setEnabled, lambda: session.recipe.refine != "none"))
        self._add(menu, "pin", "&Pin", session.pin, "Ctrl+P", enabled=lambda: session.result)
        self.actions["pin"].setToolTip("Keep this result, to compare with the next")
        self._add(menu, "unpin", "&Unpin all", lambda: session.unpin(*session.pins), enabled=lambda: session.pins)
        self._add(
            menu,
            "sweep",
            "S&weep",
            lambda: self._parts.workspace().sweep_panel.toggle(),
            "Ctrl+T",
            enabled=lambda: session.loaded,
            checked=lambda: session.view.sweep,
        )
        self.actions["sweep"].setToolTip("Fill a table over ℓ, i, method and rule")
        menu.addSeparator()

        def is_tuned() -> bool:
            return session.is_result_current and not is_scene(session.recipe.source)

        self._add(
            menu,
            "all slices",
            "Apply to &all slices…",
            lambda: self._parts.workspace().batching.all_slices(),
            enabled=lambda: is_tuned() and session.loaded and session.loaded.slices > 1,
        )
        self._add(
            menu,
            "all files",
            "Apply to a &folder of files…",
            lambda: self._parts.workspace().batching.folder_of_files(),
            enabled=is_tuned,
        )

    def _view(self, menu: QMenu) -> None:
        parts = self._parts
        self.pictures, self.plots = menu.addMenu("&Pictures"), menu.addMenu("P&lots")
        for name, text in PANES.items():
            self._toggle(self.pictures, "panes", name, text, name in ("truth", "errors"))
        self._add(
            self.pictures,
            "left out",
            "Mark what is &left out",
            lambda: self._session.change_view(marks_left_out=not self._session.view.marks_left_out),
            checked=lambda: self._session.view.marks_left_out,
        )
        for name, plot in PLOTS.items():
            self._toggle(self.plots, "plots", name, plot.title, plot.needs_truth)
        self.plots.addSeparator()
        self._add(self.plots, "no plots", "None", partial(self._session.change_view, plots=()))
        self._add(self.plots, "usual plots", "The usual ones", partial(self._session.change_view, plots=View().plots))
        menu.addSeparator()
        self._add(menu, "zoom in", "Zoom &in", lambda: parts.workspace().pictures.zoom(1.5), "Ctrl++", "Ctrl+=")
        self._add(menu, "zoom out", "Zoom &out", lambda: parts.workspace().pictures.zoom(1 / 1.5), "Ctrl+-")
        self._add(menu, "fit", "&Fit", lambda: parts.workspace().pictures.fit(), "Ctrl+0")
        menu.addSeparator()
        self._add(
            menu,
            "present",
            "P&resentation",
            lambda: parts.appearance.present(not parts.appearance.is_presenting),
            "F11",
            checked=lambda: parts.appearance.is_presenting,
        )
        themes = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}
        self._options(
            menu.addMenu("&Theme"), "theme", themes, lambda: parts.appearance.theme_name, parts.appearance.choose_theme
        )

    def _examples(self, menu: QMenu) -> None:
        documents = self._parts.documents
        for name, example in examples().items():
            title = f"The paper: {example.title.lower()}" if example.sweep else example.title
            self._add(menu, f"example {name}", title, partial(documents.open_example, name))
        menu.addSeparator()
        simulate = menu.addMenu("&Simulate from")
        self._add(simulate, "simulate", "&A picture of mine…", documents.choose_scene)
        for name, scene in SCENES.items():
            self._add(simulate, f"scene {name}", scene.label, partial(documents.simulate, PREFIX + name))

    def _lessons(self, menu: QMenu) -> None:
        bar = self._parts.lesson_bar
        for name, lesson in built_in_lessons().items():
            self._add(menu, f"lesson {name}", lesson.title, partial(bar.play, lesson))
        menu.addSeparator()
        self._add(menu, "open lesson", "&Open a lesson…", self._parts.documents.choose_lesson)
        self._add(menu, "next", "&Next step", partial(bar.go, 1), "PgDown", enabled=lambda: bar.lesson)
        self._add(menu, "back", "&Previous step", partial(bar.go, -1), "PgUp", enabled=lambda: bar.lesson)

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._parts.preferences.recent_files():
            text = f"{Path(path).name}   ({Path(path).parent})".replace("&", "&&")
            self.recent.addAction(text, partial(self._parts.documents.open_path, path))
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)
