"""The panels, pictures and plots. They are built after the first screen is up, which does not need them."""

from PySide6.QtCore import QByteArray, Qt, Signal
from PySide6.QtGui import QFontMetrics, QKeySequence, QResizeEvent, QShortcut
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
from igkt_gui.gui.widgets.curtain import Curtain
from igkt_gui.gui.widgets.turns import Turns
from igkt_gui.session.view import View

_LEAST_ROOM = 1000  # pixels across, for pictures beside both the settings and a sweep
_TALL = 0.8  # a picture's width over its height
_SHARE_BESIDE = 3000  # of 10,000, for plots beside the pictures
_WORTH_MOVING = 1.15  # times as large


class _Splitter(QSplitter):
    resized = Signal()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.resized.emit()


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
        self._panels = DataPanel(session, documents), self.operator_panel, self._solver_panel
        self.sidebar.setWidget(holding(column(*self._panels, None)))
        self.sidebar.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.sidebar.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._sidebar_width = max(290, QFontMetrics(QApplication.font()).horizontalAdvance("n" * 38))

        self.views = _Splitter(Qt.Orientation.Vertical, handleWidth=6)
        self._pictures_part = holding(column((self.pictures, 1), self.figures))
        self.views.addWidget(self._pictures_part)
        self.views.addWidget(self.plots)
        self.views.setCollapsible(0, False)
        self._keeps_split = self.views.restoreState(QByteArray.fromHex(preferences.text("split").encode()))
        if not self._keeps_split:
            self.views.setSizes([7100, 2900])

        self._split_kept_for: tuple[str, ...] | None = None
        self._entrance = Turns(window)
        self._is_rehearsing = self._has_appeared = False
        self._working_split: QByteArray | None = None
        self.folds = Folds(preferences)
        self.folds.changed.connect(session.notify)
        self._followed = View(plots=session.view.plots)
        self._escape = QShortcut(QKeySequence(Qt.Key.Key_Escape), window)
        self._escape.activated.connect(self._step_back)

        self.pictures.volume.live.whole_asked.connect(self.batching.all_slices)
        self.plots.rearranged.connect(self._share_height)
        self.views.resized.connect(self._place_plots, Qt.ConnectionType.QueuedConnection)
        session.opened.connect(self.plots.stop_filling)
        session.pictures_changed.connect(self._rehearse)
        session.changed.connect(self.refresh)
        appearance.changed.connect(self._apply_theme)
        self._apply_theme()

    def refresh(self) -> None:
        session, folds, is_presenting = self._session, self.folds, self._appearance.is_presenting
        is_open, is_solving = session.loaded is not None, not session.is_viewing
        has_figures = is_solving and not self.pictures.volume.hides_work
        if is_open and not self._has_appeared:
            self._appear()
        if not session.is_running:
            self._entrance.finish()
        self._follow_view()
        if session.tool or not has_figures:
            self.plots.stop_filling()
        is_filled = bool(self.pictures.filling or self.plots.filling)
        folds.set_mode("filled" if is_filled else "presenting" if is_presenting else "working")
        offered = {
            "settings": is_open,
            "levels": is_open and not self.plots.filling,
            "figures": has_figures and self.figures.is_wanted and not self.plots.filling,
            "plots": has_figures and bool(self.plots.shown) and not self.plots.filling,
            "sweep": session.view.sweep is not None,
        }
        if is_open and folds.parent() is None:  # not sooner: a taller bar would shift the first screen
            self._window.statusBar().addPermanentWidget(folds)
        folds.show_offered(offered)
        parts = {"settings": self.sidebar, "levels": self.pictures.histogram, "plots": self.plots}
        for name, part in (parts | {"sweep": self.sweep_panel}).items():
            part.setVisible((offered[name] and folds.is_open(name)) or (name == "plots" and bool(self.plots.filling)))
        self._pictures_part.setVisible(not self.plots.filling)
        self.figures.is_folded = self.pictures.volume.hides_work or not folds.is_open("figures")
        self.figures.refresh()
        self.sweep_panel.form.setVisible(not is_presenting)
        self.views.setVisible(is_open)
        for panel in (self.operator_panel, self._solver_panel):
            panel.setVisible(is_solving)
        # While work runs the key is Stop's: Qt gives a key that two shortcuts claim to neither.
        self._escape.setEnabled((is_filled or is_presenting) and not (session.tool or session.is_running))
        self._place_plots()

    def unfold_for_lesson(self) -> None:
        """A step's text speaks of all that it shows."""
        self.plots.stop_filling()
        self.pictures.fill(None)
        self.folds.set_open("plots", True)
        if "table" in self._session.view.panes:
            self.folds.set_open("figures", True)
        self.refresh()

    def fill_with_current(self) -> None:
        pointed = (name for name in self.plots.shown if self.plots.views[name].underMouse())
        if name := self.plots.filling or next(pointed, None):
            self.plots.fill(name)
        else:
            self.pictures.fill_with_current()

    def _rehearse(self) -> None:
        """The first file fills the parts one at a time, while the first screen still hides them."""
        if self._session.loaded and not (self._is_rehearsing or self._has_appeared):
            self._is_rehearsing = True
            self._session.hold_panels()
            forms = (panel.form.refresh for panel in self._panels)
            self._entrance.start([*forms, self.pictures.refresh_histogram, self.plots.arrange, self._session.notify])

    def _appear(self) -> None:
        """Everything takes its place at once, so that nothing is laid out twice, but is painted in turn."""
        self.plots.arrange()
        self._has_appeared = True
        curtains = map(Curtain, (self.pictures.grid, self.sidebar, self.pictures.histogram))
        self._entrance.start([*(each.lift for each in curtains), *self.plots.hold_back()])

    def _place_plots(self) -> None:
        """Beside tall pictures, if that makes them clearly larger."""
        grid, height = self.pictures.grid, self.views.height()
        width = self.views.width() - self.pictures.histogram.width() * self.folds.is_open("levels")
        beside = grid.picture_width(width - self.views.width() * _SHARE_BESIDE / 10_000, height)
        above = grid.picture_width(width, height * (1 - self._share_below(len(self.plots.shown)) / 10_000))
        is_beside = grid.aspect < _TALL and beside > _WORTH_MOVING * above and not self.pictures.volume.is_showing
        self.plots.set_upright(is_beside)
        orientation = Qt.Orientation.Horizontal if is_beside else Qt.Orientation.Vertical
        if orientation != self.views.orientation():
            self.views.setOrientation(orientation)
            self._split_for(len(self.plots.shown))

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
        if self.plots.filling:
            self.plots.fill(None)
        elif self.pictures.filling:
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
        # The remembered split stands until other plots are asked for.
        self._keeps_split &= self._split_kept_for in (None, self._session.view.plots)
        self._split_kept_for = self._session.view.plots
        if self._has_appeared:
            self.refresh()
        if not self._keeps_split:
            self._split_for(plots)

    def _split_for(self, plots: int) -> None:
        is_beside = self.views.orientation() == Qt.Orientation.Horizontal
        share = _SHARE_BESIDE if is_beside and plots <= 4 else self._share_below(plots)
        self.views.setSizes([10_000 - share, share])

    def _share_below(self, plots: int) -> int:
        if self._appearance.is_presenting:
            return 2700 if plots <= 4 else 4800
        return 2900 if self._session.view.plots == View().plots else 3700 if plots <= 4 else 5600
