"""The window: it lays out the parts and passes them what concerns the whole."""

import json
from contextlib import suppress
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QEvent, QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QDialog, QMainWindow

from igkt_gui.bundled import resource
from igkt_gui.gui.appearance import Appearance
from igkt_gui.gui.documents.autosave import Autosave
from igkt_gui.gui.documents.history import History
from igkt_gui.gui.documents.opening import Documents
from igkt_gui.gui.documents.project_keeper import ProjectKeeper
from igkt_gui.gui.faults import FaultReporter
from igkt_gui.gui.garbage import MainThreadCollector
from igkt_gui.gui.lessons.bar import LessonBar
from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.session import Session
from igkt_gui.gui.shell.banner import Banner
from igkt_gui.gui.shell.keyboard import Keyboard
from igkt_gui.gui.shell.menus.bar import Menus
from igkt_gui.gui.shell.menus.builder import Commanded
from igkt_gui.gui.shell.status_bar import StatusBar
from igkt_gui.gui.shell.tool_bar import ToolBar
from igkt_gui.gui.shell.welcome import Welcome
from igkt_gui.gui.views.plots.charts import PLOTS
from igkt_gui.gui.views.stored_view import view_as_json, view_from_json
from igkt_gui.gui.widgets.background import Background
from igkt_gui.gui.widgets.basics import column, holding, row
from igkt_gui.session.view import View
from igkt_gui.workflow.watching import Extras

if TYPE_CHECKING:
    from igkt_gui.gui.workspace import Workspace

_WORKSPACE_DELAY = 60  # milliseconds after the first paint


def _extras_for(view: View) -> Extras:
    # What the rules need is always prepared, so that choosing another one later costs nothing.
    studies = {"h", "gcv", *(study for name in view.plots if (study := PLOTS[name].study))}
    return Extras(frozenset(studies | {"residual"} & set(view.panes)), view.sweep)


class MainWindow(QMainWindow):
    _workspace: "Workspace | None" = None
    _is_painted = _is_closed = False

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.preferences = preferences
        self.appearance = Appearance(self, preferences)
        self.session = session = Session(self, _extras_for)
        self._collector = MainThreadCollector(self, lambda: not (session.is_running or session.is_dragging))
        self.faults = FaultReporter(self)
        self.history = History(session)
        self.keeper = ProjectKeeper(self, session, preferences)
        self.autosave = Autosave(self, session, self.keeper)
        self.lesson_bar = LessonBar(session, self.keeper.may_discard)
        self.documents = Documents(self, session, preferences, self.keeper, self.lesson_bar.play_file)
        self.banner = Banner(session, self.lesson_bar.is_as_written)
        self.lesson_bar.picture_asked.connect(self.documents.choose_data)
        self.welcome = Welcome(
            self.documents, self.lesson_bar.play_built_in, preferences.recent_files(), self.autosave.recover
        )
        self._middle = column(self.lesson_bar, self.banner, (self.welcome, 1))
        self._across = row((self._middle, 1), margin=6)
        self.setCentralWidget(holding(self._across))
        self.status = StatusBar(session)
        self.setStatusBar(self.status)
        self.menus = Menus(
            self,
            session,
            Commanded(
                self.documents,
                self.keeper,
                self.history,
                self.lesson_bar,
                self.appearance,
                preferences,
                self._build_workspace,
            ),
        )
        self._keyboard = Keyboard(self, session, self._build_workspace)
        self.tool_bar = ToolBar(session, self.menus)
        self.addToolBar(self.tool_bar)

        session.opened.connect(self._build_workspace)
        self.lesson_bar.stepped.connect(lambda: self.workspace.unfold_for_lesson())
        session.changed.connect(self._refresh)
        self.appearance.changed.connect(session.notify)
        self.setWindowIcon(QIcon(str(resource("icons", "igkt.svg"))))
        self.setAcceptDrops(True)
        self._restore_layout()
        self._refresh()

    @property
    def workspace(self) -> "Workspace":
        return self._build_workspace()

    def _build_workspace(self) -> "Workspace":
        if self._workspace is None:
            from igkt_gui.gui.workspace import Workspace

            self._workspace = built = Workspace(self, self.session, self.documents, self.preferences, self.appearance)
            built.pictures.read_out.connect(self.status.read_out.setText)
            self._across.insertWidget(0, built.sidebar)
            self._middle.addWidget(built.views, 1)
            self._across.addWidget(built.sweep_panel)
            built.refresh()
            built.warm_up()
            # That made room for the hidden parts. A click that waited meanwhile must find the first screen in place.
            self._middle.invalidate()
            self._across.invalidate()
            self._across.activate()
        return self._workspace

    def _refresh(self) -> None:
        loaded = self.session.loaded
        self.welcome.setVisible(loaded is None)
        name = self.keeper.path.name if self.keeper.path else loaded and loaded.measurement.name
        self.setWindowTitle(f"{name}{' •' * self.keeper.is_modified} – iGKT" if name else "iGKT")

    def _restore_layout(self) -> None:
        self.resize(QSize(1440, 860).boundedTo(self.screen().availableSize() - QSize(4, 32)))
        self.restoreGeometry(QByteArray.fromHex(self.preferences.text("geometry").encode()))
        with suppress(ValueError):
            stored = view_from_json(json.loads(self.preferences.text("view")))
            self.session.view = View(stored.panes, stored.plots, stored.colour_map, stored.marks_left_out)

    def _remember_layout(self) -> None:
        self.lesson_bar.end()  # its panes and plots are not the user's
        self.preferences.remember("geometry", bytes(self.saveGeometry().data()).hex())
        self.preferences.remember("view", json.dumps(view_as_json(self.session.view)))
        if self.session.loaded:
            self.preferences.remember("split", bytes(self.workspace.views.saveState().data()).hex())
        self.preferences.flush()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = next(url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile())
        panel = self.workspace.operator_panel
        if panel.isVisible() and panel.rect().contains(panel.mapFrom(self, event.position().toPoint())):
            self.documents.use_for_operator(path)
        else:  # later, since it may ask a question and the drag's source is waiting
            QTimer.singleShot(0, self, lambda: self.documents.open_path(path))
        event.acceptProposedAction()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint and not self._is_painted:
            self._is_painted = True
            QTimer.singleShot(_WORKSPACE_DELAY, self, self._build_workspace)
        return super().event(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._is_closed:
            return
        if not self.keeper.may_discard():
            event.ignore()
            return
        self._is_closed = True
        self._remember_layout()
        for dialog in self.findChildren(QDialog):
            dialog.reject()
        for job in self.findChildren(Background):
            job.close()
        for part in (self.session, self.autosave, self.faults, self._collector):
            part.close()
        super().closeEvent(event)
