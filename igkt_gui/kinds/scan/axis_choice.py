"""The axis in force: typed, stated by the file, or found."""

from collections.abc import Callable

from igkt_gui.errors import Fix, IgktError
from igkt_gui.facts import Fact, Finding
from igkt_gui.kinds.scan.geometry.axis import AxisGuess

_AGREEMENT = 1  # columns


def chosen_axis(
    typed: float | None, stated: float | None, guess: Callable[[], AxisGuess], detectors: int
) -> tuple[Fact, tuple[Finding, ...]]:
    fact, findings = _found(stated, guess()) if typed is None else (Fact(typed, "typed"), ())
    if not -0.5 <= fact.value <= detectors - 0.5:
        raise IgktError(
            f"The axis {fact.value:g} lies outside the detector's {detectors} columns",
            f"give a column from 0 to {detectors - 1}",
            Fix("Find the axis", {"axis": None}),
        )
    return fact, findings


def _found(stated: float | None, guess: AxisGuess) -> tuple[Fact, tuple[Finding, ...]]:
    found = round(guess.column, 2)
    if stated is None:
        doubt = Finding(f"The axis, column {found:g}, is a doubtful guess; set it if edges look doubled.", "doubtful")
        return Fact(found, "guessed"), (doubt,) * guess.doubtful
    if guess.doubtful or abs(found - stated) <= _AGREEMENT:
        return Fact(stated, "file"), ()
    sentence = f"The file puts the axis at column {stated:g}, but the views clearly show {found:g}, which is used."
    return Fact(found, "guessed"), (Finding(sentence, fix=Fix("Use the file's axis", {"axis": stated})),)
