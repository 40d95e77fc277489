"""The row of plots under the pictures."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from igkt_gui.gui.session import Session
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.chart_view import ChartView
from igkt_gui.gui.views.charts import PLOTS
from igkt_gui.gui.widgets.basics import row

_REDRAW_MILLISECONDS = 150


class PlotBoard(QWidget):
    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        self._session = session
        self._theme = theme
        self.views: dict[str, ChartView] = {}
        self._row = row()
        self.setLayout(self._row)
        self.setMinimumHeight(110)
        # Plots cost more to draw than the picture, which must not wait for them.
        self._redraw = QTimer(self, singleShot=True, interval=_REDRAW_MILLISECONDS)
        self._redraw.timeout.connect(self.refresh)
        session.changed.connect(self._schedule)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        for view in self.views.values():
            view.set_theme(theme)

    def refresh(self) -> None:
        self._redraw.stop()
        session = self._session
        if session.loaded is None:
            return
        has_truth = session.prepared is not None and session.prepared.truth is not None
        for name, plot in PLOTS.items():
            if has_truth or not plot.needs_truth:
                view = self.views.get(name) or self._new_view(name)
                if (chart := plot.draw(session)) != view.chart:
                    view.show_chart(chart)
                view.show()
            elif name in self.views:
                self.views[name].hide()

    def _schedule(self) -> None:
        if not self._redraw.isActive():
            self._redraw.start()

    def _new_view(self, name: str) -> ChartView:
        plot = PLOTS[name]
        view = self.views[name] = ChartView(plot.title, plot.tip, self._theme)
        if pick := plot.pick:
            view.picked.connect(lambda x: self._session.change(**pick(self._session, x)))
        self._row.addWidget(view, 1)
        return view
