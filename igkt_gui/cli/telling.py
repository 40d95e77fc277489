"""A report's sentences on standard error."""

from collections.abc import Mapping
from typing import Any

from igkt_gui.cli.terminal import say


def tell(report: Mapping[str, Any], prefix: str = "") -> None:
    for name, word in (("notes", "note"), ("warnings", "warning")):
        for sentence in report.get(name, ()):
            say(f"igkt: {word}: {prefix}{sentence}")
