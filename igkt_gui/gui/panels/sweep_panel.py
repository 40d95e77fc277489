"""The sweep: a table like the paper's, in which a click shows the cell's picture."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QFrame,
    QHeaderView,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
)

from igkt_gui.errors import IgktError
from igkt_gui.examples.catalogue import examples
from igkt_gui.gui.session import Session
from igkt_gui.gui.widgets.basics import button, column, holding, label, row
from igkt_gui.gui.widgets.numbers import number_text
from igkt_gui.solvers.krylov import METHODS
from igkt_gui.solvers.rules import RULES
from igkt_gui.texts.sweep_text import measure_name
from igkt_gui.workflow.methods import method_label
from igkt_gui.workflow.sweep import Place, Sweep, SweepTable

_MARGIN = 8


def _short(rule: str) -> str:
    return RULES[rule].label.removesuffix(" rule").removesuffix(" principle")


class SweepPanel(QFrame):
    def __init__(self, session: Session, export: Callable[[], None]) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._session = session
        self._shown: SweepTable | None = None
        self.lists = {name: QLineEdit() for name in ("steps", "iterations")}
        self.ticks = {
            "method": {name: QCheckBox(method.label) for name, method in METHODS.items()},
            "rule": {name: QCheckBox(_short(name)) for name in RULES if name != "fixed"},
        }
        for name, box in self.lists.items():
            box.setAccessibleName(name)
            box.editingFinished.connect(self._start)
        for tick in (*self.ticks["method"].values(), *self.ticks["rule"].values()):
            tick.clicked.connect(self._start)
        self.table = QTableWidget()
        self.table.setShowGrid(False)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.horizontalHeader().setMinimumSectionSize(24)
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.setTabKeyNavigation(False)
        self.table.cellClicked.connect(self._show_cell)
        self.table.cellActivated.connect(self._show_cell)
        self.export_button = button("Export…", export, "Save the table as CSV or LaTeX.")
        close = button("✕", lambda: session.change_view(sweep=None), "Close the sweep.", "quiet")
        rules = list(self.ticks["rule"].values())
        self.form = holding(
            column(
                row(label("ℓ"), (self.lists["steps"], 2), label("i"), (self.lists["iterations"], 3)),
                row(*self.ticks["method"].values(), rules[0], None),
                row(*rules[1:], None),
            )
        )
        self.setLayout(
            column(
                row(label("Sweep", "heading"), None, self.export_button, close),
                self.form,
                (self.table, 1),
                label("Click a cell to see its picture. A dash means no root.", "muted", wrap=True),
                margin=_MARGIN,
            )
        )
        self._usual_width = self.fontMetrics().horizontalAdvance("n" * 46)
        self.setFixedWidth(self._usual_width)
        self.hide()
        session.changed.connect(self.refresh)

    def toggle(self) -> None:
        """An example starts with the rows and columns of its table in the paper."""
        recipe = self._session.recipe
        if self._session.view.sweep:
            self._session.change_view(sweep=None)
            return
        grids = (each.sweep for each in examples().values() if each.recipe["source"] == recipe.source and each.sweep)
        methods = tuple(method for method in recipe.methods if method in METHODS) or ("igkt",)
        self._run(Sweep(**next(grids, {"method": methods})))

    def refresh(self) -> None:
        sweep, table = self._session.view.sweep, self._session.record(SweepTable)
        if sweep is None:
            return
        for name, box in self.lists.items():
            if not box.isModified() and box.text() != (text := ", ".join(map(str, getattr(sweep, name)))):
                box.setText(text)
                box.setCursorPosition(0)
        for name, ticks in self.ticks.items():
            for value, tick in ticks.items():
                tick.setChecked(value in getattr(sweep, name))
        is_whole = table is not None and len(table.cells) == len(sweep.rows) * len(sweep.columns)
        self.export_button.setEnabled(is_whole)
        table = table or SweepTable(sweep, {}, self._session.has_truth)
        if self._shown is None or (table.sweep, table.cells) != (self._shown.sweep, self._shown.cells):
            self._fill(table)
        self._fit_columns()

    def _fit_columns(self) -> None:
        """No text is cut: the panel widens for up to two results in a row, and more of them scroll."""
        table, header = self.table, self.table.horizontalHeader()
        places = range(table.columnCount())
        gap = table.fontMetrics().horizontalAdvance(" ")  # or large numbers run together
        needed = [max(table.sizeHintForColumn(place) + gap, header.sectionSizeHint(place)) for place in places]
        frame = 2 * (_MARGIN + 2) + table.verticalScrollBar().sizeHint().width()
        self.setFixedWidth(max(self._usual_width, sum(needed[:6]) + frame))
        spare = max(self.width() - frame - sum(needed), 0) // len(needed)
        for place, width in enumerate(needed):
            table.setColumnWidth(place, width + spare)

    def _start(self) -> None:
        grid: dict[str, tuple] = {
            name: tuple(value for value, tick in ticks.items() if tick.isChecked())
            for name, ticks in self.ticks.items()
        }
        for name, box in self.lists.items():
            grid[name] = tuple(int(word) if word.isdecimal() else word for word in box.text().replace(",", " ").split())
            box.setModified(False)
        if self._session.view.sweep:  # losing the focus while closing must not open it again
            try:
                self._run(Sweep(**grid))
            except IgktError as error:
                self._session.show_error(error)

    def _run(self, sweep: Sweep) -> None:
        self._session.change(**sweep.shared_changes(self._session.recipe.changed(kind=self._session.kind)))
        self._session.change_view(sweep=sweep)

    def _fill(self, table: SweepTable) -> None:
        self._shown, sweep, measure = table, table.sweep, measure_name(table)
        self.table.setRowCount(len(sweep.rows))
        self.table.setColumnCount(2 + 2 * len(sweep.columns))
        titles = [f"{method_label(method)}\n{_short(rule).lower()}\nα" for method, rule in sweep.columns]
        self.table.setHorizontalHeaderLabels(
            ["\n\nℓ", "\n\ni", *(each for title in titles for each in (title, f"\n\n{measure}"))]
        )
        bold = QFont()  # with no size of its own, it follows the table's into and out of a presentation
        bold.setBold(True)
        for index, (steps, iterations) in enumerate(sweep.rows):
            places = [Place(steps, iterations, *each) for each in sweep.columns]
            reports = [table.cells.get(place) for place in places]
            least = min((getattr(report, measure) for report in reports if report), default=None)
            texts = [str(steps) if iterations == sweep.iterations[0] else "", str(iterations)]
            for place, report in zip(places, reports, strict=True):
                gap = "–" if place in table.cells else ""
                texts += [number_text(report.alpha, 3), f"{getattr(report, measure):#.3g}"] if report else [gap, gap]
            for position, text in enumerate(texts):
                item = QTableWidgetItem(text)
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                report = reports[position // 2 - 1] if position > 1 and position % 2 else None
                if report and table.has_truth and len(places) > 1 and getattr(report, measure) == least:
                    item.setFont(bold)
                self.table.setItem(index, position, item)

    def _show_cell(self, index: int, position: int) -> None:
        assert self._shown
        sweep = self._shown.sweep
        place = Place(*sweep.rows[index], *sweep.columns[max(position // 2 - 1, 0)])
        recipe = self._session.recipe
        compare = recipe.method if recipe.compare == place.method else recipe.compare
        self._session.change(**place._asdict(), alpha=None, compare=compare, refine="none")
