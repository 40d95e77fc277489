"""What the program took to be so, and what it has to say about it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from igkt_gui.errors import Fix

Origin = Literal["typed", "file", "guessed", "default"]
Severity = Literal["note", "warning", "doubtful", "poor"]
Verdict = Literal["good", "doubtful", "poor"]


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
    """A note only informs. A warning says that something was left out, mended or ignored, which need not harm the
    result. The other two severities say that it may be wrong or surely is, and set the verdict.
    """

    sentence: str
    severity: Severity = "warning"
    fix: Fix | None = field(default=None, compare=False)


def note(sentence: str) -> Finding:
    return Finding(sentence, "note")


def sentences(findings: Iterable[Finding]) -> list[str]:
    return [finding.sentence for finding in findings]


def gravest_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: -get_args(Severity).index(finding.severity))


def worst(verdicts: Iterable[str]) -> Verdict:
    """Of verdicts or severities."""
    found = set(verdicts)
    return "poor" if "poor" in found else "doubtful" if "doubtful" in found else "good"
