"""The plots under or beside the pictures."""

import math
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QAbstractButton, QGridLayout, QWidget

from igkt_gui.gui.session import Session
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.drawing.chart_view import ChartView
from igkt_gui.gui.views.plots.charts import PLOTS
from igkt_gui.gui.widgets.basics import button
from igkt_gui.session.view import View

_REDRAW_MILLISECONDS = 80
_BREATH_MILLISECONDS = 15
_MOST_IN_A_ROW = 4


class PlotBoard(QWidget):
    rearranged = Signal(int)
    """The number of plots, when it changes."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        self._session = session
        self._theme = theme
        self.views: dict[str, ChartView] = {}
        self.shown: list[str] = []
        self.fill_buttons: dict[str, QAbstractButton] = {}
        self.filling: str | None = None
        """The plot that has the window to itself."""
        self._is_upright = False
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(6)
        # Plots cost more to draw than the picture, which must not wait for them.
        self._redraw = QTimer(self, singleShot=True, interval=_REDRAW_MILLISECONDS)
        self._redraw.timeout.connect(lambda: self.refresh(one_at_a_time=True))
        self._turn, self._is_outdated = 0, False
        for name in View().plots:  # now, since making one would stall a solve's first steps
            self._new_view(name).hide()
        session.changed.connect(self._schedule)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        for view in self.views.values():
            view.set_theme(theme)

    def fill(self, name: str | None) -> None:
        """Give one plot the whole window. None, or the same one again, brings the rest back."""
        self.filling = None if name == self.filling else name
        self._place()
        self._session.notify()

    def stop_filling(self) -> None:
        if self.filling:
            self.fill(None)

    def set_upright(self, is_upright: bool) -> None:
        """One above another, to stand beside the pictures."""
        if is_upright != self._is_upright:
            self._is_upright = is_upright
            self._place()

    def arrange(self) -> None:
        """Give each plot that is wanted its place, without drawing it."""
        session = self._session
        names = [name for name in session.view.plots if session.has_truth or not PLOTS[name].needs_truth]
        if names == self.shown and (names or self.isHidden()):
            return
        before, self.shown = len(self.shown), names
        self.stop_filling()
        self._place()
        if len(names) != before or not names:
            self.rearranged.emit(len(names))

    def hold_back(self) -> list[Callable[[], None]]:
        """Leave the plots' places empty, and return for each the step that shows it."""

        def show(view: ChartView) -> None:
            view.setVisible(self._grid.indexOf(view) >= 0)

        views = [self.views[name] for name in self.shown]
        for view in views:
            view.hide()
        return [partial(show, view) for view in views]

    def refresh(self, one_at_a_time: bool = False) -> None:
        self._redraw.stop()
        session = self._session
        if session.loaded is None:
            return
        self.arrange()
        for place in range(self._turn, len(self.shown)) if one_at_a_time else range(len(self.shown)):
            view = self.views[self.shown[place]]
            if (chart := PLOTS[self.shown[place]].draw(session)) != view.chart:
                view.show_chart(chart)
                if one_at_a_time:  # the window breathes between plots
                    self._turn = place + 1
                    self._redraw.start(_BREATH_MILLISECONDS)
                    return
        self._turn = 0
        if self._is_outdated:
            self._schedule()

    def _schedule(self) -> None:
        self._is_outdated = self._turn > 0
        if not self._redraw.isActive():
            # During a long solve the plots take no more than a small share of the time.
            self._redraw.start(
                _REDRAW_MILLISECONDS + min(round(300 * self._session.seconds), 900) * self._session.is_running
            )

    def _place(self) -> None:
        names = [name for name in self.shown if self.filling in (None, name)]
        for name, view in self.views.items():
            self._grid.removeWidget(view)
            view.setVisible(name in names)
            self.fill_buttons[name].setChecked(name == self.filling)
        rows = math.ceil(len(names) / _MOST_IN_A_ROW)
        columns = math.ceil(len(names) / max(rows, 1))
        if self._is_upright:
            rows, columns = columns, rows
        for index, name in enumerate(names):
            view = self.views.get(name) or self._new_view(name)
            self._grid.addWidget(view, *divmod(index, columns))
            view.show()
        for index in range(_MOST_IN_A_ROW):
            self._grid.setColumnStretch(index, index < columns)
            self._grid.setRowStretch(index, index < rows)

    def _new_view(self, name: str) -> ChartView:
        plot = PLOTS[name]
        view = self.views[name] = ChartView(plot.title, plot.tip, self._theme)
        view.setParent(self)
        policy = view.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        view.setSizePolicy(policy)
        fill = button("⤢", lambda: self.fill(name), "Fill the window with this plot, or go back.", "quiet")
        fill.setAccessibleName("Fill the window")
        fill.setCheckable(True)
        view.heading.addWidget(fill)
        self.fill_buttons[name] = fill
        if pick := plot.pick:
            view.held.connect(self._session.set_dragging)
            view.picked.connect(lambda x: self._session.change(**pick(self._session, x)))
        return view
