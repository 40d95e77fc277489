"""The values that a setting may take."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from igkt_gui.errors import IgktError


@dataclass(frozen=True)
class Allowed:
    name: str
    """How a sentence about it begins."""
    kind: type
    """str, bool, int, float, tuple (of ``low`` to ``high`` indices) or list (of row and column pairs)."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """Each with its plain name."""
    low: float = -math.inf
    high: float = math.inf
    holds_lengths: bool = False
    """Whether a tuple's items are positive numbers, and not indices."""

    def checked(self, value: Any) -> Any:
        """The value as a plain, immutable Python object."""
        is_sequence = isinstance(value, list | tuple)
        if self.kind is list and is_sequence:
            return tuple(Allowed(self.name, tuple, low=2, high=2).checked(pair) for pair in value)
        if self.kind is tuple:
            if is_sequence and self.low <= len(value) <= self.high:
                each = Allowed(self.name, float, low=1e-200) if self.holds_lengths else Allowed(self.name, int, low=0)
                return tuple(map(each.checked, value))
            count = f"{self.low:g}{f' or {self.high:g}' * (self.high > self.low)}"
            wanted = f"give {count} {'whole ' * (not self.holds_lengths)}numbers"
        elif self.kind in (int, float):
            is_number = isinstance(value, Real) and not isinstance(value, bool)
            if (
                is_number
                and abs(value) <= 1e300
                and self.low <= value <= self.high
                and (self.kind is float or value == int(value))
            ):
                return self.kind(value)
            wanted = f"give a {'whole ' * (self.kind is int)}number {self.span}".rstrip()
        elif isinstance(value, self.kind) and (not self.choices or value in self.choices):
            return value
        else:
            wanted = f"choose one of {', '.join(self.choices)}" if self.choices else f"give a {self.kind.__name__}"
        raise IgktError(f"{self.name} cannot be {value!r}", wanted)

    @property
    def span(self) -> str:
        """The limits of a number, in words."""
        if self.kind not in (int, float):
            return ""
        low = "above 0" if 0 < self.low < 1e-100 else f"of at least {self.low:g}"
        if math.isfinite(self.high):
            return f"from {self.low:,.10g} to {self.high:,.10g}"
        return low if math.isfinite(self.low) else ""
