"""A sweep as CSV, LaTeX or aligned text."""

import csv
import io
import math
from collections.abc import Callable, Iterator
from pathlib import Path

from igkt_gui.errors import IgktError
from igkt_gui.files.atomic import replacing
from igkt_gui.solvers.rules import RULES
from igkt_gui.workflow.methods import method_label
from igkt_gui.workflow.sweep import Place, SweepTable

_FIGURES = ("alpha", "error", "residual", "delta", "h", "applications", "seconds")


def measure_name(table: SweepTable) -> str:
    return "error" if table.has_truth else "residual"


def column_title(method: str, rule: str) -> str:
    return f"{method_label(method)}, {RULES[rule].label.lower()}"


def records(table: SweepTable) -> Iterator[dict[str, object]]:
    """One for each finished cell. Where the rule has no root, its figures are None."""
    for row in table.sweep.rows:
        for place in (Place(*row, *column) for column in table.sweep.columns):
            if place in table.cells:
                report = table.cells[place]
                figures = report.as_dict() if report else {}
                yield place._asdict() | {name: figures.get(name) for name in _FIGURES}


def _body(table: SweepTable, written: Callable[[float], str], gap: str) -> Iterator[list[str]]:
    for steps, iterations in table.sweep.rows:
        cells = [str(steps) if iterations == table.sweep.iterations[0] else "", str(iterations)]
        for column in table.sweep.columns:
            report = table.cells.get(Place(steps, iterations, *column))
            cells += [written(report.alpha), written(getattr(report, measure_name(table)))] if report else [gap, gap]
        yield cells


def as_csv(table: SweepTable) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, [*Place._fields, *_FIGURES], lineterminator="\n")
    writer.writeheader()
    writer.writerows(records(table))
    return text.getvalue()


def as_text(table: SweepTable) -> str:
    titles = " " * 14 + "".join(f"{column_title(*column):>30}" for column in table.sweep.columns)
    heads = ["steps", "i", *["alpha", measure_name(table)] * len(table.sweep.columns)]
    lines = [heads, *_body(table, "{:.4g}".format, "no root")]
    return "\n".join([titles, *(f"{a:>7}{b:>7}" + "".join(f"{cell:>15}" for cell in rest) for a, b, *rest in lines)])


def _latex_number(value: float) -> str:
    if math.isinf(value):
        return r"$\infty$"
    mantissa, exponent = f"{value:.2e}".split("e")
    return rf"${mantissa} \cdot 10^{{{int(exponent)}}}$"


def as_latex(table: SweepTable) -> str:
    """Plain ``tabular``, so that it needs no package."""
    columns = table.sweep.columns
    titles = [rf"\multicolumn{{2}}{{c}}{{{column_title(*column)}}}".replace("α", r"$\alpha$") for column in columns]
    lines = [rf"\begin{{tabular}}{{{'c' * (2 + 2 * len(columns))}}}", r"\hline", " & ".join(["", "", *titles]) + r" \\"]
    lines.append(" & ".join([r"$\ell$", "$i$", *[r"$\alpha$", measure_name(table)] * len(columns)]) + r" \\")
    for cells in _body(table, _latex_number, "--"):
        lines += [r"\hline"] * bool(cells[0]) + [" & ".join(cells) + r" \\"]
    return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])


TABLE_FORMATS = {".csv": as_csv, ".tex": as_latex}


def table_format(path: Path) -> Callable[[SweepTable], str]:
    if path.suffix.lower() not in TABLE_FORMATS:
        raise IgktError(f"{path.name} names no format for a table", "end the name in .csv or .tex")
    return TABLE_FORMATS[path.suffix.lower()]


def write_table(path: Path, table: SweepTable) -> None:
    text = table_format(path)(table)
    with replacing(path) as temporary:
        temporary.write_text(text, "utf-8")
