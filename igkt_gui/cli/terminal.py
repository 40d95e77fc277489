"""What the commands say on standard error."""

import sys

from igkt_gui.batches.pace import Pace
from igkt_gui.solvers.records import Progress
from igkt_gui.workflow.entry import say

__all__ = ["ProgressLine", "prepare_streams", "say"]

_BAR = 30


def prepare_streams() -> None:
    """A pipe on Windows has a code page with no α or ℓ, which must not end the run."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


class ProgressLine:
    """One line that rewrites itself, on a terminal only."""

    def __init__(self) -> None:
        self._pace = Pace()
        self._is_shown = sys.stderr is not None and sys.stderr.isatty()
        self._width = 0

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        self._write("")

    def show(self, progress: Progress) -> None:
        total = f" of {progress.total}" if progress.total else ""
        self._write(f"{progress.activity} {progress.done}{total}")

    def show_bar(self, done: int, total: int) -> None:
        filled = _BAR * done // max(total, 1)
        self._write(f"[{'#' * filled:-<{_BAR}}] {done} of {total}  {self._pace.time_left(done, total)}")

    def _write(self, line: str) -> None:
        if self._is_shown:
            print(f"\r{line:{self._width}}\r", end="", file=sys.stderr, flush=True)
            self._width = len(line)
