"""How long a batch has left."""

import time


class Pace:
    def __init__(self) -> None:
        self._first: tuple[int, float] | None = None

    def time_left(self, done: int, total: int) -> str:
        """From the slices done since the first call, so that a resumed batch is not flattered."""
        self._first = self._first or (done, time.monotonic())
        if done == self._first[0] or done == total:
            return ""
        seconds = (total - done) * (time.monotonic() - self._first[1]) / (done - self._first[0])
        amount = (
            f"{seconds:.0f} s"
            if seconds < 90
            else f"{seconds / 60:.0f} min"
            if seconds < 5400
            else f"{seconds / 3600:.1f} h"
        )
        return f"about {amount} left"
