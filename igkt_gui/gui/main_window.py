"""The window: it lays out the parts and passes them what concerns the whole."""

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QIcon, QKeyEvent
from PySide6.QtWidgets import QMainWindow, QScrollArea, QSplitter, QWidget

from igkt_gui.bundled import resource
from igkt_gui.gui.banner import Banner
from igkt_gui.gui.commands import Commands
from igkt_gui.gui.documents import Documents
from igkt_gui.gui.exporting import Exporter
from igkt_gui.gui.garbage import MainThreadCollector
from igkt_gui.gui.panels.data_panel import DataPanel
from igkt_gui.gui.panels.operator_panel import OperatorPanel
from igkt_gui.gui.panels.solver_panel import SolverPanel
from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.session import Session
from igkt_gui.gui.status_bar import StatusBar
from igkt_gui.gui.theme import apply_theme, theme_named
from igkt_gui.gui.views.picture_board import PictureBoard
from igkt_gui.gui.views.plot_board import PlotBoard
from igkt_gui.gui.welcome import Welcome
from igkt_gui.gui.widgets.basics import column, holding, row


class MainWindow(QMainWindow):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.preferences = preferences
        self.theme = theme_named(preferences.text("theme"))
        apply_theme(self.theme)
        self._collector = MainThreadCollector(self)
        self.session = session = Session(self)
        self.documents = Documents(self, session, preferences)
        self.pictures = PictureBoard(session, self.theme)
        self.plots = PlotBoard(session, self.theme)
        self.exporter = Exporter(self, session, self.pictures, preferences)
        self.banner = Banner(session)
        self.welcome = Welcome(self.documents, preferences.recent_files())
        self.operator_panel = OperatorPanel(session, self.documents)
        self.sidebar = self._sidebar(DataPanel(session, self.documents), self.operator_panel, SolverPanel(session))
        self.views = self._views()
        main = column(self.banner, (self.welcome, 1), (self.views, 1))
        self.setCentralWidget(holding(row(self.sidebar, (main, 1), margin=6)))
        self.status = StatusBar(session)
        self.setStatusBar(self.status)
        self.commands = Commands(self)

        self.pictures.read_out.connect(self.status.read_out.setText)
        session.announced.connect(self.status.activity.setText)
        session.changed.connect(self._refresh)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply_theme)
        self.setWindowIcon(QIcon(str(resource("icons", "igkt.svg"))))
        self.setAcceptDrops(True)
        self.resize(QSize(1440, 860).boundedTo(self.screen().availableSize() - QSize(4, 32)))
        self._apply_theme()
        self._refresh()

    def choose_theme(self, name: str) -> None:
        self.preferences.remember("theme", name)
        self._apply_theme()

    def _sidebar(self, *panels: QWidget) -> QScrollArea:
        sidebar = QScrollArea(widgetResizable=True)
        sidebar.setWidget(holding(column(*panels, None)))
        sidebar.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        sidebar.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        sidebar.setFixedWidth(max(290, self.fontMetrics().horizontalAdvance("n" * 38)))
        return sidebar

    def _views(self) -> QSplitter:
        views = QSplitter(Qt.Orientation.Vertical, handleWidth=6)
        views.addWidget(self.pictures)
        views.addWidget(self.plots)
        views.setCollapsible(0, False)
        views.setSizes([7300, 2700])
        return views

    def _apply_theme(self) -> None:
        self.theme = theme_named(self.preferences.text("theme"))
        apply_theme(self.theme)
        self.pictures.set_theme(self.theme)
        self.plots.set_theme(self.theme)

    def _refresh(self) -> None:
        loaded = self.session.loaded
        self.welcome.setVisible(loaded is None)
        self.sidebar.setVisible(loaded is not None)
        self.views.setVisible(loaded is not None)
        self.setWindowTitle(f"{loaded.measurement.name} – iGKT" if loaded else "iGKT")

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = next(url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile())
        panel = self.operator_panel
        if panel.isVisible() and panel.rect().contains(panel.mapFrom(self, event.position().toPoint())):
            self.documents.use_for_operator(path)
        else:
            self.documents.open_path(path)
        event.acceptProposedAction()

    def event(self, event: QEvent) -> bool:
        is_key = event.type() in (QEvent.Type.KeyPress, QEvent.Type.KeyRelease)
        if is_key and isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_O and not event.isAutoRepeat():
            self.pictures.peek(event.type() == QEvent.Type.KeyPress)
        return super().event(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.session.close()
        self._collector.close()
        super().closeEvent(event)
