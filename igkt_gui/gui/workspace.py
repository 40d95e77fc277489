"""The panels, pictures and plots. They are built after the first screen is up, which does not need them."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QScrollArea, QSplitter

from igkt_gui.gui.batching import Batching
from igkt_gui.gui.exports.exporter import Exporter
from igkt_gui.gui.panels.data_panel import DataPanel
from igkt_gui.gui.panels.operator_panel import OperatorPanel
from igkt_gui.gui.panels.solver_panel import SolverPanel
from igkt_gui.gui.sweep_panel import SweepPanel
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.figures_table import FiguresTable
from igkt_gui.gui.views.picture_board import PictureBoard
from igkt_gui.gui.views.plot_board import PlotBoard
from igkt_gui.gui.views.view import View
from igkt_gui.gui.widgets.basics import column, holding

if TYPE_CHECKING:
    from igkt_gui.gui.main_window import MainWindow


class Workspace:
    def __init__(self, window: "MainWindow") -> None:
        self._window, session = window, window.session
        self.pictures = PictureBoard(session, window.theme)
        self.plots = PlotBoard(session, window.theme)
        self.figures = FiguresTable(session)
        self.exporter = Exporter(window)
        self.batching = Batching(window)
        self.sweep_panel = SweepPanel(session, self.exporter.sweep)
        self.operator_panel = OperatorPanel(session, window.documents)

        self.sidebar = QScrollArea(widgetResizable=True)
        panels = DataPanel(session, window.documents), self.operator_panel, SolverPanel(session)
        self.sidebar.setWidget(holding(column(*panels, None)))
        self.sidebar.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.sidebar.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.sidebar.setFixedWidth(max(290, window.fontMetrics().horizontalAdvance("n" * 38)))

        self.views = QSplitter(Qt.Orientation.Vertical, handleWidth=6)
        self.views.addWidget(holding(column((self.pictures, 1), self.figures)))
        self.views.addWidget(self.plots)
        self.views.setCollapsible(0, False)
        self._keeps_split = self.views.restoreState(QByteArray.fromHex(window.preferences.text("split").encode()))
        if not self._keeps_split:
            self.views.setSizes([7100, 2900])

        self.plots.rearranged.connect(self._share_height)
        self.pictures.read_out.connect(window.status.read_out.setText)
        session.changed.connect(self.refresh)
        self.set_theme(window.theme)

    def set_theme(self, theme: Theme) -> None:
        self.pictures.set_theme(theme)
        self.plots.set_theme(theme)

    def refresh(self) -> None:
        is_open, is_presenting = self._window.session.loaded is not None, self._window.is_presenting
        self.sidebar.setVisible(is_open and not is_presenting)
        self.pictures.histogram.setVisible(not is_presenting)
        self.views.setVisible(is_open)

    def warm_up(self) -> None:
        """Style and draw everything once, unseen, so that the first file opens without a hitch."""
        for part in (self.sidebar, self.views, *self.plots.views.values()):
            part.grab()

    def _share_height(self, plots: int) -> None:
        """Plots that were asked for one by one get more room than the usual row."""
        self.plots.setVisible(plots > 0)
        if self._keeps_split:  # the remembered one stands until the plots change
            self._keeps_split = False
            return
        share = 2900 if self._window.session.view.plots == View().plots else 3700 if plots <= 4 else 5600
        self.views.setSizes([10_000 - share, share])
