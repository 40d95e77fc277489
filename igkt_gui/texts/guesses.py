"""What was guessed, in one line."""

from collections.abc import Mapping
from typing import Any


def guesses_text(guesses: Mapping[str, Any]) -> str:
    return "; ".join(f"{name.replace('_', '-')} {_value(name, value)}" for name, value in guesses.items())


def _value(name: str, value: Any) -> str:
    if isinstance(value, dict):  # it differs between the slices
        return " to ".join(_value(name, end) for end in value.values())
    if isinstance(value, list):
        return f"{value[0]:.5g}° to {value[1]:.5g}°" if name == "angles" else ",".join(map(str, value))
    return f"{value:.5g}" if isinstance(value, float) else str(value)
