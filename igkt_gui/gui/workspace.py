"""The panels, pictures and plots. They are built after the first screen is up, which does not need them."""

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QFontMetrics, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QMainWindow, QScrollArea, QSplitter

from igkt_gui.gui.appearance import Appearance
from igkt_gui.gui.batches.batching import Batching
from igkt_gui.gui.documents.opening import Documents
from igkt_gui.gui.exports.exporter import Exporter
from igkt_gui.gui.folds import Folds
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

_LEAST_ROOM = 1000  # pixels across, for pictures beside both the settings and a sweep


class Workspace:
    def __init__(
        self,
        window: QMainWindow,
        session: Session,
        documents: Documents,
        preferences: Preferences,
        appearance: Appearance,
    ) -> None:
        self._window, self._session, self._appearance = window, session, appearance
        self.pictures = PictureBoard(session, appearance.theme)
        self.plots = PlotBoard(session, appearance.theme)
        self.figures = FiguresTable(session)
        self.exporter = Exporter(window, session, preferences, self.pictures, self.plots)
        self.batching = Batching(window, session, preferences, appearance, self.pictures)
        self.sweep_panel = SweepPanel(session, self.exporter.sweep)
        self.operator_panel = OperatorPanel(session, documents)

        self.sidebar = QScrollArea(widgetResizable=True)
        self._solver_panel = SolverPanel(session)
        panels = DataPanel(session, documents), self.operator_panel, self._solver_panel
        self.sidebar.setWidget(holding(column(*panels, None)))
        self.sidebar.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.sidebar.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._sidebar_width = max(290, QFontMetrics(QApplication.font()).horizontalAdvance("n" * 38))

        self.views = QSplitter(Qt.Orientation.Vertical, handleWidth=6)
        self.views.addWidget(holding(column((self.pictures, 1), self.figures)))
        self.views.addWidget(self.plots)
        self.views.setCollapsible(0, False)
        self._keeps_split = self.views.restoreState(QByteArray.fromHex(preferences.text("split").encode()))
        if not self._keeps_split:
            self.views.setSizes([7100, 2900])

        self._working_split: QByteArray | None = None
        self.folds = Folds(preferences)
        self.folds.changed.connect(session.notify)
        self._followed = View(plots=session.view.plots)
        self._escape = QShortcut(QKeySequence(Qt.Key.Key_Escape), window)
        self._escape.activated.connect(self._step_back)

        self.plots.rearranged.connect(self._share_height)
        session.changed.connect(self.refresh)
        appearance.changed.connect(self._apply_theme)
        self._apply_theme()

    def refresh(self) -> None:
        session, folds, is_presenting = self._session, self.folds, self._appearance.is_presenting
        is_open, is_solving = session.loaded is not None, not session.is_viewing
        has_figures = is_solving and not self.pictures.volume.is_showing
        self._follow_view()
        folds.set_mode("filled" if self.pictures.filling else "presenting" if is_presenting else "working")
        offered = {
            "settings": is_open,
            "levels": is_open,
            "figures": has_figures and self.figures.is_wanted,
            "plots": has_figures and bool(self.plots.shown),
            "sweep": session.view.sweep is not None,
        }
        if is_open and folds.parent() is None:  # not sooner: a taller bar would shift the first screen
            self._window.statusBar().addPermanentWidget(folds)
        folds.show_offered(offered)
        parts = {"settings": self.sidebar, "levels": self.pictures.histogram, "plots": self.plots}
        for name, part in (parts | {"sweep": self.sweep_panel}).items():
            part.setVisible(offered[name] and folds.is_open(name))
        self.figures.is_folded = self.pictures.volume.is_showing or not folds.is_open("figures")
        self.figures.refresh()
        self.sweep_panel.form.setVisible(not is_presenting)
        self.views.setVisible(is_open)
        for panel in (self.operator_panel, self._solver_panel):
            panel.setVisible(is_solving)
        self._escape.setEnabled(bool(self.pictures.filling or is_presenting) and not session.tool)

    def _follow_view(self) -> None:
        """What has just been asked for is unfolded. In a narrow window a sweep takes the settings' room."""
        view, before, folds = self._session.view, self._followed, self.folds
        self._followed = view
        if set(view.plots) - set(before.plots):
            folds.set_open("plots", True)
        if "table" in view.panes and "table" not in before.panes:
            folds.set_open("figures", True)
        if view.sweep and not before.sweep:
            folds.set_open("sweep", True)
            room = self._window.width() - self.sidebar.width() - self.sweep_panel.width()
            folds.set_open("settings", room >= _LEAST_ROOM, "working")
        elif before.sweep and not view.sweep:
            folds.set_open("settings", True, "working")

    def _step_back(self) -> None:
        if self.pictures.filling:
            self.pictures.fill(None)
        else:
            self._appearance.present(False)

    def warm_up(self) -> None:
        """Style and draw everything once, unseen, so that the first file opens without a hitch."""
        for part in (self.sidebar, self.views, *self.plots.views.values()):
            part.grab()

    def _apply_theme(self) -> None:
        self.sidebar.setFixedWidth(round(self._sidebar_width * self._appearance.theme.magnification))
        self.pictures.set_theme(self._appearance.theme)
        self.plots.set_theme(self._appearance.theme)
        if self._appearance.is_presenting and self._working_split is None:
            self._working_split = self.views.saveState()
            self._split_for(len(self.plots.shown))
        elif not self._appearance.is_presenting and self._working_split is not None:
            self.views.restoreState(self._working_split)
            self._working_split = None

    def _share_height(self, plots: int) -> None:
        """Plots that were asked for one by one get more room than the usual row."""
        self.refresh()
        if self._keeps_split:  # the remembered one stands until the plots change
            self._keeps_split = False
            return
        self._split_for(plots)

    def _split_for(self, plots: int) -> None:
        if self._appearance.is_presenting:
            share = 2700 if plots <= 4 else 4800
        else:
            share = 2900 if self._session.view.plots == View().plots else 3700 if plots <= 4 else 5600
        self.views.setSizes([10_000 - share, share])
