"""The small table under compared pictures."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QSizePolicy

from igkt_gui.gui.session import Session
from igkt_gui.gui.views.pictures.shown import Picture, parameters, results
from igkt_gui.gui.widgets.basics import label, set_role
from igkt_gui.gui.widgets.numbers import number_text
from igkt_gui.solvers.rules import RULES

HEADINGS = ("", "Rule", "ℓ", "i", "α", "Relative error", "PSNR", "SSIM", "Products with T", "Time")
_NEED_TRUTH = (5, 6, 7)


def figures(session: Session, picture: Picture) -> list[str]:
    if picture.result is None:
        return [picture.title, *[""] * (len(HEADINGS) - 1)]
    report, similarity = picture.result.report, number_text(session.similarities.get(picture.result), 3)
    return [
        picture.title,
        RULES[report.rule].label if report.rule in RULES and not report.refine else parameters(picture.result),
        *(str(count) if report.rule in RULES else "" for count in (report.steps, report.iterations)),
        number_text(report.alpha, 3),
        number_text(report.error, 3),
        "" if report.psnr is None else f"{report.psnr:.2f} dB",
        similarity + ", middle slice" * bool(similarity and "z" in report.axes),
        str(report.applications),
        f"{report.seconds:.2f} s",
    ]


class FiguresTable(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._session = session
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(10, 3, 10, 3)
        self._grid.setVerticalSpacing(1)
        self._grid.setHorizontalSpacing(12)
        self.rows: list[list[QLabel]] = []
        self.is_folded = False
        self.hide()

    @property
    def is_wanted(self) -> bool:
        session = self._session
        return len(session.recipe.methods) + len(session.pins) > 1 or "table" in session.view.panes

    def refresh(self) -> None:
        session = self._session
        solved = results(session)
        self.setVisible(self.is_wanted and not self.is_folded)
        if self.isHidden():
            return
        texts = [list(HEADINGS), *(figures(session, each) for each in solved)]
        has_truth = session.prepared is not None and session.prepared.truth is not None
        while len(self.rows) < len(texts):
            self._add_row()
        for index, cells in enumerate(self.rows):
            for place, cell in enumerate(cells):
                cell.setVisible(index < len(texts) and (has_truth or place not in _NEED_TRUTH))
                cell.setText(texts[index][place] if index < len(texts) else "")
        for cells, picture in zip(self.rows[1:], solved, strict=False):
            set_role(cells[0], picture.colour, "ink")

    def _add_row(self) -> None:
        cells = [label(role="" if self.rows else "muted") for _ in HEADINGS]
        for place, cell in enumerate(cells):
            cell.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            side = Qt.AlignmentFlag.AlignLeft if place < 2 else Qt.AlignmentFlag.AlignRight
            self._grid.addWidget(cell, len(self.rows), place, side)
        self.rows.append(cells)
