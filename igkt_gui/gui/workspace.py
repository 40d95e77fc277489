"""The panels, pictures and plots. They are built after the first screen is up, which does not need them."""

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QScrollArea, QSplitter, QWidget

from igkt_gui.gui.appearance import Appearance
from igkt_gui.gui.batches.batching import Batching
from igkt_gui.gui.documents.opening import Documents
from igkt_gui.gui.exports.exporter import Exporter
from igkt_gui.gui.panels.data_panel import DataPanel
from igkt_gui.gui.panels.operator_panel import OperatorPanel
from igkt_gui.gui.panels.solver_panel import SolverPanel
from igkt_gui.gui.panels.sweep_panel import SweepPanel
from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.session import Session
from igkt_gui.gui.views.pictures.board import PictureBoard
from igkt_gui.gui.views.pictures.figures_table import FiguresTable
from igkt_gui.gui.views.plots.board import PlotBoard
from igkt_gui.gui.widgets.basics import column, holding
from igkt_gui.session.view import View


class Workspace:
    def __init__(
        self, window: QWidget, session: Session, documents: Documents, preferences: Preferences, appearance: Appearance
    ) -> None:
        self._session, self._appearance = session, appearance
        self.pictures = PictureBoard(session, appearance.theme)
        self.plots = PlotBoard(session, appearance.theme)
        self.figures = FiguresTable(session)
        self.exporter = Exporter(window, session, preferences, self.pictures, self.plots)
        self.batching = Batching(window, session, preferences, appearance, lambda: self.pictures.levels)
        self.sweep_panel = SweepPanel(session, self.exporter.sweep)
        self.operator_panel = OperatorPanel(session, documents)

        self.sidebar = QScrollArea(widgetResizable=True)
        self._solver_panel = SolverPanel(session)
        panels = DataPanel(session, documents), self.operator_panel, self._solver_panel
        self.sidebar.setWidget(holding(column(*panels, None)))
        self.sidebar.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.sidebar.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.sidebar.setFixedWidth(max(290, window.fontMetrics().horizontalAdvance("n" * 38)))

        self.views = QSplitter(Qt.Orientation.Vertical, handleWidth=6)
        self.views.addWidget(holding(column((self.pictures, 1), self.figures)))
        self.views.addWidget(self.plots)
        self.views.setCollapsible(0, False)
        self._keeps_split = self.views.restoreState(QByteArray.fromHex(preferences.text("split").encode()))
        if not self._keeps_split:
            self.views.setSizes([7100, 2900])

        self.plots.rearranged.connect(self._share_height)
        session.changed.connect(self.refresh)
        appearance.changed.connect(self._apply_theme)
        self._apply_theme()

    def refresh(self) -> None:
        is_open, is_presenting = self._session.loaded is not None, self._appearance.is_presenting
        self.sidebar.setVisible(is_open and not is_presenting)
        self.pictures.histogram.setVisible(not is_presenting)
        self.views.setVisible(is_open)
        is_solving = not self._session.is_viewing
        for part in (self.operator_panel, self._solver_panel):
            part.setVisible(is_solving)
        self.plots.setVisible(is_solving and bool(self.plots.shown))

    def warm_up(self) -> None:
        """Style and draw everything once, unseen, so that the first file opens without a hitch."""
        for part in (self.sidebar, self.views, *self.plots.views.values()):
            part.grab()

    def _apply_theme(self) -> None:
        self.pictures.set_theme(self._appearance.theme)
        self.plots.set_theme(self._appearance.theme)

    def _share_height(self, plots: int) -> None:
        """Plots that were asked for one by one get more room than the usual row."""
        self.plots.setVisible(plots > 0 and not self._session.is_viewing)
        if self._keeps_split:  # the remembered one stands until the plots change
            self._keeps_split = False
            return
        share = 2900 if self._session.view.plots == View().plots else 3700 if plots <= 4 else 5600
        self.views.setSizes([10_000 - share, share])
