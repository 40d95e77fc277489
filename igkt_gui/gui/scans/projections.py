"""Stepping through a scan's projections, and choosing the row to solve on them."""

from functools import cached_property, partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.gui.scans.base import ScanDialog
from igkt_gui.gui.session import Session
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.drawing.display import automatic_levels
from igkt_gui.gui.views.drawing.pens import screen_pen
from igkt_gui.gui.views.pictures.volume.cut_pane import CutPane, typed_index
from igkt_gui.gui.widgets.basics import button, column, label, row
from igkt_gui.gui.widgets.numbers import NumberSlider, Scale
from igkt_gui.gui.widgets.task_dialog import Task
from igkt_gui.measurement import Measurement, Scan, Values
from igkt_gui.session.overview import overview
from igkt_gui.session.view import Levels


def _mean_frame(frames: Values) -> Array:
    count = frames.shape[0]
    return sum((np.asarray(frames[index], np.float32) for index in range(count)), np.zeros(1, np.float32)) / count


class Projections:
    """As a share of the open beam, where the file has flats."""

    def __init__(self, measurement: Measurement) -> None:
        self.measurement, self.scan = measurement, measurement.scan or Scan()

    @cached_property
    def _dark_and_beam(self) -> tuple[Array, Array]:
        dark = np.zeros(1, np.float32) if self.scan.darks is None else _mean_frame(self.scan.darks)
        beam = np.ones(1, np.float32) if self.scan.flats is None else _mean_frame(self.scan.flats) - dark
        return dark, np.where(beam > 0, beam, np.nan)

    def view(self, index: int) -> Array:
        dark, beam = self._dark_and_beam
        return (np.asarray(self.measurement.values[index], np.float32) - dark) / beam

    @cached_property
    def levels(self) -> Levels:
        """One pair for all, so that a change in the beam shows."""
        views = np.unique(np.linspace(0, self.measurement.values.shape[0] - 1, 5).astype(int))
        low, high = np.median([automatic_levels(self.view(int(index))) for index in views], axis=0)
        return float(low), float(high)


class ProjectionsDialog(ScanDialog):
    def __init__(self, window: QWidget, session: Session, theme: Theme) -> None:
        super().__init__(window, session, theme)
        self.setWindowTitle("Projections")
        self._projections: Projections | None = None
        self._position = 0
        self._asked: object = None
        self.pane = CutPane(theme)
        self.pane.view.setAspectLocked(True)
        self.pane.canvas.setAccessibleName("Projection")
        self.pane.picked.connect(lambda row, _: self._choose_row(row))
        self.pane.fit_asked.connect(self.pane.fit)
        self.pane.lines[1].setPen(screen_pen(theme.accent, dashes=Qt.PenStyle.DashLine))
        self.views = NumberSlider("View", "Step through the projections, in order of angle.", Scale(0, 1, step=1))
        self.views.entered.connect(self._step)
        self.rows = NumberSlider("Row", "The detector row whose slice is solved.", Scale(0, 1, step=1))
        self.rows.entered.connect(self._choose_row)
        hint = label("Click a row to solve it. The solid line is the row, and the dashed one the axis.", "muted", True)
        ending = row((hint, 1), button("Close", self.reject))
        self.setLayout(column((self.pane, 1), self.views, self.rows, ending, margin=8))
        self.errands.done.connect(self._draw)
        self.errands.failed.connect(self._fail)
        self.resize(640, 600)

    def refresh(self) -> None:
        loaded, prepared = self.session.loaded, self.scan
        assert loaded
        if self._projections is None or self._projections.measurement is not loaded.measurement:
            self._projections = Projections(loaded.measurement)
            self.pane.show_values(None, (0, 1), "grey")
        count, rows = loaded.measurement.values.shape[:2]
        order = np.arange(count)[prepared.layout.angles.order if prepared else slice(None)]
        self._position = min(self._position, len(order) - 1)
        index = int(order[self._position])
        title = f"View {index}" + (f" at {prepared.layout.angles.degrees[self._position]:.4g}°" if prepared else "")
        self.views.show_value(self._position, scale=Scale(0, max(len(order) - 1, 1), step=1))
        self.rows.show_value(loaded.plane, scale=Scale(0, max(rows - 1, 1), step=1))
        self.pane.mark(loaded.plane, prepared.facts["axis"].value if prepared else None)
        if self._asked != (wanted := (self._projections, index, title)):
            self._asked = wanted
            self.errands.ask(partial(_read, *wanted))

    def _step(self, typed: object) -> None:
        assert self._projections
        self._position = typed_index(typed, self._projections.measurement.values.shape[0], self._position)
        self.refresh()

    def _choose_row(self, typed: object) -> None:
        loaded = self.session.loaded
        assert loaded
        self.session.change(
            slice=typed_index(typed, loaded.measurement.values.shape[1], loaded.slice), sum_slices=False
        )
        self.refresh()

    def _draw(self, answer: tuple[Projections, str, Array, Levels]) -> None:
        projections, title, values, levels = answer
        if projections is self._projections:
            is_first = self.pane.values is None
            self.pane.title.setText(title)
            self.pane.caption.setText("without flats" if projections.scan.flats is None else "flat-corrected")
            self.pane.show_values(values, levels, "grey")
            if is_first:
                self.pane.fit()

    def _fail(self, error: IgktError) -> None:
        self.pane.show_values(None, (0, 1), "grey")
        self.pane.title.clear()
        self.pane.caption.setText(str(error))


def _read(projections: Projections, index: int, title: str, _: Task) -> tuple[Projections, str, Array, Levels]:
    values = projections.view(index)
    overview(values)
    return projections, title, values, projections.levels
