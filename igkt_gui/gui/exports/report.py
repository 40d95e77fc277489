"""One HTML file that needs nothing else to be read."""

import base64
from collections.abc import Sequence
from html import escape
from pathlib import Path

from igkt_gui.files.atomic import replacing
from igkt_gui.gui.exports.drawing import Sheet, png_bytes
from igkt_gui.texts.guesses import guesses_text
from igkt_gui.texts.methods_text import CITATION, methods_paragraphs
from igkt_gui.texts.scripts import as_command
from igkt_gui.workflow.reconstruction import Reconstruction

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b2230; max-width: 1000px; margin: 2em auto; padding: 0 1em; }
img { max-width: 100%; } table { border-collapse: collapse; } h1 { overflow-wrap: anywhere; }
th, td { padding: 3px 14px 3px 0; text-align: left; border-bottom: 1px solid #d3d8e0; }
pre { background: #eef0f4; padding: 1em; white-space: pre-wrap; overflow-wrap: anywhere; }
"""


def _figure(sheet: Sheet, description: str) -> str:
    data = base64.b64encode(png_bytes(sheet.image(2))).decode()
    return f'<img alt="{description}" width="{sheet.size[0]}" src="data:image/png;base64,{data}">'


def _table(rows: Sequence[Sequence[str]]) -> str:
    kept = [index for index in range(len(rows[0])) if any(row[index] for row in rows[1:])]
    tags = ["th", *["td"] * (len(rows) - 1)]
    lines = (
        "".join(f"<{tag}>{escape(row[index])}</{tag}>" for index in kept) for tag, row in zip(tags, rows, strict=True)
    )
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def _verdict(title: str, result: Reconstruction) -> str:
    report = result.report
    warnings = "".join(f"<li>{escape(warning)}</li>" for warning in report.warnings)
    return (
        f"<h2>Verdict{escape(title and f' on {title}')}: {report.verdict or 'none, since it was stopped'}</h2>"
        + f"<ul>{warnings}</ul>" * bool(warnings)
        + f"<p>Guessed: {escape(guesses_text(report.guesses))}.</p>" * bool(report.guesses)
    )


def _command(title: str, result: Reconstruction, number: int) -> str:
    command = as_command(result, lambda file: Path(file.name), f"result{number}.tif" if number > 1 else "result.tif")
    return f"<p>{escape(title)}</p>" * bool(title) + f"<pre>{escape(command)}</pre>"


def write_report(
    path: Path, solved: Sequence[tuple[str, Reconstruction]], sheet: Sheet, figures: Sequence[Sequence[str]]
) -> None:
    """``solved`` is every result on show, with its title."""
    name = escape(solved[0][1].prepared.loaded.measurement.name)
    solved = solved if len(solved) > 1 else [("", solved[0][1])]
    parts = [
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{name}</title><style>{_STYLE}</style>',
        f"<h1>{name}</h1>",
        _figure(Sheet(sheet.tiles, across=sheet.across), "The data and the results"),
        _table(figures),
        *(_verdict(*each) for each in solved),
        f"<h2>Plots</h2>{_figure(Sheet(plots=sheet.plots), 'The plots')}" if sheet.plots else "",
        "<h2>Methods</h2>",
        *(f"<p>{escape(paragraph)}</p>" for paragraph in methods_paragraphs(solved)),
        f"<p>[1] {escape(CITATION)}</p><h2>To make it again</h2>",
        *(_command(*each, number) for number, each in enumerate(solved, 1)),
        "</html>",
    ]
    with replacing(path) as temporary:
        temporary.write_text("\n".join(parts), "utf-8", "replace")
