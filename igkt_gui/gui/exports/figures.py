"""Writing a sheet as PDF, SVG or PNG, and plots as CSV."""

import csv
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRect, QSize, QSizeF
from PySide6.QtGui import QPageSize, QPdfWriter

from igkt_gui.files.atomic import replacing
from igkt_gui.gui.exports.drawing import Sheet, png_bytes
from igkt_gui.gui.views.drawing.chart import Chart

_DOTS_PER_INCH = 96
_PNG_SCALE = 3  # about 300 dots an inch


def write_sheet(path: Path, sheet: Sheet) -> None:
    # Drawn in memory, because Qt's own file writing does not report a full disk.
    buffer, suffix = QBuffer(), path.suffix.lower()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    if suffix == ".pdf":
        pdf = QPdfWriter(buffer)
        pdf.setResolution(_DOTS_PER_INCH)
        pdf.setPageSize(
            QPageSize(
                QSizeF(*sheet.size) / _DOTS_PER_INCH, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch
            )
        )
        pdf.setPageMargins(QMarginsF())
        pdf.setCreator("iGKT")
        sheet.draw(pdf)
    elif suffix == ".svg":
        from PySide6.QtSvg import QSvgGenerator

        svg = QSvgGenerator()
        svg.setOutputDevice(buffer)
        svg.setResolution(_DOTS_PER_INCH)
        svg.setSize(QSize(*sheet.size))
        svg.setViewBox(QRect(0, 0, *sheet.size))
        sheet.draw(svg)
    else:
        buffer.write(png_bytes(sheet.image(_PNG_SCALE)))
    with replacing(path) as temporary:
        temporary.write_bytes(buffer.data().data())


def _as_text(cell: str) -> str:
    """A spreadsheet runs a cell that starts like a formula."""
    return "'" + cell if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def write_series(path: Path, plots: Sequence[tuple[str, Chart]]) -> None:
    # The byte-order mark makes Excel read α and ℓ rightly.
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8-sig", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(["plot", "series", "x_name", "x", "y"])
        for title, chart in plots:
            for series in chart.series:
                names = [_as_text(each) for each in (title, series.name or series.colour, chart.x_name)]
                writer.writerows([*names, x, y] for x, y in zip(series.x.tolist(), series.y.tolist(), strict=True))
