"""Measure the verdict for docs/trust.md: python docs/tools/trust_figures.py"""

import sys
import tempfile
from pathlib import Path

from pages import DOCS, fill, table

sys.path.insert(0, str(DOCS.parent))

from tests.support.spoilt import FAULTS, Outcome, outcome

SEEDS = range(25)


def share(flags: list[bool]) -> str:
    return f"{sum(flags)} of {len(flags)}" + (f" ({100 * sum(flags) / len(flags):.1f} %)" if len(flags) > 99 else "")


def row(label: str, outcomes: list[Outcome]) -> list[str]:
    return [
        label,
        share([each.is_spoilt_flagged for each in outcomes if each.has_doubled]),
        share([each.is_spoilt_flagged for each in outcomes if not each.has_doubled]),
        share([each.is_sound_flagged for each in outcomes]),
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        outcomes = [outcome(fault, seed, Path(folder)) for fault in FAULTS for seed in SEEDS]
    for each in outcomes:
        if each.is_sound_flagged:
            print("False alarm:", each.name)
        if each.has_doubled and not each.is_spoilt_flagged:
            print("Missed:", each.name)
    rows = [row(label, [each for each in outcomes if each.fault == fault]) for fault, label in FAULTS.items()]
    headings = ["Fault", "Flagged, error doubled", "Flagged, error not doubled", "Sound ones flagged"]
    fill("trust.md", "verdicts", table(headings, [*rows, row("All", outcomes)]))


if __name__ == "__main__":
    main()
