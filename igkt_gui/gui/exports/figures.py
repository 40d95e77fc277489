"""Writing a sheet as PDF, SVG or PNG, and plots as CSV."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QPoint, QRect, QSizeF
from PySide6.QtGui import QPageSize, QPdfWriter

from igkt_gui.files.atomic import replacing
from igkt_gui.gui.exports.drawing import LETTERING, Sheet, png_bytes
from igkt_gui.gui.views.drawing.chart import Chart

_MILLIMETRES_PER_INCH, _POINTS_PER_INCH = 25.4, 72
_DOTS_PER_INCH = 96


@dataclass(frozen=True)
class Page:
    width: int = 180
    """In millimetres."""
    text: int = 7
    """In points."""
    resolution: int = 300
    """In dots to the inch."""

    @property
    def inches(self) -> float:
        return self.width / _MILLIMETRES_PER_INCH

    def fitted(self, sheet: Sheet) -> Sheet:
        return replace(sheet, width=round(self.inches * _POINTS_PER_INCH * LETTERING / self.text))

    def pixels(self, sheet: Sheet) -> tuple[int, int]:
        across = round(self.inches * self.resolution)
        return across, round(across * sheet.size[1] / sheet.size[0])


def write_sheet(path: Path, sheet: Sheet, page: Page) -> None:
    sheet = page.fitted(sheet)
    inches = QSizeF(*sheet.size) * page.inches / sheet.size[0]
    scale = page.inches * _DOTS_PER_INCH / sheet.size[0]
    # Drawn in memory, because Qt's own file writing does not report a full disk.
    buffer, suffix = QBuffer(), path.suffix.lower()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    if suffix == ".pdf":
        pdf = QPdfWriter(buffer)
        pdf.setResolution(_DOTS_PER_INCH)
        pdf.setPageSize(QPageSize(inches, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch))
        pdf.setPageMargins(QMarginsF())
        pdf.setCreator("iGKT")
        sheet.draw(pdf, scale)
    elif suffix == ".svg":
        from PySide6.QtSvg import QSvgGenerator

        svg = QSvgGenerator()
        svg.setOutputDevice(buffer)
        svg.setResolution(_DOTS_PER_INCH)
        svg.setSize((inches * _DOTS_PER_INCH).toSize())
        svg.setViewBox(QRect(QPoint(), svg.size()))
        sheet.draw(svg, scale)
    else:
        image = sheet.image(page.pixels(sheet)[0] / sheet.size[0])
        dots_per_metre = round(1000 * page.resolution / _MILLIMETRES_PER_INCH)
        image.setDotsPerMeterX(dots_per_metre)
        image.setDotsPerMeterY(dots_per_metre)
        buffer.write(png_bytes(image))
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
