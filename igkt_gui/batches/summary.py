"""Many reports as one."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from igkt_gui.batches.jobs import Job
from igkt_gui.errors import counted
from igkt_gui.facts import worst

Report = dict[str, Any]


def merged(reports: list[Report], numbers: Sequence[int] = (), noun: str = "slice") -> Report:
    """A value that differs between the slices becomes a list, with None for a slice that has no result.

    ``numbers`` are the slices' own in the input, if they do not count from 0.
    """
    whole, solved = {}, [report for report in reports if report]
    for name in solved[0]:
        is_shared = all(report.get(name) == solved[0][name] for report in solved)
        whole[name] = solved[0][name] if is_shared else [report.get(name) for report in reports]
    whole["verdict"] = worst(report["verdict"] for report in solved)
    gravest_first = sorted(solved, key=lambda report: report["verdict"] != whole["verdict"])
    for name in ("warnings", "notes"):
        whole[name] = _one_of_each((sentence for report in gravest_first for sentence in report[name]), noun)
    guessed = dict.fromkeys(name for report in solved for name in report["guesses"])
    whole["guesses"] = {name: _span([report["guesses"].get(name) for report in solved]) for name in guessed}
    if whole["verdict"] != "good":
        numbered = zip(numbers or range(len(reports)), reports, strict=True)
        whole["slices_to_check"] = [at for at, report in numbered if report and report["verdict"] != "good"]
    return whole


def _one_of_each(sentences: Iterable[str], noun: str) -> list[str]:
    """Those that differ only in their numbers are said once."""
    alike = defaultdict(list)
    for sentence in sentences:
        alike[re.sub(r"\d[\d,.]*|s\b", "", sentence)].append(sentence)
    return [
        first + f" (Alike in {counted(len(others), f'more {noun}')}.)" * any(other != first for other in others)
        for first, *others in alike.values()
    ]


def _span(values: list[Any]) -> Any:
    known = [value for value in values if value is not None]
    return known[0] if min(known) == max(known) else {"least": min(known), "most": max(known)}


def to_look_at(jobs: Sequence[Job]) -> list[tuple[Job, str]]:
    """Those that failed or are not called good, the worst first, each with a word for why."""
    found = [(job, "failed" if job.failures else job.report.get("verdict", "good")) for job in jobs]
    return [(job, word) for wanted in ("failed", "poor", "doubtful") for job, word in found if word == wanted]
