"""Putting measured tables into the manual's pages."""

from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1]


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def fill(page: str, name: str, text: str) -> None:
    """Replace what stands between <!-- name --> and the next <!-- end -->."""
    path = DOCS / page
    before, mark, rest = path.read_text("utf-8").partition(f"<!-- {name} -->\n")
    if not mark:
        raise LookupError(f"{page} has no place for '{name}'")
    path.write_text(f"{before}{mark}{text}\n{rest[rest.index('<!-- end -->') :]}", "utf-8")
