"""The window: it lays out the parts and passes them what concerns the whole."""

import json
from contextlib import suppress
from dataclasses import replace

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QIcon, QKeyEvent
from PySide6.QtWidgets import QDialog, QMainWindow, QScrollArea, QSplitter, QWidget

from igkt_gui.bundled import resource
from igkt_gui.gui.autosave import Autosave
from igkt_gui.gui.banner import Banner
from igkt_gui.gui.batching import Batching
from igkt_gui.gui.documents import Documents
from igkt_gui.gui.exports.exporter import Exporter
from igkt_gui.gui.faults import FaultReporter
from igkt_gui.gui.garbage import MainThreadCollector
from igkt_gui.gui.history import History
from igkt_gui.gui.lesson_bar import LessonBar
from igkt_gui.gui.menus import Menus
from igkt_gui.gui.panels.data_panel import DataPanel
from igkt_gui.gui.panels.operator_panel import OperatorPanel
from igkt_gui.gui.panels.solver_panel import SolverPanel
from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.project_keeper import ProjectKeeper
from igkt_gui.gui.session import Session
from igkt_gui.gui.status_bar import StatusBar
from igkt_gui.gui.sweep_panel import SweepPanel
from igkt_gui.gui.theme import apply_theme, theme_named
from igkt_gui.gui.tool_bar import ToolBar
from igkt_gui.gui.views.charts import PLOTS
from igkt_gui.gui.views.figures_table import FiguresTable
from igkt_gui.gui.views.picture_board import PictureBoard
from igkt_gui.gui.views.plot_board import PlotBoard
from igkt_gui.gui.views.stored_view import view_as_json, view_from_json
from igkt_gui.gui.views.view import View
from igkt_gui.gui.welcome import Welcome
from igkt_gui.gui.widgets.basics import column, holding, row
from igkt_gui.workflow.watching import Extras

_PRESENTATION_SCALE = 1.45


def _extras_for(view: View) -> Extras:
    # What the rules need is always prepared, so that choosing another one later costs nothing.
    return Extras(frozenset({"h", "gcv", *(study for name in view.plots if (study := PLOTS[name].study))}), view.sweep)


class MainWindow(QMainWindow):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.preferences = preferences
        self.is_presenting = self._is_closed = self._has_shown_plots = False
        self.theme_name = preferences.text("theme", "system")
        self.theme = theme_named(self.theme_name)
        apply_theme(self.theme)
        self._collector = MainThreadCollector(self, lambda: not (self.session.is_running or self.session.is_dragging))
        self.session = session = Session(self, _extras_for)
        self.faults = FaultReporter(self)
        self.history = History(session)
        self.keeper = ProjectKeeper(self, session, preferences)
        self.autosave = Autosave(self, session, self.keeper)
        self.lesson_bar = LessonBar(session, self.keeper.may_discard)
        self.documents = Documents(self, session, preferences, self.keeper, self.lesson_bar.play_file)
        self.pictures = PictureBoard(session, self.theme)
        self.plots = PlotBoard(session, self.theme)
        self.exporter = Exporter(self)
        self.batching = Batching(self)
        self.figures = FiguresTable(session)
        self.sweep_panel = SweepPanel(session, self.exporter.sweep)
        self.banner = Banner(session)
        self.welcome = Welcome(self.documents, self.lesson_bar.play, preferences.recent_files(), self.autosave.recover)
        self.operator_panel = OperatorPanel(session, self.documents)
        self.sidebar = self._sidebar(DataPanel(session, self.documents), self.operator_panel, SolverPanel(session))
        self.views = self._views()
        main = column(self.lesson_bar, self.banner, (self.welcome, 1), (self.views, 1))
        self.setCentralWidget(holding(row(self.sidebar, (main, 1), self.sweep_panel, margin=6)))
        self.status = StatusBar(session)
        self.setStatusBar(self.status)
        self.menus = Menus(self)
        self.tool_bar = ToolBar(session, self.menus)
        self.addToolBar(self.tool_bar)

        self.pictures.read_out.connect(self.status.read_out.setText)
        session.changed.connect(self._refresh)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply_theme)
        self.setWindowIcon(QIcon(str(resource("icons", "igkt.svg"))))
        self.setAcceptDrops(True)
        self.resize(QSize(1440, 860).boundedTo(self.screen().availableSize() - QSize(4, 32)))
        self._restore_layout()
        self._apply_theme()
        self._refresh()

    def choose_theme(self, name: str) -> None:
        self.theme_name = name
        self.preferences.remember("theme", name)
        self._apply_theme()

    def present(self, is_presenting: bool) -> None:
        """Larger text and no panels, for a projector."""
        self.is_presenting = is_presenting
        self._apply_theme()
        self.session.notify()

    def _sidebar(self, *panels: QWidget) -> QScrollArea:
        sidebar = QScrollArea(widgetResizable=True)
        sidebar.setWidget(holding(column(*panels, None)))
        sidebar.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        sidebar.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        sidebar.setFixedWidth(max(290, self.fontMetrics().horizontalAdvance("n" * 38)))
        return sidebar

    def _views(self) -> QSplitter:
        views = QSplitter(Qt.Orientation.Vertical, handleWidth=6)
        views.addWidget(holding(column((self.pictures, 1), self.figures)))
        views.addWidget(self.plots)
        views.setCollapsible(0, False)
        views.setSizes([7100, 2900])
        self.plots.rearranged.connect(self._share_height)
        return views

    def _share_height(self, plots: int) -> None:
        """Plots that were asked for one by one get more room than the usual row."""
        self.plots.setVisible(plots > 0)
        if self.preferences.text("split") and not self._has_shown_plots:
            self._has_shown_plots = True  # the remembered split stands until the plots change
            return
        is_usual = self.session.view.plots == View().plots
        share = 2900 if is_usual else 3700 if plots <= 4 else 5600
        self.views.setSizes([10_000 - share, share])

    def _apply_theme(self) -> None:
        magnification = _PRESENTATION_SCALE if self.is_presenting else 1.0
        self.theme = replace(theme_named(self.theme_name), magnification=magnification)
        apply_theme(self.theme)
        self.pictures.set_theme(self.theme)
        self.plots.set_theme(self.theme)

    def _refresh(self) -> None:
        loaded = self.session.loaded
        self.welcome.setVisible(loaded is None)
        self.sidebar.setVisible(loaded is not None and not self.is_presenting)
        self.pictures.histogram.setVisible(not self.is_presenting)
        self.views.setVisible(loaded is not None)
        name = self.keeper.path.name if self.keeper.path else loaded and loaded.measurement.name
        self.setWindowTitle(f"{name}{' •' * self.keeper.is_modified} – iGKT" if name else "iGKT")

    def _restore_layout(self) -> None:
        self.restoreGeometry(QByteArray.fromHex(self.preferences.text("geometry").encode()))
        self.views.restoreState(QByteArray.fromHex(self.preferences.text("split").encode()))
        with suppress(ValueError):
            stored = view_from_json(json.loads(self.preferences.text("view")))
            self.session.view = View(stored.panes, stored.plots, stored.colour_map)

    def _remember_layout(self) -> None:
        self.lesson_bar.end()  # its panes and plots are not the user's
        self.preferences.remember("geometry", bytes(self.saveGeometry().data()).hex())
        self.preferences.remember("split", bytes(self.views.saveState().data()).hex())
        self.preferences.remember("view", json.dumps(view_as_json(self.session.view)))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = next(url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile())
        panel = self.operator_panel
        if panel.isVisible() and panel.rect().contains(panel.mapFrom(self, event.position().toPoint())):
            self.documents.use_for_operator(path)
        else:  # later, since it may ask a question and the drag's source is waiting
            QTimer.singleShot(0, self, lambda: self.documents.open_path(path))
        event.acceptProposedAction()

    def event(self, event: QEvent) -> bool:
        is_key = event.type() in (QEvent.Type.KeyPress, QEvent.Type.KeyRelease)
        if is_key and isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_O and not event.isAutoRepeat():
            self.pictures.peek(event.type() == QEvent.Type.KeyPress)
        elif is_key and isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape and self.session.tool:
            self.session.choose_tool(None)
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
        for part in (self.session, self.autosave, self.faults, self._collector):
            part.close()
        super().closeEvent(event)
