"""What the program took to be so, and what it has to say about it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from igkt_gui.errors import Fix

Origin = Literal["typed", "file", "guessed", "default"]
Severity = Literal["note", "warning"]


@dataclass(frozen=True)
class Fact:
    """The value in force for a setting, and where it came from."""

    value: Any
    origin: Origin
    remark: str = ""
    """A few words to show beside the value."""

    @classmethod
    def of(cls, typed: Any, otherwise: Any, origin: Origin, remark: str = "") -> "Fact":
        """``otherwise`` and its ``origin`` stand in where the setting was left open."""
        return cls(otherwise, origin, remark) if typed in (None, "auto") else cls(typed, "typed", remark)


@dataclass(frozen=True)
class Finding:
    """A note only informs. A warning says that data were left out or that the result may not be what was meant."""

    sentence: str
    severity: Severity = "warning"
    fix: Fix | None = field(default=None, compare=False)


def note(sentence: str) -> Finding:
    return Finding(sentence, "note")


def sentences(findings: Iterable[Finding], severity: Severity | None = None) -> list[str]:
    return [finding.sentence for finding in findings if severity in (None, finding.severity)]
