"""A range of slices, written as in Python."""

import re

from igkt_gui.errors import IgktError


def parse_range(text: str) -> tuple[int, int | None]:
    """START:STOP, of which either may be left out. STOP itself is not included."""
    match = re.fullmatch(r"\s*([0-9]{0,12})\s*:\s*([0-9]{0,12})\s*", text)
    if not match:
        raise IgktError(f"'{text}' is not a range of slices", "write START:STOP, counted from 0, such as 100:200")
    start, stop = int(match[1] or 0), int(match[2]) if match[2] else None
    if stop is not None and stop <= start:
        raise IgktError(f"The range {text} holds no slice", "make STOP, which is not included, larger than START")
    return start, stop
