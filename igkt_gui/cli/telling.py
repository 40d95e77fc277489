"""A report in words, on standard error."""

from collections.abc import Mapping
from typing import Any

from igkt_gui.cli.terminal import say
from igkt_gui.files.reading.parts import listed
from igkt_gui.texts.guesses import guesses_text


def tell(report: Mapping[str, Any], prefix: str = "") -> None:
    if guessed := guesses_text(report.get("guesses", {})):
        say(f"igkt: guessed: {prefix}{guessed}")
    for name, word in (("notes", "note"), ("warnings", "warning")):
        for sentence in report.get(name, ()):
            say(f"igkt: {word}: {prefix}{sentence}")
    if verdict := report.get("verdict"):
        slices, parts = report.get("slices_to_check"), report.get("parts_to_check")
        where = (
            f"; look at slices {listed(map(str, slices))}" if slices else f"; look at {listed(parts)}" if parts else ""
        )
        say(f"igkt: verdict: {prefix}{verdict}{where}")
